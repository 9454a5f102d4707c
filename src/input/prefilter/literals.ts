// Reads off a JavaScript regex the literal text that every matching line holds.
//
// Literals are in a normal form, which makes them longer and so more selective: a run of digits is one "0", a run of
// blanks is one " ", and "\n" stands for either end of the line. `^\s+(\d+):(\d+) +error` gives "\n 0:0 error".
import { opensGroup, tokensOf } from '../../common/regex-tokens.js';
import { escapeRegex } from '../../common/text.js';

const DIGITS = '0';
const BLANKS = ' ';
export const LINE_END = '\n';

/** A regex with more spellings than this is cut into shorter literals. */
const MAX_ALTERNATIVES = 24;
/** Up to this many literals, one regex rules a line out several times sooner than the automaton does. */
const MAX_REGEX_LITERALS = 40;
const FEW_LITERALS = 12;
const SEQUENCE_ENDS = ['|', ')', undefined];
const QUANTIFIER = /^(?:[*+?]|\{\d+(?:,\d*)?\})$/;
const LITERAL = /^(?:[^\\.^$|*+?()[\]{}\ud800-\udfff]|\\[^\w\ud800-\udfff])$/;
const SHORTHANDS: Partial<Record<string, string>> = { '\\d': DIGITS, '0-9': DIGITS, '\\s': BLANKS, '\\t': BLANKS };

/** Texts of which a line holds at least one. */
export type Literals = readonly string[];

/** Says nothing about a line, since every line holds the empty text. */
const ANY: Literals = [''];

/** What is known of the texts that a part of a regex matches. */
interface Part {
  /** `prefix` and `suffix` both list every text that it can match. */
  isExact: boolean;
  prefix: Literals;
  suffix: Literals;
  /** A match holds one text of each of these. */
  inner: readonly Literals[];
}

const UNKNOWN: Part = { isExact: false, prefix: ANY, suffix: ANY, inner: [] };
const exactly = (texts: Literals): Part => ({ isExact: true, prefix: texts, suffix: texts, inner: [] });
const EMPTY = exactly(ANY);
const IMPOSSIBLE = exactly([]);

/** A line that the regex matches holds one of these. With the empty text among them, any line may match. */
export function requiredLiterals({ source, ignoreCase }: Pick<RegExp, 'source' | 'ignoreCase'>): Literals {
  // With the `u` flag, the braces of `\u{3a}` are a part of the escape.
  const plain = source.replace(/\\u\{\w*\}|(\\.)/gs, (_, other?: string) => other ?? '\\w');
  const literals = bestOf(new Analysis(tokensOf(plain, 'javascript'), ignoreCase).alternatives());
  return literals.filter((text) => !literals.some((other) => other !== text && text.includes(other)));
}

/** The same for a line that may have more indentation. */
export function indented(literals: Literals): Literals {
  return literals.flatMap((text) =>
    text.startsWith(LINE_END) ? [text, append(LINE_END + BLANKS, text.slice(1))] : text,
  );
}

/** The same for a line that may have any text in front. */
export function prefixed(literals: Literals): Literals {
  return literals.map((text) => (text.startsWith(LINE_END) ? text.slice(1) : text));
}

/** The literals that the fewest lines are likely to hold. */
export function mostSelective(choices: readonly Literals[]): Literals {
  const scores = choices.map(selectivity);
  return choices[scores.indexOf(Math.max(...scores))] ?? ANY;
}

/** That of the weakest literal. Blanks, digits and the punctuation of paths count less, as most lines have them. */
function selectivity(literals: Literals): number {
  let least = Infinity;
  for (const text of literals) {
    if (text === LINE_END) return 0;
    if (text.length < least) least = Math.min(least, text.length + text.replace(/[ 0:./\n-]+/g, '').length);
  }
  return least;
}

/** A recursive descent over the regex's tokens. */
class Analysis {
  private position = 0;

  constructor(
    private readonly tokens: readonly string[],
    private readonly ignoreCase: boolean,
  ) {}

  alternatives(): Part {
    let part = this.sequence();
    while (this.take('|')) part = either(part, this.sequence());
    return part;
  }

  private sequence(): Part {
    let part = EMPTY;
    while (!SEQUENCE_ENDS.includes(this.tokens[this.position])) part = join(part, this.repeated(this.atom()));
    return part;
  }

  private repeated(part: Part): Part {
    const quantifier = this.tokens[this.position] ?? '';
    if (!QUANTIFIER.test(quantifier)) return part;
    this.position++;
    this.take('?');
    // However often digits or blanks repeat, their normal form stays the same.
    const isRun = part.prefix.length === 1 && (part.prefix[0] === DIGITS || part.prefix[0] === BLANKS);
    const repeated = quantifier === '?' || isRun ? part : { ...part, isExact: false };
    return /^(?:[*?]|\{0+[,}])/.test(quantifier) ? either(repeated, EMPTY) : repeated;
  }

  private atom(): Part {
    const token = this.tokens[this.position++] ?? '';
    if (opensGroup(token)) {
      const inner = this.alternatives();
      this.take(')');
      if (token === '(?=') return { ...inner, isExact: false, suffix: ANY, inner: [...inner.inner, inner.suffix] };
      if (/^\(\?<?[=!]/.test(token)) return EMPTY;
      return /^\(\?[a-z-]/.test(token) ? UNKNOWN : inner;
    }
    if (token === '^' || token === '$') return exactly([LINE_END]);
    if (token === '\\b' || token === '\\B') return EMPTY;
    // Patterns allow for colours because the runner keeps them, but lintpin's lines have none.
    if (token === '\\x1b') return IMPOSSIBLE;
    if (token.startsWith('[^')) return UNKNOWN;
    if (!token.startsWith('[')) return this.text(token);
    const members = token.slice(1, -1).match(/\\.|[^]-[^]|[^]/gs) ?? [];
    const characters = members.flatMap((member) => this.normalForm(member) ?? []);
    const isKnown = members.length > 0 && characters.length === members.length && !/\\.-./s.test(token);
    return isKnown ? exactly([...new Set(characters)]) : UNKNOWN;
  }

  /** Takes the plain characters that follow too, up to one that has a quantifier. */
  private text(first: string): Part {
    let text = this.normalForm(first);
    if (text === undefined) return UNKNOWN;
    for (let next; !this.isQuantifier(0) && !this.isQuantifier(1); this.position++) {
      if ((next = this.normalForm(this.tokens[this.position] ?? '')) === undefined) break;
      text = append(text, next);
    }
    return exactly([text]);
  }

  private isQuantifier(ahead: number): boolean {
    return QUANTIFIER.test(this.tokens[this.position + ahead] ?? '');
  }

  /** Undefined unless the token matches one character, or only digits, or only blanks. */
  private normalForm(token: string): string | undefined {
    if (!LITERAL.test(token)) return SHORTHANDS[token];
    const character = token.slice(-1);
    if (/\d/.test(character)) return DIGITS;
    if (/\s/.test(character)) return BLANKS;
    return this.ignoreCase && character.toLowerCase() !== character.toUpperCase() ? undefined : character;
  }

  private take(token: string): boolean {
    if (this.tokens[this.position] !== token) return false;
    this.position++;
    return true;
  }
}

function bestOf({ prefix, suffix, inner }: Part): Literals {
  return mostSelective([prefix, suffix, ...inner]);
}

function either(a: Part, b: Part): Part {
  const prefix = union(a.prefix, b.prefix);
  if (a.isExact && b.isExact && prefix.length <= MAX_ALTERNATIVES) return exactly(prefix);
  const inner = b === EMPTY ? [] : [union(bestOf(a), bestOf(b))];
  return { isExact: false, prefix, suffix: union(a.suffix, b.suffix), inner };
}

function join(a: Part, b: Part): Part {
  if (a === IMPOSSIBLE || b === IMPOSSIBLE) return IMPOSSIBLE;
  if (a.suffix.length * b.prefix.length > MAX_ALTERNATIVES) {
    const inner = [...a.inner, a.suffix, b.prefix, ...b.inner];
    return { isExact: false, prefix: a.prefix, suffix: b.suffix, inner };
  }
  const seam = concatenate(a.suffix, b.prefix);
  const inner = b.isExact ? a.inner : a.inner.concat([seam], b.inner);
  const isExact = a.isExact && b.isExact;
  return { isExact, prefix: a.isExact ? seam : a.prefix, suffix: b.isExact ? seam : b.suffix, inner };
}

function union(a: Literals, b: Literals): Literals {
  return a === b ? a : a.concat(b.filter((text) => !a.includes(text)));
}

function concatenate(heads: Literals, tails: Literals): Literals {
  if (heads === ANY || tails === ANY) return heads === ANY ? tails : heads;
  const joined: string[] = [];
  for (const head of heads) {
    for (const tail of tails) {
      const text = append(head, tail);
      if (!joined.includes(text)) joined.push(text);
    }
  }
  return joined;
}

function append(head: string, tail: string): string {
  const last = head.at(-1);
  const merges = (last === DIGITS || last === BLANKS || last === LINE_END) && tail.startsWith(last);
  return head + (merges ? tail.slice(1) : tail);
}

/** A regex that matches at least the lines which hold one of these. Undefined when that would not be a quick test. */
export function anyOfLiterals(literals: Literals): RegExp | undefined {
  // Each alternative slows the regex, so many literals are cut down to the parts that they are likely to share.
  const shared = (text: string) => (/: /.exec(text) ?? /error|[A-Za-z]{5,}/.exec(text))?.[0] ?? text;
  const texts = [...new Set(literals.length > FEW_LITERALS ? literals.map(shared) : literals)];
  const needed = texts.filter((text) => !texts.some((other) => other !== text && text.includes(other)));
  if (needed.includes('') || needed.length > MAX_REGEX_LITERALS) return undefined;
  return new RegExp(needed.map(sourceOf).join('|') || '[]');
}

function sourceOf(text: string): string {
  return text.replace(/\W|0/g, (character, at: number) => {
    if (character === LINE_END) return at === 0 ? '^' : '$';
    const run = at === 0 || at === text.length - 1 ? '' : '+';
    if (character === DIGITS) return `\\d${run}`;
    return character === BLANKS ? `\\s${run}` : escapeRegex(character);
  });
}
