import { detach } from '../../common/text.js';
import type { Level } from '../../model/finding.js';
import { levelOfWord } from '../level-words.js';
import { BundledExpression, type Expression } from './expression.js';
import {
  FIELDS,
  type BlockOptions,
  type Entry,
  type Field,
  type Fields,
  type MatcherFile,
  type Options,
  type Pattern,
} from './format.js';

/** How the regexes of one file are read. */
export interface Dialect {
  /** For `regexp` in a pattern. */
  pattern(source: string): Expression;
  /** For the regexes under the `lintpin` key. */
  option(source: string): Expression;
  /** The file is in the runner's format, so its quirks apply: nothing is trimmed, an unknown severity drops a match. */
  exact: boolean;
}

const MAX_RULES = 1000;

const compileBundled = (source: string) => new BundledExpression(source);
export const BUNDLED: Dialect = { pattern: compileBundled, option: compileBundled, exact: false };

/** What the inputs `code-url` and `continuation-pattern` lay over every matcher. */
export interface Overrides {
  url?: string;
  continuation?: Expression;
}

export interface Step {
  regex: Expression;
  /** Each field's index in a match, if it captures it. */
  groups: Partial<Record<Field, number>>;
}

interface Rule {
  name: string;
  url: string | undefined;
}

/** One entry of a matcher file, ready to run. It holds no stream's state. */
export class Matcher {
  readonly steps: readonly Step[];
  // These are read for every line, and `options` has a different shape for each matcher, which makes it slow to read.
  readonly lastStep: Step | undefined;
  readonly loops: boolean;
  readonly block: BlockOptions | undefined;
  private readonly compiled = new Map<string, Expression>();
  private readonly rules = new Map<string, Rule>();

  constructor(
    readonly entry: Entry,
    readonly options: Options,
    readonly dialect: Dialect,
    readonly overrides: Overrides,
  ) {
    this.steps = entry.pattern.map((pattern) => this.stepOf(pattern));
    this.lastStep = this.steps.at(-1);
    this.block = options.block;
    this.loops = this.steps.length > 1 && entry.pattern.at(-1)?.loop === true;
  }

  /** Runs a regex of the `lintpin` key, which may be absent. */
  exec(source: string | undefined, text: string): RegExpExecArray | null {
    if (source === undefined) return null;
    let regex = this.compiled.get(source);
    if (!regex) this.compiled.set(source, (regex = this.dialect.option(source)));
    return regex.exec(text);
  }

  /** Why these captures give no finding, as a phrase. */
  faultOf(fields: Fields): string | undefined {
    if (!fields.message?.trim()) return 'its message is blank';
    const isUnknown = this.dialect.exact && fields.severity && !this.statedLevel(fields);
    return isUnknown ? `"${fields.severity}" is no known severity` : undefined;
  }

  levelOf(fields: Fields): Level {
    return this.statedLevel(fields) ?? this.entry.severity ?? 'error';
  }

  /** What the findings with this code share. */
  ruleOf(code: string): Rule {
    let rule = this.rules.get(code);
    if (!rule) {
      const name = detach(code);
      rule = { name, url: this.urlOf(name) };
      if (this.rules.size < MAX_RULES) this.rules.set(name, rule);
    }
    return rule;
  }

  blocks(code = ''): boolean {
    const { blocking = false } = this.options;
    return typeof blocking === 'boolean' ? blocking : this.exec(blocking, code) !== null;
  }

  private urlOf(code: string): string | undefined {
    const url = this.overrides.url ?? this.options.url;
    if (typeof url === 'string') return fillLink(url, code, []);
    for (const source in url) {
      const match = this.exec(source, code);
      if (match) return fillLink(url[source] ?? '', code, match);
    }
    return undefined;
  }

  private statedLevel({ severity = '', code = '' }: Fields): Level | undefined {
    const { levels } = this.options;
    const subject = severity.trim() || code.trim();
    for (const source in levels) if (subject && this.exec(whole(source), subject)) return levels[source];
    return levelOfWord(severity);
  }

  private stepOf(pattern: Pattern): Step {
    const regex = this.dialect.pattern(pattern.regexp);
    const groups: Step['groups'] = {};
    for (const field of FIELDS) {
      const isEnd = pattern.line !== undefined && (field === 'endLine' || field === 'endColumn');
      const number = pattern[field] ?? (isEnd ? this.options[field] : undefined);
      groups[field] = number === undefined ? undefined : regex.index(number);
    }
    return { regex, groups };
  }
}

/** The entries of a file, with the file's options filled in. `name` is the default name of the tool. */
export function matchersOf(file: MatcherFile, name: string, overrides: Overrides, dialect = BUNDLED): Matcher[] {
  return file.problemMatcher.map(
    (entry) => new Matcher(entry, { tool: name, ...file.lintpin, ...entry.lintpin }, dialect, overrides),
  );
}

/** Anchors a regex at both ends. Leading options such as `(?i)` stay in front. */
function whole(source: string): string {
  const options = /^\(\?[a-z]+\)/.exec(source)?.[0] ?? '';
  return `${options}^(?:${source.slice(options.length)})$`;
}

export function fillLink(template: string, code: string, groups: readonly (string | undefined)[]): string {
  return template.replace(/\$\{code(:lower)?\}|\$(\d)/g, (placeholder, lower?: string, number?: string) => {
    if (number !== undefined && groups.length === 0) return placeholder;
    const text = number === undefined ? code : (groups[Number(number)] ?? '');
    return encodeURI((lower ? text.toLowerCase() : text).toWellFormed());
  });
}
