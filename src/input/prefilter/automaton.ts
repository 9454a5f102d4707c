import { LINE_END } from './literals.js';

/** The number of the literal that is just a line's end. It comes last among each line's literals. */
export const END_OF_LINE = 1;
const NO_LITERAL = 0;
/** In place of a literal's number, for a row that no text has reached yet. */
const UNFILLED = -1;
const CHUNK_LENGTH = 16_384;

/** All that `\s` matches inside a line. */
const BLANK_CHARACTERS =
  ' \t\v\f\r\xa0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000\ufeff';
// The automaton reads symbols. These four are fixed, and each other character of a literal gets its own.
const [OTHER_SYMBOL, DIGIT_SYMBOL, BLANK_SYMBOL, LINE_END_SYMBOL] = [0, 1, 2, 3];

/** A node of the trie of all literals. */
interface State {
  number: number;
  /** That of the edge which leads here. */
  symbol: number;
  children: State[];
  /** The number of the literal that ends here. */
  literal: number;
  /** The row of the state for the longest proper suffix of its text. It is set when its parent's row is filled. */
  suffixRow: number;
}

/** Aho-Corasick: one pass over a text finds all literals, so its cost does not depend on how many there are. */
export class Automaton {
  /** By character code. */
  private readonly symbols = new Uint16Array(0x10000);
  private symbolCount = LINE_END_SYMBOL + 1;
  private readonly states: State[] = [];
  private readonly root = this.newState(OTHER_SYMBOL);
  /**
   * Each state has a row: by symbol, where the next state's row starts, and in a last column the longest literal that
   * ends here. A row is filled when a text first reaches it, so a short log pays for few.
   */
  private table = new Int32Array(0);
  private hasNewLiterals = false;
  /** By a literal's number: that of the longest other literal that it ends with. */
  private readonly shorter = [NO_LITERAL];
  /** A part of the text as character codes, which V8 reads faster than a string. */
  private readonly codes = new Uint16Array(CHUNK_LENGTH);
  private readonly codeBytes = Buffer.from(this.codes.buffer);

  constructor() {
    for (const digit of '0123456789') this.symbols[digit.charCodeAt(0)] = DIGIT_SYMBOL;
    for (const blank of BLANK_CHARACTERS) this.symbols[blank.charCodeAt(0)] = BLANK_SYMBOL;
    this.symbols[LINE_END.charCodeAt(0)] = LINE_END_SYMBOL;
    this.add(LINE_END);
  }

  /** Returns the literal's number, which is the same for an equal one. */
  add(literal: string): number {
    let state = this.root;
    for (let at = 0; at < literal.length; at++) {
      const symbol = (this.symbols[literal.charCodeAt(at)] ||= this.symbolCount++);
      let child = state.children.find((one) => one.symbol === symbol);
      if (!child) state.children.push((child = this.newState(symbol)));
      state = child;
    }
    this.hasNewLiterals ||= state.literal === NO_LITERAL;
    return (state.literal ||= this.shorter.push(NO_LITERAL) - 1);
  }

  /** The numbers of the literals in whole lines, in the order in which they end. */
  search(text: string): number[] {
    if (this.hasNewLiterals) this.restart();
    const { table, symbols, symbolCount, shorter, codes } = this;
    const found: number[] = [];
    let row = table[LINE_END_SYMBOL] ?? 0;
    for (let start = 0; start < text.length; start += CHUNK_LENGTH) {
      const length = this.codeBytes.write(text.slice(start, start + CHUNK_LENGTH), 'utf16le') / 2;
      for (let at = 0; at < length; at++) {
        row = table[row + (symbols[codes[at] ?? 0] ?? OTHER_SYMBOL)] ?? 0;
        if (table[row + symbolCount] === NO_LITERAL) continue;
        for (let literal = this.fill(row); literal !== NO_LITERAL; literal = shorter[literal] ?? NO_LITERAL) {
          found.push(literal);
        }
      }
    }
    return found;
  }

  private newState(symbol: number): State {
    const state = { number: this.states.length, symbol, children: [], literal: NO_LITERAL, suffixRow: 0 };
    this.states.push(state);
    return state;
  }

  /** Forgets all rows but those that a search starts from. */
  private restart(): void {
    const size = this.states.length * (this.symbolCount + 1);
    if (this.table.length < size) this.table = new Int32Array(Math.ceil(1.5 * size));
    this.table.fill(0, 0, this.symbolCount + 1);
    this.addEdges(this.root, 0);
    this.fill(this.table[LINE_END_SYMBOL] ?? 0);
    this.hasNewLiterals = false;
  }

  /** Returns the row's literal. Where the trie has no edge, a state acts as its longest suffix does. */
  private fill(row: number): number {
    const { table, symbolCount } = this;
    const known = table[row + symbolCount] ?? NO_LITERAL;
    if (known !== UNFILLED) return known;
    const state = this.states[row / (symbolCount + 1)] ?? this.root;
    const inherited = this.fill(state.suffixRow);
    table.copyWithin(row, state.suffixRow, state.suffixRow + symbolCount);
    this.addEdges(state, row);
    // A run of digits or of blanks counts as one symbol.
    if (state.symbol === DIGIT_SYMBOL || state.symbol === BLANK_SYMBOL) table[row + state.symbol] = row;
    if (state.literal !== NO_LITERAL) this.shorter[state.literal] = inherited;
    return (table[row + symbolCount] = state.literal || inherited);
  }

  private addEdges({ children }: State, row: number): void {
    const { table, symbolCount } = this;
    for (const child of children) {
      const childRow = child.number * (symbolCount + 1);
      child.suffixRow = table[row + child.symbol] ?? 0;
      table[row + child.symbol] = childRow;
      table[childRow + symbolCount] = UNFILLED;
    }
  }
}
