import { detach } from '../../common/text.js';
import { escapeText } from '../../input/cues.js';
import type { Matcher } from './matcher.js';
import { anchoredUnion, isTelling, requiredText } from './shortcuts.js';

/** How the catalogue ends a file that must be of some kind, as in `[^:]*\.(?:go|mod)):`. */
export const FILE_OF_A_KIND = /\[\^:\]\*(\\\.(?:\(\?:(?:[\w?[\]|]|\\\+)+\)|[\w?[\]])+)\)(?::|\\\()/;
const MAX_LISTS = 64;
/** A shortcut costs about as much as it saves on this many lines. */
const WINS_BEFORE_SHORTCUT = 300;

/** The matchers for lines that name the same kinds of file. */
interface List {
  all: readonly Matcher[];
  /** Finds any telling text that one of them needs. */
  telling: RegExp;
  /** Those that need no such text. */
  others: readonly Matcher[];
  shortcut?: Shortcut;
}

/** Leads straight to the matcher that takes line after line. */
interface Shortcut {
  winner: Matcher;
  /** One regex for all that come before it. */
  rivals: RegExp;
  /** It, and those after it. */
  rest: readonly Matcher[];
}

/**
 * Rules bundled matchers out for a line without running each: by the kinds of file on it, by the text it lacks, and by
 * one regex for all those that come before the usual winner.
 */
export class Shortlist {
  /** For each matcher, a regex for the extension that it needs, if any. */
  private readonly extensions: (string | undefined)[];
  private readonly anyExtension: RegExp;
  private readonly lists = new Map<string, List>();
  private winner: Matcher | undefined;
  private wins = 0;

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
    if (list.telling.test(line)) return list.all;
    if (this.winner && this.wins >= WINS_BEFORE_SHORTCUT && list.shortcut?.winner !== this.winner)
      list.shortcut = shortcutTo(this.winner, list.others);
    return !list.shortcut || list.shortcut.rivals.test(line) ? list.others : list.shortcut.rest;
  }

  /** Hears of the matcher that took a line. */
  noteWinner(matcher: Matcher): void {
    this.wins = matcher === this.winner ? this.wins + 1 : 1;
    this.winner = matcher;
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

function shortcutTo(winner: Matcher, matchers: readonly Matcher[]): Shortcut {
  const at = Math.max(0, matchers.indexOf(winner));
  const rivals = anchoredUnion(matchers.slice(0, at).map(decidingRegex));
  return { winner, rivals, rest: matchers.slice(at) };
}

/** The regex that detection tries first. */
export function decidingRegex({ block, entry }: Matcher): string {
  return block?.start ?? entry.pattern.at(-1)?.regexp ?? '';
}
