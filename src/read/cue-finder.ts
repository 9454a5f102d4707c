import { AFTER_NAME, escapeText, type Cue } from './cues.js';

/** The characters of build logs, most frequent first. */
const FREQUENT = ' etoiarscnldpum/.-_0123456789gfbhwyvkxCDBOINFEAR,[]()"\'=TSLPMUGHWVKXYJQZjqz';
/** A search for one of these stops too often to be of use. */
const TOO_FREQUENT = FREQUENT.indexOf('C');
/** Every line is searched for these anyway. */
const PLACE_PIVOTS = ':(';
const INDENTATION = /^\\s[*+]/;

interface Search {
  regex: RegExp;
  /** How far before a line its match may begin. */
  lead: number;
  /** A place on the next line that it matches in the current text. */
  hit: number;
}

/**
 * Finds the next line with a cue. V8 leaps through a text with vector instructions when a regex is one class of
 * several characters and a lookahead, and walks it otherwise. So a text is looked for by its rarest character, its
 * pivot, and a line's start by the break before it.
 */
export class CueFinder {
  private readonly searches: Search[] = [];

  constructor(readonly cues: readonly Cue[]) {
    const [starts, indented, anywhere] = [new Set<string>(), new Set<string>(), new Set<string>()];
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
      else if (INDENTATION.test(cue.start)) indented.add(cue.start.replace(INDENTATION, ''));
      else starts.add(cue.start);
    }
    if (indented.size > 0) starts.add(`[^\\S\\n]*(?=\\S)(?:${unionOf(indented)})`);
    const add = (count: number, source: string, lead = 0) => {
      if (count > 0) this.searches.push({ regex: new RegExp(source, 'gm'), lead, hit: -1 });
    };
    // No text holds a CR. It is there to make these classes of several characters.
    add(starts.size, `[\\r\\n](?=${unionOf(starts)})`, 1);
    add(pivots.size, `[\\r${[...pivots].join('')}](?=[${[...followers].join('')}])(?=${unionOf(afterPivots)})`);
    add(anywhere.size, unionOf(anywhere));
  }

  /** Call it before searching another text. */
  reset(): void {
    for (const search of this.searches) search.hit = -1;
  }

  /** Where the first line with a cue begins, or the text's length. The text ends in a line break, and `from` follows one. */
  find(text: string, from: number): number {
    let first = text.length;
    for (const search of this.searches) {
      const { regex, lead } = search;
      if (search.hit < from) {
        regex.lastIndex = from - lead;
        search.hit = (regex.exec(text)?.index ?? text.length) + lead;
      }
      if (search.hit < first) first = search.hit;
    }
    return text.lastIndexOf('\n', first - 1) + 1;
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
