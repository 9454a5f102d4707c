import { splitLines } from '../../common/text.js';
import { Automaton, END_OF_LINE } from './automaton.js';
import { LINE_END } from './literals.js';

/** The start of a longer literal is selective enough, and keeps the automaton small. */
const MAX_LITERAL_LENGTH = 20;
const OWNER_BITS = 30;

/** Whole lines that are being read. */
interface Block {
  text: string;
  line: string;
  /** Where that line starts in the text. */
  start: number;
  /** The literals from the first line that was asked about to the end, and where the current line's start and end. */
  found: readonly number[] | undefined;
  from: number;
  to: number;
}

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
  private block: Block | undefined;

  /** Returns the bit of a new owner of literals. Owners that have to share one are only asked in vain. */
  addOwner(): number {
    this.line = LINE_END;
    if (this.block) this.block.found = undefined;
    return 1 << (this.ownerCount++ % OWNER_BITS);
  }

  /** Returns the literal's number. */
  add(text: string, owner: number): number {
    const literal = this.automaton.add(text.slice(0, MAX_LITERAL_LENGTH));
    this.ownersByLiteral[literal] = (this.ownersByLiteral[literal] ?? 0) | owner;
    return literal;
  }

  /** A line of the current block is searched together with those after it, which costs half as much as one by one. */
  search(line: string): void {
    const { block } = this;
    if (line !== block?.line) {
      this.moveTo(line, this.automaton.search(line + LINE_END), 0);
      return;
    }
    if (!block.found) [block.found, block.from] = [this.automaton.search(block.text.slice(block.start)), 0];
    block.to = this.moveTo(line, block.found, block.from);
  }

  forEachLine(text: string, read: (line: string) => void): void {
    const block: Block = (this.block = { text, line: LINE_END, start: 0, found: undefined, from: 0, to: 0 });
    splitLines(text, (line) => {
      block.line = line;
      block.from = block.to;
      if (block.found) this.search(line);
      read(line);
      block.start += line.length + 1;
    });
    this.block = undefined;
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
