import { detach } from '../../model/text.js';
import type { Matcher } from './matcher.js';

/** How the catalogue ends a file that must be of some kind, as in `[^:]*\.(?:go|mod)):`. */
export const FILE_OF_A_KIND = /\[\^:\]\*(\\\.(?:\(\?:(?:[\w?[\]|]|\\\+)+\)|[\w?[\]])+)\)(?::|\\\()/;
const MAX_LISTS = 256;

/** Spares a line the bundled matchers that only take kinds of file which it does not name. */
export class ExtensionIndex {
  /** For each matcher, a regex for the extension that it needs, if any. */
  private readonly extensions: (string | undefined)[];
  private readonly anyExtension: RegExp;
  private readonly lists = new Map<string, readonly Matcher[]>();

  constructor(private readonly matchers: readonly Matcher[]) {
    this.extensions = matchers.map((matcher) => FILE_OF_A_KIND.exec(decidingRegex(matcher))?.[1]);
    this.anyExtension = new RegExp(`(?:${[...new Set(this.extensions)].filter(Boolean).join('|')})[:(]`, 'g');
  }

  /** In their order. */
  matchersFor(line: string): readonly Matcher[] {
    const named = line.match(this.anyExtension)?.join('') ?? '';
    const known = this.lists.get(named);
    if (known) return known;
    // Working a list out costs more than it saves on one line.
    if (this.lists.size >= MAX_LISTS) return this.matchers;
    const list = this.matchers.filter((_, index) => {
      const extension = this.extensions[index];
      return extension === undefined || new RegExp(`${extension}[:(]`).test(named);
    });
    this.lists.set(detach(named), list);
    return list;
  }
}

/** The regex that detection tries first. */
export function decidingRegex({ block, entry }: Matcher): string {
  return block?.start ?? entry.pattern.at(-1)?.regexp ?? '';
}
