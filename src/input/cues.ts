/** Something that a line must have before an idle reader cares about it. It may match more than the reader does. */
export type Cue =
  /** A regex for the line's beginning. It must not match a line break, nor a blank after a leading `\s*` or `\s+`. */
  | { start: string }
  /** `after` is a regex for what comes just before the text. */
  | { text: string; after?: string }
  /** A regex for any part of the line, for when there is no text to look for. */
  | { regex: string }
  /** A place, on a line whose beginning this regex matches. For beginnings that many other lines have too. */
  | { placeAfter: string }
  /** A place: `name:12` or `name(12`. Only for a reader that has `readPlace`. */
  | 'place';

/**
 * What holds after the first digit of a place. A name may end in digits (`a.f90`), but a time of day is none, not even
 * after a date's `T`. The first test only dismisses most times sooner.
 */
export const AFTER_FIRST_DIGIT = String.raw`(?<![[:]\d\d..)(?<=(?:[^\s\d]|[A-Za-z][-_.]?\d{1,20})[:(].)(?<!\dT\d\d..)`;
export const PLACE = new RegExp(String.raw`[:(]\d${AFTER_FIRST_DIGIT}`);

export function startCues(...starts: string[]): readonly Cue[] {
  return starts.map((start) => ({ start }));
}

/** A regex for exactly this text, which also works inside a class. */
export function escapeText(text: string): string {
  return text.replace(/[^\w ]/g, '\\$&');
}

/** Joins the cues of several readers. While they stay the same, so does the list, which is what finders are kept by. */
export class CueUnion {
  private parts: (readonly Cue[])[] = [];
  private union: readonly Cue[] | undefined;

  of(sources: readonly { cues?(): readonly Cue[] | undefined }[]): readonly Cue[] | undefined {
    // The last readers, the matchers, are the ones most often busy.
    for (let index = sources.length - 1; index >= 0; index--) {
      const part = sources[index]?.cues?.();
      if (!part) return undefined;
      if (part !== this.parts[index]) this.union = undefined;
      this.parts[index] = part;
    }
    return (this.union ??= this.parts.flat());
  }
}
