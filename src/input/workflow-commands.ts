import { LEVELS } from '../common/constants.js';
import type { WorkflowCommand } from '../model/log.js';

/** These only shape the log, so any tool may give them. */
const LOG_COMMANDS = ['add-mask', 'group', 'endgroup', 'debug'];
/** These change the job, so only a `run` script may give them. */
const JOB_COMMANDS = [
  ...['add-matcher', 'remove-matcher', 'stop-commands', 'echo'],
  ...['set-output', 'save-state', 'set-env', 'add-path'],
];
const RUNNER_COMMANDS = new Set<string>([...LEVELS, ...LOG_COMMANDS, ...JOB_COMMANDS]);

/** The runner knows two syntaxes, each with its own escapes. The older one may stand anywhere in a line. */
const CURRENT = {
  pattern: /^[\s\x85]*::([^ ]+?)(?: (.*?))??::(.*)$/s,
  separator: ',',
  dataEscapes: /%(?:0D|0A|25)/g,
  valueEscapes: /%(?:0D|0A|3A|2C|25)/g,
};
const OLDER = {
  pattern: /^##\[([^ \]]+)(?: ([^\]]*))?\](.*)$/s,
  separator: ';',
  dataEscapes: /%(?:0D|0A|3B|5D|25)/g,
  valueEscapes: /%(?:0D|0A|3B|5D|25)/g,
};
const OPENS_CURRENT = /^[\s\x85]*::/;
const BEFORE_COLONS = /^(?:[^\S\r\n\u2028\u2029]|\x85)*(?=::)/gm;
const RESET = '\x1b[0m';

export interface CommandRules {
  /** All that the runner knows are obeyed, as under `run:`. */
  isRunScript: boolean;
  /** `::error`, `::warning` and `::notice` stay text, for a pattern of the user's own. */
  leavesAnnotations?: boolean;
}

/** Picks out the workflow commands that lintpin obeys. One serves both streams of a command, as they share a pause. */
export class WorkflowCommandReader {
  private readonly obeyed: ReadonlySet<string>;
  /** In lower case. Set between a script's own `stop-commands` and the line that ends it. */
  private pauseToken: string | undefined;

  constructor(private readonly rules: CommandRules) {
    const { isRunScript, leavesAnnotations } = rules;
    this.obeyed = new Set([
      ...LOG_COMMANDS,
      ...(leavesAnnotations ? [] : LEVELS),
      ...(isRunScript ? JOB_COMMANDS : []),
    ]);
  }

  /** Undefined for a line that is text. The line still has its colours, since the runner strips none. */
  read(line: string): WorkflowCommand | undefined {
    const command = OPENS_CURRENT.test(line) ? this.parse(line, CURRENT) : undefined;
    if (command) return command;
    const start = this.rules.isRunScript || line.startsWith('##[') ? line.indexOf('##[') : -1;
    return start < 0 ? undefined : this.parse(line.slice(start), OLDER);
  }

  private parse(text: string, syntax: typeof CURRENT): WorkflowCommand | undefined {
    const [, written = '', list = '', escaped = ''] = syntax.pattern.exec(text) ?? [];
    const name = written.toLowerCase();
    if (this.pauseToken !== undefined) {
      if (name !== this.pauseToken) return undefined;
      this.pauseToken = undefined;
      return { name: 'resume-commands', properties: {}, data: '' };
    }
    if (!this.obeyed.has(name)) return undefined;
    const data = escaped.replace(syntax.dataEscapes, decodeURIComponent);
    if (name === 'stop-commands' && isPauseToken(data)) this.pauseToken = data.toLowerCase();
    const properties = list.split(syntax.separator).flatMap((pair): [string, string][] => {
      const [, key, value] = /^\s*([\w-]+)=(.+)$/s.exec(pair) ?? [];
      return key && value ? [[key.toLowerCase(), value.replace(syntax.valueEscapes, decodeURIComponent)]] : [];
    });
    return { name, properties: Object.fromEntries(properties), data };
  }
}

/** The runner fails a step that gives `stop-commands` any other token. */
export function isPauseToken(token: string): boolean {
  const word = token.toLowerCase();
  return word !== '' && word !== 'pause-logging' && !RUNNER_COMMANDS.has(word);
}

/** The line that the runner reads as exactly this command. */
export function formatCommand({ name, properties, data }: WorkflowCommand): string {
  const pairs = Object.entries(properties).map(
    ([key, value]) => `${key}=${value.replace(/[%:,\r\n]/g, encodeURIComponent)}`,
  );
  return `::${name}${pairs.length > 0 ? ` ${pairs.join()}` : ''}::${data.replace(/[%\r\n]/g, encodeURIComponent)}`;
}

/** A report without the commands that a script printed around it. */
export function withoutCommands(report: string): string {
  return report.replace(/^::([\w-]+)(?: .*?)?::.*\r?\n?/gm, (line, name: string) =>
    RUNNER_COMMANDS.has(name.toLowerCase()) ? '' : line,
  );
}

/** Whether the runner might take a line of this text for a command. */
export function mayHoldCommand(text: string): boolean {
  return text.includes('##[') || (text.includes('::') && text.search(BEFORE_COLONS) >= 0);
}

/** Puts an invisible escape into whatever the runner would take for a command. */
export function defuseCommands(text: string): string {
  return text.replace(BEFORE_COLONS, `$&${RESET}`).replaceAll('##[', `##${RESET}[`);
}
