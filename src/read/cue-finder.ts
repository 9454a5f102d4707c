import { AFTER_FIRST_DIGIT, escapeText, type Cue } from './cues.js';
import { LineStarts } from './line-starts/index.js';

/** The characters of build logs, most frequent first. */
const FREQUENT = ' etoiarscnldpum/.-_0123456789gfbhwyvkxCDBOINFEAR,[]()"\'=TSLPMUGHWVKXYJQZjqz';
/** A search for one of these stops too often to be of use. */
const TOO_FREQUENT = FREQUENT.indexOf('C');
/** Every line is searched for these anyway. */
const PLACE_PIVOTS = ':(';

/** Finds the next line with a cue. */
export class CueFinder {
  private readonly starts: LineStarts;
  /** Each with its next match in the current text. */
  private readonly searches: { regex: RegExp; hit: number }[];
  private readonly besidesPlaces: RegExp[] | undefined;

  constructor(
    readonly cues: readonly Cue[],
    linesBeforeSieve?: number,
  ) {
    const starts = cues.flatMap((cue) => (cue !== 'place' && 'start' in cue ? cue.start : []));
    this.starts = new LineStarts(starts, linesBeforeSieve);
    this.searches = regexesFor(cues, 'gm').map((regex) => ({ regex, hit: -1 }));
    this.besidesPlaces = cues.includes('place') ? regexesBesidesPlaces(cues) : undefined;
  }

  /** How many lines the last search passed over. */
  get skipped(): number {
    return this.starts.passed;
  }

  /** Call it before searching another text. */
  reset(): void {
    for (const search of this.searches) search.hit = -1;
  }

  /** Where the first line with a cue begins, or the text's length. `from` is the start of a line. */
  find(text: string, from: number): number {
    let first = text.length;
    for (const search of this.searches) {
      if (search.hit < from) {
        search.regex.lastIndex = from;
        search.hit = search.regex.exec(text)?.index ?? text.length;
      }
      if (search.hit < first) first = search.hit;
    }
    return this.starts.find(text, from, first);
  }

  /** Whether a line that it found has no cue but a place. */
  hasOnlyPlace(line: string): boolean {
    if (!this.besidesPlaces) return false;
    for (const regex of this.besidesPlaces) if (regex.test(line)) return false;
    return !this.starts.test(line, 0);
  }
}

/**
 * For the cues that may be anywhere in a line. V8 leaps through a text with vector instructions when a regex is one
 * class of several characters and a lookahead, and walks it otherwise. So a text is looked for by its rarest character,
 * its pivot.
 */
function regexesFor(cues: readonly Cue[], flags: string): RegExp[] {
  const anywhere = new Set<string>();
  const pivots = new Set<string>();
  /** By the character that follows the pivot, so that one test dismisses them all. */
  const rests = new Map<string, Set<string>>();
  const add = (follower: string, rest: string) => rests.set(follower, (rests.get(follower) ?? new Set()).add(rest));
  for (const cue of cues) {
    if (cue === 'place' || 'placeAfter' in cue) {
      for (const pivot of PLACE_PIVOTS) pivots.add(pivot);
      add('\\d', AFTER_FIRST_DIGIT);
    } else if ('text' in cue) {
      const { text, after = '' } = cue;
      const at = pivotOf(text);
      if (at < 0) {
        anywhere.add(after + escapeText(text));
      } else {
        pivots.add(escapeText(text.charAt(at)));
        add(escapeText(text.charAt(at + 1)), `${escapeText(text.slice(at + 2))}(?<=${after}${escapeText(text)})`);
      }
    } else if ('regex' in cue) anywhere.add(cue.regex);
  }
  // No text holds a CR. It is there to make a class of several characters.
  const classes = `[\\r${[...pivots].join('')}](?=[${[...rests.keys()].join('')}])`;
  const branches = [...rests].map(([follower, all]) => `${follower}(?:${unionOf(all)})`);
  const sources = [];
  if (pivots.size > 0) sources.push(`${classes}(?=${unionOf(branches)})`);
  if (anywhere.size > 0) sources.push(unionOf(anywhere));
  return sources.map((source) => new RegExp(source, flags));
}

/** For one line. They leave out the cues for its start. */
function regexesBesidesPlaces(cues: readonly Cue[]): RegExp[] {
  const others = cues.filter((cue) => cue !== 'place');
  const texts = others.filter((cue) => !('placeAfter' in cue));
  const beginnings = others.flatMap((cue) => ('placeAfter' in cue ? new RegExp(`^(?:${cue.placeAfter})`) : []));
  return [...regexesFor(texts, 'm'), ...beginnings];
}

/** The place of a text's rarest character but the last, or -1 when all are frequent. */
function pivotOf(text: string): number {
  let [best, bestRarity] = [-1, TOO_FREQUENT];
  for (let at = 0; at < text.length - 1; at++) {
    const character = text.charAt(at);
    const rarity = PLACE_PIVOTS.includes(character) ? Infinity : (FREQUENT + character).indexOf(character);
    if (rarity >= bestRarity) [best, bestRarity] = [at, rarity];
  }
  return best;
}

function unionOf(sources: Iterable<string>): string {
  return [...sources].join('|');
}
