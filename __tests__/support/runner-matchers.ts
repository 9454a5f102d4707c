// A model of how GitHub's runner loads and runs problem matchers. It shares no code with src/, so that the two can be
// compared. Where .NET syntax has no counterpart here, it throws rather than guess.
import JSON5 from 'json5';

const FIELDS = ['file', 'line', 'column', 'severity', 'code', 'message', 'fromPath'];
const SEVERITIES = ['error', 'warning', 'notice'];

/** Json.NET reads keys in any case. */
function get(object, key) {
  if (typeof object !== 'object' || object === null || Array.isArray(object)) throw new Error('Expected an object');
  return Object.entries(object).findLast(([name]) => name.toLowerCase() === key.toLowerCase())?.[1] ?? undefined;
}

function getList(object, key) {
  const list = get(object, key) ?? [];
  if (!Array.isArray(list)) throw new Error(`Cannot deserialize ${key} into a list`);
  return list;
}

/** Returns the regex, and for each of .NET's group numbers the JavaScript one. */
function compile(dotnet) {
  const ignoreCase = dotnet.startsWith('(?i)');
  const [unnamed, named] = [[0], []];
  const outside = { '\\s': '[ \\t-\\r]', '\\S': '[^ \\t-\\r]', '\\A': '^', '\\Z': '$', '\\z': '$', '\\e': '\\x1b' };
  const inside = { '\\s': ' \\t-\\r', '\\S': '\\0-\\x08\\x0e-\\x1f!-\\uffff', '\\e': '\\x1b' };
  const tokens = /\\[^]|\[\]?(?:\\[^]|[^\]\\])*\]|\((?:\?<\w+>|(?!\?))/g;
  const source = dotnet.slice(ignoreCase ? 4 : 0).replace(tokens, (token) => {
    if (/^\\[pP]/.test(token)) throw new Error('The model of the runner has no Unicode classes');
    if (token[0] === '[') return token.replace(/^\[\]/, '[\\]').replace(/\\[^]/g, (escape) => inside[escape] ?? escape);
    if (token[0] === '(') (token === '(' ? unnamed : named).push(unnamed.length + named.length);
    return outside[token] ?? token;
  });
  return { regex: new RegExp(source, ignoreCase ? 'is' : 's'), groups: [...unnamed, ...named] };
}

function parsePattern(raw, isFirst, isLast, taken) {
  const pattern = { regexp: String(get(raw, 'regexp') ?? ''), loop: String(get(raw, 'loop')).toLowerCase() === 'true' };
  const { groups } = compile(pattern.regexp);
  for (const field of FIELDS) {
    const given = get(raw, field);
    if (given === undefined) continue;
    if (!/^-?\d+$/.test(String(given))) throw new Error(`Could not convert ${given} to an integer`);
    if (taken.has(field)) throw new Error(`The property '${field}' is set twice`);
    if (Number(given) < 0 || Number(given) >= groups.length) throw new Error(`The property '${field}' is out of range`);
    taken.add(field);
    pattern[field] = Number(given);
  }
  if (pattern.loop && (isFirst || !isLast)) throw new Error('Only the last pattern of several may loop');
  if (pattern.loop && pattern.message === undefined) throw new Error("The loop pattern must set 'message'");
  return pattern;
}

/** The matchers of a file, in file order. Throws where the runner would fail the step. */
export function parseRunnerMatchers(json) {
  const text = json.replace(/^\ufeff/, '');
  if (text.trim() === '') return [];
  for (const [token] of text.matchAll(/\/\/.*|\/\*[^]*?\*\/|"(?:\\[^]|[^"\\])*"|'(?:\\[^]|[^'\\])*'/g)) {
    const escapes = token[0] === '/' ? [] : (token.match(/\\[^]/g) ?? []);
    const bad = escapes.find((escape) => !'btnfru\\/"\''.includes(escape[1]));
    if (bad) throw new Error(`Bad JSON escape sequence: ${bad}`);
  }
  const owners = new Set();
  return getList(JSON5.parse(text), 'problemMatcher').map((raw) => {
    const owner = String(get(raw, 'owner') ?? '');
    if (owner === '') throw new Error('Owner must not be empty');
    if (owners.has(owner.toLowerCase())) throw new Error(`Duplicate owner name '${owner}'`);
    owners.add(owner.toLowerCase());
    const severity = String(get(raw, 'severity') ?? '');
    if (severity !== '' && !SEVERITIES.includes(severity.toLowerCase())) throw new Error('Unexpected default severity');
    const taken = new Set();
    const pattern = getList(raw, 'pattern').map((one, index, all) =>
      parsePattern(one, index === 0, index === all.length - 1, taken),
    );
    if (pattern.length === 0) throw new Error(`Matcher '${owner}' has no pattern`);
    if (!taken.has('message')) throw new Error("At least one pattern must set 'message'");
    return { owner, severity, fromPath: String(get(raw, 'fromPath') ?? ''), pattern };
  });
}

export class RunnerMatcher {
  constructor(config) {
    this.owner = config.owner;
    this.config = config;
    this.patterns = config.pattern.map((pattern) => ({ ...pattern, ...compile(pattern.regexp) }));
    this.reset();
  }

  reset() {
    this.slots = [];
  }

  /** The captured text by field, with the matcher's default severity and fromPath filled in. */
  match(line) {
    const last = this.patterns.length - 1;
    for (let index = last; index >= 0; index--) {
      const before = index === 0 ? {} : this.slots[index - 1];
      if (before === undefined) continue;
      const pattern = this.patterns[index];
      const hit = pattern.regex.exec(line);
      if (!hit) {
        if (last > 0) this.slots[Math.min(index, last - 1)] = undefined;
        continue;
      }
      const fields = { ...before };
      for (const field of FIELDS) if (field in pattern) fields[field] = hit[pattern.groups[pattern[field]]] ?? '';
      if (index < last) {
        this.slots[index] = fields;
        continue;
      }
      this.reset();
      if (pattern.loop) this.slots[last - 1] = before;
      const { severity, fromPath } = this.config;
      return { ...fields, severity: fields.severity || severity, fromPath: fields.fromPath || fromPath };
    }
    return undefined;
  }
}

/** The issue that a match gives, or undefined when the runner drops it. `file` is joined to fromPath's folder. */
export function runnerIssue({ message = '', severity, file, fromPath, line, column, code }) {
  const level = severity.toLowerCase() || 'error';
  if (message.trim() === '' || !SEVERITIES.includes(level)) return undefined;
  const number = (text) => (/^\d+$/.test(text ?? '') && Number(text) < 2 ** 31 ? Number(text) : undefined);
  const folder = /^(?:[A-Za-z]:)?[\\/]/.test(file ?? '') ? '' : fromPath.replace(/[^\\/]*$/, '');
  return {
    level,
    message,
    file: file?.trim() ? folder + file : undefined,
    line: number(line),
    column: number(column),
    code: code?.trim() || undefined,
  };
}

/** The issues that one stream's lines give, with the matchers tried in the order given. */
export function runnerIssues(configs, lines) {
  const matchers = configs.map((config) => new RunnerMatcher(config));
  return lines.flatMap((line) => {
    for (const matcher of matchers) {
      const fields = matcher.match(line);
      if (!fields) continue;
      for (const other of matchers) if (other !== matcher) other.reset();
      const issue = runnerIssue(fields);
      if (issue) return [issue];
    }
    return [];
  });
}
