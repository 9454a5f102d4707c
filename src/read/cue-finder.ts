import { AFTER_NAME, type Cue } from './cues.js';

/** The characters of build logs, most frequent first. */
const FREQUENT = ' etoiarscnldpum/.-_0123456789gfbhwyvkxCDBOINFEAR,[]()"\'=';
/** A search for one of these stops too often to be of use. */
const TOO_FREQUENT = FREQUENT.indexOf('C');

/** A text to search for, and where it is a character, what must be around it. */
interface Needle {
  text: string;
  /** By character code, modulo 256: whether it may come next. */
  followers: Uint8Array;
  surroundings: string[];
  check?: RegExp;
  /** Its next hit in the current text. */
  hit: number;
}

/**
 * Finds the next line with a cue. A regex walks a text character by character, while `indexOf` leaps, so each cue is
 * looked for by its rarest character, and a regex only runs where that is.
 */
export class CueFinder {
  /** How many lines the last search passed over. */
  skipped = 0;
  private readonly lineStart: RegExp | undefined;
  private readonly needles: Needle[];
  private readonly anywhere: RegExp | undefined;
  private anywhereHit = -1;

  constructor(readonly cues: readonly Cue[]) {
    const [starts, indented, regexes] = [new Set<string>(), new Set<string>(), new Set<string>()];
    const needles = new Map<string, Needle>();
    const add = (text: string, followers = '', surrounding?: string) => {
      const needle = needles.get(text) ?? {
        text,
        followers: new Uint8Array(256),
        surroundings: [],
        check: undefined,
        hit: -1,
      };
      needles.set(text, needle);
      for (const follower of followers) needle.followers[follower.charCodeAt(0) & 0xff] = 1;
      if (surrounding !== undefined) needle.surroundings.push(surrounding);
    };
    for (const cue of cues) {
      if (cue === 'place') {
        for (const pivot of ':(') add(pivot, '0123456789', AFTER_NAME);
      } else if ('text' in cue) {
        const at = pivotOf(cue.text);
        // The key of a whole text is never one character, so that it cannot share a needle with a pivot.
        if (at >= 0)
          add(
            cue.text.charAt(at),
            cue.text.charAt(at + 1),
            `${escape(cue.text.slice(at + 1))}(?<=${escape(cue.text)})`,
          );
        else if (cue.text.length > 1) add(cue.text);
        else regexes.add(escape(cue.text));
      } else if ('regex' in cue) regexes.add(cue.regex);
      else if (/^\\s[*+]/.test(cue.start)) indented.add(cue.start.slice(3));
      else starts.add(cue.start);
    }
    // Many skip the indentation, which is then done once for all of them.
    if (indented.size > 0) starts.add(`[^\\S\\n]*(?:${[...indented].join('|')})`);
    this.lineStart = unionOf([...starts], 'my');
    this.anywhere = unionOf([...regexes], 'gm');
    this.needles = [...needles.values()];
    for (const needle of this.needles) needle.check = unionOf(needle.surroundings, 'y');
  }

  /** Call it before searching another text. */
  reset(): void {
    for (const needle of this.needles) needle.hit = -1;
    this.anywhereHit = -1;
  }

  /** Where the first line with a cue begins, or the text's length. `from` is the start of a line. */
  find(text: string, from: number): number {
    const { lineStart } = this;
    const hit = this.nextHit(text, from);
    let start = from;
    let count = 0;
    for (let end = text.indexOf('\n', start); end >= 0 && end < hit; end = text.indexOf('\n', start)) {
      if (lineStart) {
        lineStart.lastIndex = start;
        if (lineStart.test(text)) break;
      }
      start = end + 1;
      count++;
    }
    this.skipped = count;
    return start;
  }

  private nextHit(text: string, from: number): number {
    if (this.anywhere && this.anywhereHit < from) {
      this.anywhere.lastIndex = from;
      this.anywhereHit = this.anywhere.exec(text)?.index ?? text.length;
    }
    let first = this.anywhere ? this.anywhereHit : text.length;
    for (const needle of this.needles) {
      if (needle.hit < from) needle.hit = search(text, from, needle);
      if (needle.hit < first) first = needle.hit;
    }
    return first;
  }
}

function search(text: string, from: number, { text: sought, followers, check }: Needle): number {
  for (let at = text.indexOf(sought, from); at >= 0; at = text.indexOf(sought, at + 1)) {
    if (!check) return at;
    if (followers[text.charCodeAt(at + 1) & 0xff] === 0) continue;
    check.lastIndex = at + 1;
    if (check.test(text)) return at;
  }
  return text.length;
}

/** The place of a text's rarest character but the last, or -1 when all are frequent. Colons are searched for anyway. */
function pivotOf(text: string): number {
  const rarity = (character: string) => (character === ':' ? Infinity : (FREQUENT + character).indexOf(character));
  let best = -1;
  for (let at = 0; at < text.length - 1; at++) {
    if (rarity(text.charAt(at)) >= (best < 0 ? TOO_FREQUENT : rarity(text.charAt(best)))) best = at;
  }
  return best;
}

function escape(text: string): string {
  return text.replace(/[^\w ]/g, '\\$&');
}

function unionOf(sources: readonly string[], flags: string): RegExp | undefined {
  return sources.length === 0 ? undefined : new RegExp(sources.join('|'), flags);
}
