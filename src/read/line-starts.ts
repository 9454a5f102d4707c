import { escapeText } from './cues.js';

const INDENTATION = /^\\s[*+]/;
/** Learning costs about as much as matching this many lines. */
const LINES_BEFORE_LEARNING = 20_000;
const MAX_INDENTATION = 7;
const OPENING_LENGTH = 4;
const SLOT_BITS = 12;
const SPACE = 0x20;
/** Stands for the rest of a line. It is longer than any cue needs. */
const UNKNOWN_REST = '\0'.repeat(200);
const TOKEN = /(?<syntax>\(\?[:=]|\{[\d,]+\}|[|()*+?.])|\[\^?(?:\\.|[^\]\\])*\]|\\.|[^]/g;
/** What `withUnknownRest` cannot rewrite. */
const UNSUPPORTED = /\(\?[!<]|\\[bBcux\d]|(?<![[\\])\^/;

/**
 * Tells whether a line begins with a cue. Calling a regex takes longer than splitting a line off, but a long log has
 * few different openings (an indentation and four characters), so it learns those that no cue can have.
 */
export class LineStarts {
  private readonly source: string;
  private readonly regex: RegExp;
  private mayOpen: RegExp | undefined;
  /** By hash: an opening, negated when a cue may have it. */
  private readonly known = new Int32Array(2 ** SLOT_BITS);
  private untilLearning: number;

  constructor(starts: readonly string[], linesBeforeLearning = LINES_BEFORE_LEARNING) {
    const plain = starts.filter((start) => !INDENTATION.test(start));
    const indented = starts.filter((start) => INDENTATION.test(start)).map((start) => start.replace(INDENTATION, ''));
    // The indentation is skipped once for all of them.
    if (indented.length > 0) plain.push(`[^\\S\\n]*(?=\\S)(?:${[...new Set(indented)].join('|')})`);
    this.source = [...new Set(plain)].join('|') || '[]';
    this.regex = new RegExp(this.source, 'my');
    this.untilLearning = UNSUPPORTED.test(this.source) ? Infinity : linesBeforeLearning;
  }

  test(text: string, start: number): boolean {
    if (this.untilLearning > 0) this.untilLearning--;
    else if (this.isRuledOut(text, start)) return false;
    this.regex.lastIndex = start;
    return this.regex.test(text);
  }

  private isRuledOut(text: string, start: number): boolean {
    if (start + MAX_INDENTATION + OPENING_LENGTH > text.length) return false;
    let at = start;
    while (at < start + MAX_INDENTATION && text.charCodeAt(at) === SPACE) at++;
    const a = text.charCodeAt(at);
    const b = text.charCodeAt(at + 1);
    const c = text.charCodeAt(at + 2);
    const d = text.charCodeAt(at + 3);
    const opening = a | (b << 7) | (c << 14) | (d << 21) | ((at - start) << 28);
    if ((a | b | c | d) > 0x7f || opening === 0) return false;
    const slot = Math.imul(opening, 0x9e3779b1) >>> (32 - SLOT_BITS);
    if (this.known[slot] === opening) return true;
    if (this.known[slot] === -opening) return false;
    this.mayOpen ??= new RegExp(`^(?:${withUnknownRest(this.source)})`);
    const mayOpen = this.mayOpen.test(text.slice(start, at + OPENING_LENGTH) + UNKNOWN_REST);
    this.known[slot] = mayOpen ? -opening : opening;
    return !mayOpen;
  }
}

/** The same regex, but one in which NUL passes for any character, and for the line's end. */
function withUnknownRest(source: string): string {
  return source.replace(TOKEN, (token, syntax?: string) => {
    if (syntax !== undefined) return token;
    if (token === '$') return '(?=[\\0\\n])';
    if (token.startsWith('[^')) return `(?:${token}|\\0)`;
    return token.startsWith('[')
      ? `[\\x00-\\x00${token.slice(1)}`
      : `[${token.length > 1 ? token : escapeText(token)}\\0]`;
  });
}
