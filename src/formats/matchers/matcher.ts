import { detach } from '../../common/text.js';
import type { Level } from '../../model/finding.js';
import { levelOfWord } from '../level-words.js';
import { BundledExpression, type Expression } from './expression.js';
import {
  FIELDS,
  type BlockOptions,
  type ProblemMatcher,
  type Field,
  type Fields,
  type MatcherFile,
  type Options,
  type Pattern,
} from './format.js';
import { mostSelective, type Literals } from '../../input/prefilter/literals.js';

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

export interface CompiledPattern {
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
  readonly patterns: readonly CompiledPattern[];
  readonly loops: boolean;
  readonly block: BlockOptions | undefined;
  private readonly levels: readonly (readonly [string, Level])[];
  private readonly compiled = new Map<string, Expression>();
  private readonly rules = new Map<string, Rule>();

  constructor(
    readonly entry: ProblemMatcher,
    readonly options: Options,
    readonly dialect: Dialect,
    readonly overrides: Overrides,
  ) {
    this.patterns = entry.pattern.map((pattern) => this.compile(pattern));
    this.block = options.block;
    this.levels = Object.entries(options.levels ?? {}).map(([source, level]) => [whole(source), level]);
    this.loops = this.patterns.length > 1 && entry.pattern.at(-1)?.loop === true;
  }

  /** Runs a regex of the `lintpin` key, which may be absent. */
  exec(source: string | undefined, text: string): RegExpExecArray | null {
    return source === undefined ? null : this.option(source).exec(text);
  }

  /** The literals of the line that begins a match. */
  firstLiterals(): Literals {
    return (this.block ? this.option(this.block.start) : this.patterns[0]?.regex)?.literals() ?? [];
  }

  /** The literals of every line that matters to it, apart from those that follow a line which it took. */
  allLiterals(): Literals {
    const { origin, counts = [] } = this.options;
    const others = [origin ?? [], counts].flat().map((source) => this.option(source));
    const own = this.block ? [this.option(this.block.start)] : this.patterns.map(({ regex }) => regex);
    return [...own, ...others].flatMap((regex) => regex.literals());
  }

  /** The literals of the line at which detection tries this matcher: a block's first, or else the last pattern's. */
  detectionLiterals(): Literals {
    const own = this.block ? this.firstLiterals() : (this.patterns.at(-1)?.regex.literals() ?? []);
    const { hint } = this.options;
    return hint === undefined ? own : mostSelective([own, this.option(hint).literals()]);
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

  /** A rule's name and link, made once for all its findings. */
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

  private option(source: string): Expression {
    let regex = this.compiled.get(source);
    if (!regex) this.compiled.set(source, (regex = this.dialect.option(source)));
    return regex;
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
    const subject = severity.trim() || code.trim();
    for (const [source, level] of this.levels) if (subject && this.exec(source, subject)) return level;
    return levelOfWord(severity);
  }

  private compile(pattern: Pattern): CompiledPattern {
    const regex = this.dialect.pattern(pattern.regexp);
    const groups: CompiledPattern['groups'] = {};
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

/** One pattern's match, linked to those of the patterns before it. Most never complete, so fields are read late. */
export interface PatternMatch {
  pattern: CompiledPattern;
  match: RegExpExecArray;
  before: PatternMatch | undefined;
}

/** The runner's state machine for one matcher on one stream. */
export class Sequence {
  /** For each pattern but the last, the match that has come that far. */
  private readonly slots: (PatternMatch | undefined)[];

  constructor(readonly matcher: Matcher) {
    this.slots = matcher.patterns.slice(1).map(() => undefined);
  }

  /** The match that this line completes. */
  feed(line: string): PatternMatch | undefined {
    const { patterns, loops } = this.matcher;
    const last = patterns.length - 1;
    for (let index = last; index >= 0; index--) {
      const before = index > 0 ? this.slots[index - 1] : undefined;
      const pattern = patterns[index];
      if (!pattern || (index > 0 && !before)) continue;
      const match = pattern.regex.exec(line);
      const matched = match ? { pattern, match, before } : undefined;
      if (index < last) {
        this.slots[index] = matched;
      } else if (matched) {
        this.reset();
        if (loops) this.slots[last - 1] = before;
        return matched;
      } else if (last > 0) {
        this.slots[last - 1] = undefined;
      }
    }
    return undefined;
  }

  /** The number, from 1, of the furthest pattern that `line` has just matched, or 0. */
  reachedBy(line: string): number {
    return this.slots.findLastIndex((matched) => matched?.match.input === line) + 1;
  }

  /** Some patterns have matched, so the next line matters whatever it holds. */
  get isUnderWay(): boolean {
    return this.slots.some(Boolean);
  }

  reset(): void {
    this.slots.fill(undefined);
  }
}

/** Only VS Code's dialect lets two patterns set one field: the first wins, but messages add up. */
export function fieldsOf({ pattern: { groups }, match, before }: PatternMatch): Fields {
  const earlier = before && fieldsOf(before);
  const message = captured(match, groups.message);
  return {
    file: earlier?.file ?? captured(match, groups.file),
    line: earlier?.line ?? captured(match, groups.line),
    column: earlier?.column ?? captured(match, groups.column),
    severity: earlier?.severity ?? captured(match, groups.severity),
    code: earlier?.code ?? captured(match, groups.code),
    message: earlier?.message && message ? `${earlier.message}\n${message}` : (earlier?.message ?? message),
    fromPath: earlier?.fromPath ?? captured(match, groups.fromPath),
    endLine: earlier?.endLine ?? captured(match, groups.endLine),
    endColumn: earlier?.endColumn ?? captured(match, groups.endColumn),
  } satisfies Record<Field, unknown>;
}

function captured(match: RegExpExecArray, index: number | undefined): string | undefined {
  return index === undefined ? undefined : match[index] || undefined;
}

export function linesOf({ match, before }: PatternMatch): string[] {
  return before ? [...linesOf(before), match.input] : [match.input];
}
