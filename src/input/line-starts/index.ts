import { tokensOf } from '../../formats/matchers/tokens.js';
import { escapeText } from '../cues.js';
import { Sieve } from './sieve.js';

const INDENTATION = /^\\s[*+]/;
/** Making a sieve costs about as much as matching this many lines. */
const LINES_BEFORE_SIEVE = 10_000;
/** Stands for the rest of a line. It is longer than any cue needs. */
const UNKNOWN_REST = '\0'.repeat(200);
const SYNTAX = /^(?:\(|\{\d|[|)*+?.])/;
/** What `withUnknownRest` cannot rewrite. */
const UNSUPPORTED = /\(\?[!<]|\\[bBcux\d]|(?<![[\\])\^/;

/**
 * Finds the next line that begins with a cue. Calling a regex takes longer than splitting a line off, but a long log
 * has few different openings, so a sieve takes out the lines with those that no cue can have.
 */
export class LineStarts {
  /** How many lines the last search passed over. */
  passed = 0;
  private readonly regex: RegExp;
  private sieve: Sieve | undefined;
  private untilSieve: number;

  constructor(starts: readonly string[], linesBeforeSieve = LINES_BEFORE_SIEVE) {
    const plain = starts.filter((start) => !INDENTATION.test(start));
    const indented = starts.filter((start) => INDENTATION.test(start)).map((start) => start.replace(INDENTATION, ''));
    // The indentation is skipped once for all of them.
    if (indented.length > 0) plain.push(`[^\\S\\n]*(?=\\S)(?:${[...new Set(indented)].join('|')})`);
    this.regex = new RegExp([...new Set(plain)].join('|') || '[]', 'my');
    this.untilSieve = linesBeforeSieve;
  }

  test(text: string, start: number): boolean {
    this.regex.lastIndex = start;
    return this.regex.test(text);
  }

  /** Where the first line begins that has a cue, or that does not end before `limit`. `start` is that of a line. */
  find(text: string, start: number, limit: number): number {
    for (this.passed = 0; ; this.passed++) {
      if (this.sieve) {
        start = this.sieve.pass(text, start, limit);
        this.passed += this.sieve.passed;
      } else if (this.untilSieve-- === 0) {
        this.sieve = sieveFor(this.regex.source);
      }
      const end = text.indexOf('\n', start);
      if (end < 0 || end >= limit || this.test(text, start)) return start;
      start = end + 1;
    }
  }
}

function sieveFor(source: string): Sieve | undefined {
  if (UNSUPPORTED.test(source)) return undefined;
  const possible = new RegExp(`^(?:${withUnknownRest(source)})`);
  return Sieve.make((opening) => possible.test(opening + UNKNOWN_REST));
}

/** The same regex, but one in which NUL passes for any character, and for the line's end. */
function withUnknownRest(source: string): string {
  const widen = (token: string) => {
    if (SYNTAX.test(token)) return token;
    if (token === '$') return '(?=[\\0\\n])';
    if (token.startsWith('[^')) return `(?:${token}|\\0)`;
    return token.startsWith('[')
      ? `[\\x00-\\x00${token.slice(1)}`
      : `[${token.length > 1 ? token : escapeText(token)}\\0]`;
  };
  return tokensOf(source, 'javascript').map(widen).join('');
}
