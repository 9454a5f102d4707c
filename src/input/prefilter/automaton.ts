import { LINE_END } from './literals.js';

/** All that `\s` matches inside a line. */
const BLANK_CHARACTERS =
  ' \t\v\f\r\xa0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000\ufeff';
// The automaton reads symbols. These four are fixed, and each other character of a literal gets its own.
const [OTHER_SYMBOL, DIGIT_SYMBOL, BLANK_SYMBOL, LINE_END_SYMBOL] = [0, 1, 2, 3];
const CHUNK_LENGTH = 16_384;
const START = 0;
const NO_LITERAL = 0;
/** The number of the literal that is just a line's end. It comes last among each line's literals. */
export const END_OF_LINE = 1;

interface TrieNode {
  state: number;
  /** By symbol. */
  children: Map<number, TrieNode>;
  /** The number of the literal that ends here. */
  literal?: number;
}

/** Aho-Corasick: one pass over a line finds all literals, so its cost does not depend on how many there are. */
export class Automaton {
  /** By character code. */
  private readonly symbols = new Uint16Array(0x10000);
  private symbolCount = LINE_END_SYMBOL + 1;
  private stateCount = START + 1;
  private readonly root: TrieNode = { state: START, children: new Map() };
  /**
   * Each state has a row: by symbol, where the next state's row starts, and in a last column the number of the longest
   * literal that ends here. Undefined while there are new literals.
   */
  private table: Int32Array | undefined;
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
    let node = this.root;
    for (const character of literal) {
      const symbol = (this.symbols[character.charCodeAt(0)] ||= this.symbolCount++);
      let child = node.children.get(symbol);
      if (!child) node.children.set(symbol, (child = { state: this.stateCount++, children: new Map() }));
      node = child;
    }
    if (node.literal === undefined) this.table = undefined;
    return (node.literal ??= this.shorter.push(NO_LITERAL) - 1);
  }

  /** The numbers of the literals in a text, in the order in which they end. */
  search(text: string): number[] {
    const table = (this.table ??= this.link());
    const { symbols, symbolCount, shorter, codes } = this;
    const found: number[] = [];
    let row = table[LINE_END_SYMBOL] ?? START;
    for (let start = 0; start < text.length; start += CHUNK_LENGTH) {
      const length = this.codeBytes.write(text.slice(start, start + CHUNK_LENGTH), 'utf16le') / 2;
      for (let at = 0; at < length; at++) {
        row = table[row + (symbols[codes[at] ?? 0] ?? OTHER_SYMBOL)] ?? START;
        let literal = table[row + symbolCount] ?? NO_LITERAL;
        for (; literal !== NO_LITERAL; literal = shorter[literal] ?? NO_LITERAL) found.push(literal);
      }
    }
    return found;
  }

  /** Fills in the table, breadth first. Where the trie has no edge, a state acts as its longest suffix does. */
  private link(): Int32Array {
    const { symbolCount } = this;
    const width = symbolCount + 1;
    const table = new Int32Array(this.stateCount * width);
    const queue = [{ node: this.root, suffix: START, entered: OTHER_SYMBOL }];
    for (const { node, suffix, entered } of queue) {
      const row = node.state * width;
      table.copyWithin(row, suffix, suffix + width);
      if (node.literal !== undefined) {
        this.shorter[node.literal] = table[row + symbolCount] ?? NO_LITERAL;
        table[row + symbolCount] = node.literal;
      }
      node.children.forEach((child, symbol) => {
        queue.push({ node: child, suffix: table[row + symbol] ?? START, entered: symbol });
        table[row + symbol] = child.state * width;
      });
      // A run of digits or of blanks counts as one symbol.
      if (entered === DIGIT_SYMBOL || entered === BLANK_SYMBOL) table[row + entered] = row;
    }
    return table;
  }
}
