import { searchFor } from './matchers/shortcuts.js';

/** Something that a line must have before an idle reader cares about it. It may match more than the reader does. */
export type Cue =
  /** A regex for the line's beginning. It must not match a line break. */
  | { start: string }
  | { text: string }
  /** A regex for any part of the line, for when there is no text to look for. */
  | { regex: string }
  /** A `name:12` or a `name(12`. */
  | 'place';

/**
 * What follows the `:` or `(` of a place. A name may end in digits (`a.f90`), but a time of day is none, not even after
 * a date's `T`.
 */
const AFTER_NAME = String.raw`\d(?<=(?:[^\s\d]|[A-Za-z][-_.]?\d{1,20})[:(].)(?<!\dT\d\d..)`;
export const PLACE = new RegExp(`[:(]${AFTER_NAME}`);

export function startCues(...starts: string[]): readonly Cue[] {
  return starts.map((start) => ({ start }));
}

/** Joins the cues of several readers. While they stay the same, so does the list, which is what finders are kept by. */
export class CueUnion {
  private parts: (readonly Cue[])[] = [];
  private union: readonly Cue[] | undefined;

  of(sources: readonly { cues?(): readonly Cue[] | undefined }[]): readonly Cue[] | undefined {
    let index = 0;
    for (const source of sources) {
      const part = source.cues?.();
      if (!part) return undefined;
      if (part !== this.parts[index]) this.union = undefined;
      this.parts[index++] = part;
    }
    return (this.union ??= this.parts.flat());
  }
}

const finders = new WeakMap<readonly Cue[], RegExp>();

/** Where the first line with a cue begins, or the text's length. `from` is the start of a line, but not of the text. */
export function nextCuedLine(text: string, from: number, cues: readonly Cue[]): number {
  let finder = finders.get(cues);
  if (!finder) finders.set(cues, (finder = compile(cues)));
  finder.lastIndex = from - 1;
  const found = finder.exec(text);
  return found ? text.lastIndexOf('\n', found.index) + 1 : text.length;
}

/** One regex for all cues, so that most of a log is passed over without ever being split into lines. */
function compile(cues: readonly Cue[]): RegExp {
  const [starts, indented, texts, regexes] = [new Set<string>(), new Set<string>(), [] as string[], new Set<string>()];
  for (const cue of cues) {
    if (cue === 'place') continue;
    if ('text' in cue) texts.push(cue.text);
    else if ('regex' in cue) regexes.add(cue.regex);
    else if (/^\\s[*+]/.test(cue.start)) indented.add(cue.start.slice(3));
    else starts.add(cue.start);
  }
  // Many skip the indentation, which is then done once for all of them.
  if (indented.size > 0) starts.add(`[^\\S\\n]*(?:${[...indented].join('|')})`);
  const place = cues.includes('place') ? { pivots: ':(', followers: '0123456789', then: AFTER_NAME } : undefined;
  return new RegExp([`\\n(?:${[...starts].join('|') || '(?!)'})`, searchFor(texts, place), ...regexes].join('|'), 'gm');
}
