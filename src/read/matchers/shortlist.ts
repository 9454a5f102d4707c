import { detach } from '../../model/text.js';
import type { Matcher } from './matcher.js';
import { requiredText } from './shortcuts.js';

/** How the catalogue ends a file that must be of some kind, as in `[^:]*\.(?:go|mod)):`. */
export const FILE_OF_A_KIND = /\[\^:\]\*(\\\.(?:\(\?:(?:[\w?[\]|]|\\\+)+\)|[\w?[\]])+)\)(?::|\\\()/;
const MAX_LISTS = 256;
/** By character code, modulo 128: one bit, or none for a character that nearly every line has. */
const MARKS = Int32Array.from({ length: 128 }, (_, code) => (/[a-z\d :./_-]/.test(String.fromCharCode(code)) ? 0 : 1 << code));

interface Entry {
  matcher: Matcher;
  /** A regex for the extension of its file, if only some will do. */
  extension: string | undefined;
  /** Those of the text that it needs, once they are asked for. */
  marks: number | undefined;
}

/** Rules bundled matchers out for a line without running them: by the kinds of file on it, and by its rarer characters. */
export class Shortlist {
  private readonly entries: readonly Entry[];
  private readonly anyExtension: RegExp;
  private readonly byExtensions = new Map<string, readonly Entry[]>();

  constructor(matchers: readonly Matcher[]) {
    this.entries = matchers.map((matcher) => {
      return { matcher, extension: FILE_OF_A_KIND.exec(decidingRegex(matcher))?.[1], marks: undefined };
    });
    const extensions = new Set(this.entries.flatMap(({ extension }) => extension ?? []));
    this.anyExtension = new RegExp(`(?:${[...extensions].join('|')})[:(]`, 'g');
  }

  /** The matchers that are left, in their order. */
  of(line: string): Matcher[] {
    const lacking = ~marksOf(line);
    const left = [];
    for (const entry of this.forFilesOn(line)) {
      entry.marks ??= marksOf(requiredText(decidingRegex(entry.matcher)));
      if ((entry.marks & lacking) === 0) left.push(entry.matcher);
    }
    return left;
  }

  private forFilesOn(line: string): readonly Entry[] {
    const found = line.match(this.anyExtension);
    const named = (found?.length === 1 ? found[0] : found?.join('')) ?? '';
    const known = this.byExtensions.get(named);
    if (known) return known;
    // Working a list out costs more than it saves on one line.
    if (this.byExtensions.size >= MAX_LISTS) return this.entries;
    const list = this.entries.filter(({ extension }) => !extension || new RegExp(`${extension}[:(]`).test(named));
    this.byExtensions.set(detach(named), list);
    return list;
  }
}

/** The regex that detection tries first. */
export function decidingRegex({ block, entry }: Matcher): string {
  return block?.start ?? entry.pattern.at(-1)?.regexp ?? '';
}

function marksOf(text: string): number {
  let marks = 0;
  for (let at = 0; at < text.length; at++) marks |= MARKS[text.charCodeAt(at) & 0x7f] ?? 0;
  return marks;
}
