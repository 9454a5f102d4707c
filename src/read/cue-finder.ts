import { AFTER_NAME, escapeText, type Cue } from './cues.js';
import { LineStarts } from './line-starts.js';

/** The characters of build logs, most frequent first. */
const FREQUENT = ' etoiarscnldpum/.-_0123456789gfbhwyvkxCDBOINFEAR,[]()"\'=TSLPMUGHWVKXYJQZjqz';
/** A search for one of these stops too often to be of use. */
const TOO_FREQUENT = FREQUENT.indexOf('C');
/** Every line is searched for these anyway. */
const PLACE_PIVOTS = ':(';

interface Search {
  regex: RegExp;
  /** Its next match in the current text. */
  hit: number;
}

/**
 * Finds the next line with a cue. V8 leaps through a text with vector instructions when a regex is one class of
 * several characters and a lookahead, and walks it otherwise. So a text is looked for by its rarest character, its
 * pivot.
 */
export class CueFinder {
  /** How many lines the last search passed over. */
  skipped = 0;
  private readonly starts: LineStarts;
  private readonly searches: Search[] = [];

  constructor(readonly cues: readonly Cue[]) {
    const starts = [];
    const anywhere = new Set<string>();
    const [pivots, followers, afterPivots] = [new Set<string>(), new Set<string>(), new Set<string>()];
    for (const cue of cues) {
      if (cue === 'place') {
        for (const pivot of PLACE_PIVOTS) pivots.add(pivot);
        followers.add('\\d');
        afterPivots.add(AFTER_NAME);
      } else if ('text' in cue) {
        const { text, after = '' } = cue;
        const at = pivotOf(text);
        if (at < 0) {
          anywhere.add(after + escapeText(text));
        } else {
          pivots.add(escapeText(text.charAt(at)));
          followers.add(escapeText(text.charAt(at + 1)));
          afterPivots.add(`${escapeText(text.slice(at + 1))}(?<=${after}${escapeText(text)})`);
        }
      } else if ('regex' in cue) anywhere.add(cue.regex);
      else starts.push(cue.start);
    }
    this.starts = new LineStarts(starts);
    // No text holds a CR. It is there to make a class of several characters.
    const classes = `[\\r${[...pivots].join('')}](?=[${[...followers].join('')}])`;
    if (pivots.size > 0)
      this.searches.push({ regex: new RegExp(`${classes}(?=${unionOf(afterPivots)})`, 'g'), hit: -1 });
    if (anywhere.size > 0) this.searches.push({ regex: new RegExp(unionOf(anywhere), 'gm'), hit: -1 });
  }

  /** Call it before searching another text. */
  reset(): void {
    for (const search of this.searches) search.hit = -1;
  }

  /** Where the first line with a cue begins, or the text's length. `from` is the start of a line. */
  find(text: string, from: number): number {
    const hit = this.nextHit(text, from);
    let start = from;
    let count = 0;
    for (let end; (end = text.indexOf('\n', start)) >= 0 && end < hit && !this.starts.test(text, start); count++) {
      start = end + 1;
    }
    this.skipped = count;
    return start;
  }

  private nextHit(text: string, from: number): number {
    let first = text.length;
    for (const search of this.searches) {
      if (search.hit < from) {
        search.regex.lastIndex = from;
        search.hit = search.regex.exec(text)?.index ?? text.length;
      }
      if (search.hit < first) first = search.hit;
    }
    return first;
  }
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

function unionOf(sources: ReadonlySet<string>): string {
  return [...sources].join('|');
}
