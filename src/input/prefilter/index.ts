// Spares a line the regexes and readers that cannot match it. All prefilters share one index of literals, so a line is
// searched once, however many ask about it.
import { Automaton, END_OF_LINE } from './automaton.js';
import { anyOfLiterals, LINE_END, requiredLiterals, type Literals } from './literals.js';

/** The start of a longer literal is selective enough, and keeps the automaton small. */
const MAX_LITERAL_LENGTH = 20;
const NONE: readonly never[] = [];

const automaton = new Automaton();
/** By a literal's number: the bits of the prefilters that have it. Beyond 30 prefilters, some share a bit. */
const bitsByLiteral = [0, 0];
let prefilterCount = 0;
/** The line that was searched last: its literals are those of `found` from `from` up to `to`. */
const latest = { line: LINE_END, found: NONE as readonly number[], from: 0, to: 0, bits: 0 };

/** Makes it the latest, and returns where the next line's literals start. */
function select(line: string, found: readonly number[], from: number): number {
  let [to, bits] = [from, 0];
  for (let literal; literal !== END_OF_LINE && to < found.length; to++)
    bits |= bitsByLiteral[(literal = found[to] ?? 0)] ?? 0;
  latest.line = line;
  latest.found = found;
  latest.from = from;
  latest.bits = bits;
  return (latest.to = to);
}

/** Searches a block of whole lines at once, which costs half as much, and then hands over each. */
export function forEachLine(text: string, read: (line: string) => void): void {
  const [found, knownPrefilters] = [automaton.search(text), prefilterCount];
  for (let start = 0, from = 0, end; (end = text.indexOf('\n', start)) >= 0; start = end + 1) {
    const line = text.slice(start, end);
    if (prefilterCount === knownPrefilters) from = select(line, found, from);
    read(line);
  }
}

/** Some of a prefilter's items, in their order. */
interface Subset<Item> {
  positions: readonly number[];
  items: readonly Item[];
  /** With each other subset that a line has had beside it. */
  unions: Map<Subset<Item>, Subset<Item>>;
}

/** Tells which of many items may match a line, from the literals that each requires. It costs nothing until then. */
export class Prefilter<Item> {
  /** By a literal's number: the items that require it. */
  private byLiteral: (Subset<Item> | undefined)[] | undefined;
  /** The items that require none. */
  private unfiltered: Subset<Item> | undefined;
  private bit = 0;
  /** For few literals. It spares most single lines a search. */
  private anyLiteral: RegExp | undefined;

  constructor(
    private readonly items: readonly Item[],
    private readonly literalsOf: (item: Item) => Literals,
  ) {}

  /** False only when there is no candidate. */
  admits(line: string): boolean {
    this.byLiteral ??= this.index();
    if (line !== latest.line) {
      if (this.anyLiteral?.test(line) === false) return false;
      select(line, automaton.search(line + LINE_END), 0);
    }
    return (latest.bits & this.bit) !== 0 || this.unfiltered !== undefined;
  }

  /** The items that may match the line, in their order. */
  candidates(line: string): readonly Item[] {
    if (!this.admits(line)) return NONE;
    const { byLiteral = NONE } = this;
    let found = this.unfiltered;
    for (let at = latest.from; at < latest.to; at++) {
      const literal = latest.found[at] ?? 0;
      const subset = literal < byLiteral.length ? byLiteral[literal] : undefined;
      if (subset) found = found ? this.union(found, subset) : subset;
    }
    return found ? found.items : NONE;
  }

  private index(): (Subset<Item> | undefined)[] {
    const byLiteral: (Subset<Item> | undefined)[] = [];
    this.bit = 1 << (prefilterCount++ % 30);
    const add = (known: Subset<Item> | undefined, position: number) =>
      this.subset([...(known?.positions ?? []), position]);
    const required = this.items.map(this.literalsOf);
    this.anyLiteral = anyOfLiterals(required.flat());
    for (const [position, literals] of required.entries()) {
      if (literals.includes('')) this.unfiltered = add(this.unfiltered, position);
      for (const text of literals.filter(Boolean)) {
        const literal = automaton.add(text.slice(0, MAX_LITERAL_LENGTH));
        bitsByLiteral[literal] = (bitsByLiteral[literal] ?? 0) | this.bit;
        while (byLiteral.length <= literal) byLiteral.push(undefined);
        byLiteral[literal] = add(byLiteral[literal], position);
      }
    }
    latest.line = LINE_END;
    return byLiteral;
  }

  private union(a: Subset<Item>, b: Subset<Item>): Subset<Item> {
    let union = a.unions.get(b);
    if (!union) a.unions.set(b, (union = this.subset([...a.positions, ...b.positions])));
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
    return this.filter.admits(line) && this.exec(line) !== null;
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
