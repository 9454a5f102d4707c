// A small model of how GitHub's runner treats a step's output: commands, matchers and caps.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { parseRunnerMatchers, runnerIssue, RunnerMatcher } from './runner-matchers.js';

const LEVELS = ['error', 'warning', 'notice'];
const COMMANDS = [
  ...LEVELS,
  ...'debug group endgroup echo add-mask add-matcher remove-matcher stop-commands'.split(' '),
  ...'set-output save-state set-env add-path'.split(' '),
];
const CAP = 10;

const unescape = (text, codes) => text.replace(new RegExp(`%(?:${codes}|25)`, 'g'), decodeURIComponent);

function parseCommand(line, isKnown) {
  const modern = /^::([^ :]+)(?: (.*?))?::(.*)$/s.exec(line.trimStart());
  const legacy = /^##\[([^ \]]+)(?: ([^\]]*))?\](.*)$/s.exec(line.slice(Math.max(0, line.indexOf('##['))));
  const found = [modern, legacy].find((match) => match && isKnown(match[1].toLowerCase()));
  if (!found) return undefined;
  const pairs = (found[2] ?? '').split(found === modern ? ',' : ';').map((pair) => pair.split(/=(.*)/s));
  const properties = pairs.filter(([, value]) => value).map(([key, value]) => [key, unescape(value, '0D|0A|3A|2C')]);
  return {
    name: found[1].toLowerCase(),
    properties: Object.fromEntries(properties),
    data: unescape(found[3], '0D|0A'),
  };
}

/** One job: its matchers last from step to step. */
export class Job {
  matchers = [];

  constructor(workspace) {
    this.workspace = workspace;
  }

  addMatchers(json) {
    const added = parseRunnerMatchers(json);
    this.removeMatchers(added.map(({ owner }) => owner));
    this.matchers.unshift(...added);
    return added;
  }

  removeMatchers(owners) {
    const gone = owners.map((owner) => owner.toLowerCase());
    this.matchers = this.matchers.filter(({ owner }) => !gone.includes(owner.toLowerCase()));
  }

  /**
   * What the runner makes of a step's output. `lost` are the annotations past the cap, `repaired` those with a range
   * that it had to mend, and `commands` the names of all that it obeyed.
   */
  step(stdout, stderr = '') {
    const step = { annotations: [], lost: [], repaired: [], commands: [], log: [], pausedBy: undefined };
    for (const stream of [stderr, stdout]) {
      let active = this.matchers.map((config) => new RunnerMatcher(config));
      for (const line of stream.split(/\r\n|\r|\n/)) {
        const { pausedBy } = step;
        const command = parseCommand(line, (name) => (pausedBy ? name === pausedBy : COMMANDS.includes(name)));
        if (!command) this.match(line, active, step);
        else if (pausedBy) step.pausedBy = undefined;
        else {
          const added = this.obey(command, step) ?? [];
          const kept = active.filter(({ config }) => this.matchers.includes(config));
          active = [...added.toReversed().map((config) => new RunnerMatcher(config)), ...kept];
        }
      }
    }
    return { ...step, log: step.log.join('\n') };
  }

  obey({ name, properties, data }, step) {
    step.commands.push(name);
    if (name === 'add-matcher') return this.addMatchers(readFileSync(resolve(this.workspace, data), 'utf8'));
    if (name === 'remove-matcher') this.removeMatchers([properties.owner]);
    if (name === 'stop-commands') step.pausedBy = data.toLowerCase();
    if (!LEVELS.includes(name)) return undefined;
    const [line, endLine, col, endColumn] = ['line', 'endLine', 'col', 'endColumn'].map((key) =>
      key in properties ? Number(properties[key]) : undefined,
    );
    const annotation = {
      level: name,
      message: data,
      title: properties.title,
      file: properties.file,
      line,
      endLine,
      col,
      endColumn,
    };
    const hasColumns = col !== undefined || endColumn !== undefined;
    const badColumns =
      hasColumns && (col === undefined || line === undefined || (endLine ?? line) !== line || endColumn < col);
    if (badColumns || endLine < line || (endLine && !line) || data.length > 4096) step.repaired.push(annotation);
    this.annotate(annotation, step);
    return undefined;
  }

  match(text, active, step) {
    step.log.push(text);
    for (const matcher of active) {
      const fields = matcher.match(text);
      if (!fields) continue;
      for (const other of active) if (other !== matcher) other.reset();
      const issue = runnerIssue(fields);
      if (!issue) continue;
      const { level, message, line, column } = issue;
      this.annotate({ level, message, file: this.locate(issue.file), line, col: column, owner: matcher.owner }, step);
      return;
    }
  }

  locate(file) {
    const path = file && resolve(this.workspace, file);
    if (!path || !existsSync(path) || !statSync(path).isFile()) return undefined;
    for (let folder = dirname(path); folder !== dirname(folder); folder = dirname(folder)) {
      if (existsSync(join(folder, '.git', 'config'))) return relative(folder, path);
    }
    return undefined;
  }

  annotate(annotation, step) {
    const isFull = step.annotations.filter(({ level }) => level === annotation.level).length >= CAP;
    (isFull ? step.lost : step.annotations).push(annotation);
  }
}

export function parseOutputs(text) {
  const entries = text.matchAll(/^([^=<\n]+)(?:=(.*)|<<(.+)\n([^]*?)\n\3)$/gm);
  return Object.fromEntries([...entries].map(([, name, short, , long]) => [name, short ?? long]));
}
