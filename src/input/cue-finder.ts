import { AFTER_FIRST_DIGIT, escapeText, type Cue } from './cues.js';
import { LineStarts } from './line-starts/index.js';

/** The characters of build logs, most frequent first. */
const FREQUENT = ' etoiarscnldpum/.-_0123456789gfbhwyvkxCDBOINFEAR,[]()"\'=TSLPMUGHWVKXYJQZjqz';
/** A search for one of these stops too often to be of use. */
const TOO_FREQUENT = FREQUENT.indexOf('C');
/** Every line is searched for these anyway. */
const PLACE_PIVOTS = ':(';

/** A regex with its next match in the current text. */
interface Search {
  regex: RegExp;
  hit: number;
  /** No cue but a place is there. */
  isPlace: boolean;
}

/** Finds the next line with a cue. */
export class CueFinder {
  private readonly starts: LineStarts;
  private readonly searches: Search[];
  /** The beginnings that make a place another cue. Absent when a place is no cue by itself. */
  private readonly beforePlace: LineStarts | undefined;

  constructor(
    readonly cues: readonly Cue[],
    linesBeforeSieve?: number,
  ) {
    const others = cues.filter((cue) => cue !== 'place');
    const starts = others.flatMap((cue) => ('start' in cue ? cue.start : []));
    const beforePlace = others.flatMap((cue) => ('placeAfter' in cue ? cue.placeAfter : []));
    this.starts = new LineStarts(starts, linesBeforeSieve);
    this.searches = regexesFor(cues).map((regex) => ({ regex, hit: -1, isPlace: false }));
    this.beforePlace = cues.includes('place') ? new LineStarts(beforePlace) : undefined;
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
      if (search.hit < from) advance(search, text, from);
      if (search.hit < first) first = search.hit;
    }
    return this.starts.find(text, from, first);
  }

  /** Whether the line that it has just found, from `start` to `end`, has no cue but a place. */
  hasOnlyPlace(text: string, start: number, end: number): boolean {
    if (!this.beforePlace || this.beforePlace.test(text, start) || this.starts.test(text, start)) return false;
    for (const search of this.searches) {
      while (search.hit < end && search.isPlace) advance(search, text, search.hit + 1);
      if (search.hit < end) return false;
    }
    return true;
  }
}

function advance(search: Search, text: string, from: number): void {
  search.regex.lastIndex = from;
  const match = search.regex.exec(text);
  search.hit = match?.index ?? text.length;
  search.isPlace = match?.groups?.place !== undefined;
}

/**
 * For the cues that may be anywhere in a line. V8 leaps through a text with vector instructions when a regex is little
 * more than a class of several characters, with the rest in a lookaround. So a text is looked for by its rarest
 * character, its pivot, and the one that follows.
 */
function regexesFor(cues: readonly Cue[]): RegExp[] {
  const anywhere = new Set<string>();
  const pivots = new Set<string>();
  /** By the character that follows the pivot, so that one test dismisses them all. */
  const rests = new Map<string, Set<string>>();
  const add = (follower: string, rest: string) => rests.set(follower, (rests.get(follower) ?? new Set()).add(rest));
  for (const cue of cues) {
    if (cue === 'place') continue;
    if ('text' in cue) {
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
  // It comes last, so that it matches only where no text does.
  if (cues.some((cue) => cue === 'place' || 'placeAfter' in cue)) {
    for (const pivot of PLACE_PIVOTS) pivots.add(pivot);
    add('\\d', `${AFTER_FIRST_DIGIT}(?<place>)`);
  }
  // No text holds a CR. It is there to make a class of several characters.
  const pair = `[\\r${[...pivots].join('')}][${[...rests.keys()].join('')}]`;
  const branches = [...rests].map(([follower, all]) => `${follower}(?:${unionOf(all)})`);
  const sources = [];
  if (pivots.size > 0) sources.push(`${pair}(?<=(?=${unionOf(branches)})[^])`);
  if (anywhere.size > 0) sources.push(unionOf(anywhere));
  return sources.map((source) => new RegExp(source, 'gm'));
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
