import { detach } from '../../model/text.js';
import { escapeText } from '../cues.js';
import type { Matcher } from './matcher.js';
import { isTelling, requiredText } from './shortcuts.js';

/** How the catalogue ends a file that must be of some kind, as in `[^:]*\.(?:go|mod)):`. */
export const FILE_OF_A_KIND = /\[\^:\]\*(\\\.(?:\(\?:(?:[\w?[\]|]|\\\+)+\)|[\w?[\]])+)\)(?::|\\\()/;
const MAX_LISTS = 64;

/** The matchers for lines that name the same kinds of file. */
interface List {
  all: readonly Matcher[];
  /** Finds any telling text that one of them needs. */
  telling: RegExp;
  /** Those that need no such text. */
  others: readonly Matcher[];
}

/** Rules bundled matchers out for a line without running them: by the kinds of file on it, and by the text it lacks. */
export class Shortlist {
  /** For each matcher, a regex for the extension that it needs, if any. */
  private readonly extensions: (string | undefined)[];
  private readonly anyExtension: RegExp;
  private readonly lists = new Map<string, List>();

  constructor(private readonly matchers: readonly Matcher[]) {
    this.extensions = matchers.map((matcher) => FILE_OF_A_KIND.exec(decidingRegex(matcher))?.[1]);
    this.anyExtension = new RegExp(`(?:${[...new Set(this.extensions)].filter(Boolean).join('|')})[:(]`, 'g');
  }

  /** The matchers that are left, in their order. */
  of(line: string): readonly Matcher[] {
    const found = line.match(this.anyExtension);
    const named = (found?.length === 1 ? found[0] : found?.join('')) ?? '';
    let list = this.lists.get(named);
    // Working a list out costs more than it saves on one line.
    if (!list && this.lists.size >= MAX_LISTS) return this.matchers;
    if (!list) this.lists.set(detach(named), (list = this.listFor(named)));
    return list.telling.test(line) ? list.all : list.others;
  }

  private listFor(named: string): List {
    const all = this.matchers.filter((_, index) => {
      const extension = this.extensions[index];
      return extension === undefined || new RegExp(`${extension}[:(]`).test(named);
    });
    const textOf = (matcher: Matcher) => requiredText(decidingRegex(matcher));
    const telling = [...new Set(all.map(textOf))].filter(isTelling).map(escapeText);
    return {
      all,
      telling: new RegExp(telling.join('|')),
      others: all.filter((matcher) => !isTelling(textOf(matcher))),
    };
  }
}

/** The regex that detection tries first. */
export function decidingRegex({ block, entry }: Matcher): string {
  return block?.start ?? entry.pattern.at(-1)?.regexp ?? '';
}
