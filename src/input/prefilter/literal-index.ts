import { Automaton, END_OF_LINE } from './automaton.js';
import { LINE_END } from './literals.js';

/** The start of a longer literal is selective enough, and keeps the automaton small. */
const MAX_LITERAL_LENGTH = 20;
const OWNER_BITS = 30;

/** The literals of all prefilters. It keeps its findings for one line, so that the line is searched once for all. */
export class LiteralIndex {
  /** The line that was searched last. No line is a line's end. */
  line = LINE_END;
  /** The bits of the owners that have a literal in that line. */
  owners = 0;
  /** The numbers of that line's literals are those of `found` from `from` up to `to`. */
  found: readonly number[] = [];
  from = 0;
  to = 0;
  private readonly automaton = new Automaton();
  private readonly ownersByLiteral = [0, 0];
  private ownerCount = 0;

  /** Returns the bit of a new owner of literals. Owners that have to share one are only asked in vain. */
  addOwner(): number {
    this.line = LINE_END;
    return 1 << (this.ownerCount++ % OWNER_BITS);
  }

  /** Returns the literal's number. */
  add(text: string, owner: number): number {
    const literal = this.automaton.add(text.slice(0, MAX_LITERAL_LENGTH));
    this.ownersByLiteral[literal] = (this.ownersByLiteral[literal] ?? 0) | owner;
    return literal;
  }

  search(line: string): void {
    this.moveTo(line, this.automaton.search(line + LINE_END), 0);
  }

  /** Searches whole lines in one pass, which costs half as much as one by one, and then hands over each. */
  forEachLine(text: string, read: (line: string) => void): void {
    const [found, ownerCount] = [this.automaton.search(text), this.ownerCount];
    for (let start = 0, from = 0, end; (end = text.indexOf(LINE_END, start)) >= 0; start = end + 1) {
      const line = text.slice(start, end);
      // The pass has missed the literals of any owner that came after it.
      if (ownerCount === this.ownerCount) from = this.moveTo(line, found, from);
      read(line);
    }
  }

  /** Returns where the next line's literals start. */
  private moveTo(line: string, found: readonly number[], from: number): number {
    let to = from;
    let owners = 0;
    for (let literal = 0; literal !== END_OF_LINE; to++) {
      literal = found[to] ?? END_OF_LINE;
      owners |= this.ownersByLiteral[literal] ?? 0;
    }
    this.line = line;
    this.owners = owners;
    this.found = found;
    this.from = from;
    this.to = to;
    return to;
  }
}
