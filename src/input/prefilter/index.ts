// Spares a line the regexes and readers that cannot match it.
import { LiteralIndex } from './literal-index.js';
import { anyOfLiterals, requiredLiterals, type Literals } from './literals.js';

/** A longer line is mostly a whole report, which an anchored regex turns down sooner than a search would. */
const MAX_SEARCHED_LENGTH = 20_000;
/** More literals than this are not worth joining into one regex. */
const MAX_JOINED_LITERALS = 160;
const MAX_UNIONS = 10_000;
const NONE: readonly never[] = [];

const index = new LiteralIndex();

/** Hands over each of a text's whole lines. One search of the text then serves every prefilter. */
export function forEachLine(text: string, read: (line: string) => void): void {
  index.forEachLine(text, read);
}

/** Some of a prefilter's items, in their order. */
interface Subset<Item> {
  positions: readonly number[];
  items: readonly Item[];
  /** With each other subset that a line has had beside it. */
  unions: Map<Subset<Item>, Subset<Item>>;
}

interface Indexed<Item> {
  /** The prefilter's bit in the index. */
  owner: number;
  /** By a literal's number: the items that require it. */
  byLiteral: (Subset<Item> | undefined)[];
  /** The items that require none. */
  unfiltered: Subset<Item> | undefined;
  /** Where the literals are few. It spares most single lines a search. */
  anyLiteral: RegExp | undefined;
}

/** Tells which of many items may match a line, from the literals that each requires. It costs nothing until then. */
export class Prefilter<Item> {
  private indexed: Indexed<Item> | undefined;
  private unionCount = 0;

  constructor(
    private readonly items: readonly Item[],
    private readonly literalsOf: (item: Item) => Literals,
  ) {}

  /** The items that may match the line, in their order. */
  candidates(line: string): readonly Item[] {
    const { owner, byLiteral, unfiltered, anyLiteral } = (this.indexed ??= this.addToIndex());
    if (line !== index.line) {
      if (line.length > MAX_SEARCHED_LENGTH) return this.items;
      if (anyLiteral?.test(line) === false) return NONE;
      index.search(line);
    }
    let found = unfiltered;
    for (let at = index.owners & owner ? index.from : index.to; at < index.to; at++) {
      const literal = index.found[at] ?? 0;
      const subset = literal < byLiteral.length ? byLiteral[literal] : undefined;
      if (subset) found = found ? this.union(found, subset) : subset;
    }
    return found ? found.items : NONE;
  }

  private addToIndex(): Indexed<Item> {
    const required = this.items.map(this.literalsOf);
    const owner = index.addOwner();
    const byLiteral: (Subset<Item> | undefined)[] = [];
    let unfiltered: Subset<Item> | undefined;
    for (const [position, literals] of required.entries()) {
      const including = (known?: Subset<Item>) => this.subset([...(known?.positions ?? []), position]);
      if (literals.includes('')) unfiltered = including(unfiltered);
      for (const literal of literals.filter(Boolean).map((text) => index.add(text, owner))) {
        while (byLiteral.length <= literal) byLiteral.push(undefined);
        byLiteral[literal] = including(byLiteral[literal]);
      }
    }
    const all = required.flat();
    const anyLiteral = all.length <= MAX_JOINED_LITERALS ? anyOfLiterals(all) : undefined;
    return { owner, byLiteral, unfiltered, anyLiteral };
  }

  private union(a: Subset<Item>, b: Subset<Item>): Subset<Item> {
    const known = a === b ? a : a.unions.get(b);
    if (known) return known;
    const merged = this.subset([...a.positions, ...b.positions]);
    const union = merged.positions.length === a.positions.length ? a : merged;
    if (this.unionCount++ < MAX_UNIONS) a.unions.set(b, union);
    return union;
  }

  private subset(unsorted: readonly number[]): Subset<Item> {
    const positions = [...new Set(unsorted)].sort((a, b) => a - b);
    return { positions, items: positions.map((position) => this.items[position] as Item), unions: new Map() };
  }
}

/** Regexes behind a prefilter, for those that most lines do not match. */
export class RegexSet {
  private readonly filter: Prefilter<RegExp>;

  constructor(...regexes: readonly RegExp[]) {
    this.filter = new Prefilter(regexes, requiredLiterals);
  }

  /** The match of the first regex that has one. */
  exec(line: string): RegExpExecArray | null {
    for (const regex of this.filter.candidates(line)) {
      const match = regex.exec(line);
      if (match) return match;
    }
    return null;
  }

  test(line: string): boolean {
    return this.exec(line) !== null;
  }
}

const filtersOfChains = new Map<string, Prefilter<number>>();

/** Each scope has a chain of its own, so equal chains share their filter. */
export function filterOfReaders(starts: readonly (readonly RegExp[])[]): Prefilter<number> {
  const key = starts.join('\n');
  const filter =
    filtersOfChains.get(key) ?? new Prefilter([...starts.keys()], (at) => starts[at]?.flatMap(requiredLiterals) ?? []);
  filtersOfChains.set(key, filter);
  return filter;
}
