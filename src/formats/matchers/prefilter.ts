import { BLANKS, DIGITS, LINE_END, type Literals } from './literals.js';

/** All that `\s` matches. */
const BLANK_CHARACTERS =
  ' \t\n\v\f\r\xa0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000\ufeff';

// The automaton reads symbols, not characters. These four are fixed, and each other character of a literal gets its own.
const OTHER = 0;
const SYMBOLS = { [DIGITS]: 1, [BLANKS]: 2, [LINE_END]: 3 };
const START = 0;
/** The start of a longer literal is selective enough, and keeps the automaton small. */
const MAX_LITERAL_LENGTH = 20;

interface TrieNode {
  state: number;
  /** By symbol. */
  children: Map<number, TrieNode>;
}

/**
 * Tells which of many regexes may match a line, from the literals that each requires. It is an Aho-Corasick automaton:
 * one pass over the line finds all literals, so its cost does not depend on how many regexes there are.
 */
export class Prefilter<Item> {
  /** By character code. */
  private readonly symbols = new Uint16Array(0x10000);
  private readonly symbolCount: number;
  /** The next state, at `state * symbolCount + symbol`. */
  private readonly transitions: Int32Array;
  /** By state: the positions in `items` of those that have a literal which ends there. */
  private readonly outputs: (number[] | undefined)[] = [undefined];
  /** The positions of the items that require no literal. */
  private readonly unfiltered: number[] = [];

  constructor(
    private readonly items: readonly Item[],
    literalsOf: (item: Item) => Literals,
  ) {
    const literals = items.map(literalsOf);
    this.symbolCount = this.assignSymbols(literals.flat().join(''));
    const root: TrieNode = { state: START, children: new Map() };
    for (const [position, texts] of literals.entries()) {
      if (texts.includes('')) this.unfiltered.push(position);
      else for (const text of texts) this.add(root, text, position);
    }
    this.transitions = new Int32Array(this.outputs.length * this.symbolCount);
    this.link(root);
  }

  /** The items that may match the line, in their order. */
  candidates(line: string): readonly Item[] {
    const { symbols, symbolCount, transitions, outputs } = this;
    const found = this.unfiltered.slice();
    let state = START;
    for (let at = -1; at <= line.length; at++) {
      const symbol = at < 0 || at === line.length ? SYMBOLS[LINE_END] : (symbols[line.charCodeAt(at)] ?? OTHER);
      state = transitions[state * symbolCount + symbol] ?? START;
      const positions = outputs[state];
      if (positions) for (const position of positions) insertSorted(found, position);
    }
    return found.map((position) => this.items[position] as Item);
  }

  /** Returns how many symbols there are. */
  private assignSymbols(characters: string): number {
    for (const digit of '0123456789') this.symbols[digit.charCodeAt(0)] = SYMBOLS[DIGITS];
    for (const blank of BLANK_CHARACTERS) this.symbols[blank.charCodeAt(0)] = SYMBOLS[BLANKS];
    let count = SYMBOLS[LINE_END] + 1;
    for (let at = 0; at < characters.length; at++) this.symbols[characters.charCodeAt(at)] ||= count++;
    return count;
  }

  private add(root: TrieNode, text: string, position: number): void {
    let node = root;
    for (const character of text.slice(0, MAX_LITERAL_LENGTH)) {
      const symbol = character === LINE_END ? SYMBOLS[LINE_END] : (this.symbols[character.charCodeAt(0)] ?? OTHER);
      let child = node.children.get(symbol);
      if (!child) node.children.set(symbol, (child = { state: this.outputs.push(undefined) - 1, children: new Map() }));
      node = child;
    }
    (this.outputs[node.state] ??= []).push(position);
  }

  /** Fills in the transitions, breadth first. Where the trie has no edge, a state acts as its longest suffix does. */
  private link(root: TrieNode): void {
    const { transitions, symbolCount, outputs } = this;
    const queue = [{ node: root, suffix: START, entered: OTHER }];
    for (const { node, suffix, entered } of queue) {
      const { state, children } = node;
      const inherited = outputs[suffix];
      if (inherited) outputs[state] = inherited.concat(outputs[state] ?? []);
      const row = state * symbolCount;
      transitions.copyWithin(row, suffix * symbolCount, (suffix + 1) * symbolCount);
      children.forEach((child, symbol) => {
        queue.push({ node: child, suffix: transitions[row + symbol] ?? START, entered: symbol });
        transitions[row + symbol] = child.state;
      });
      // A run of digits or of blanks counts as one symbol.
      if (entered === SYMBOLS[DIGITS] || entered === SYMBOLS[BLANKS]) transitions[row + entered] = state;
    }
  }
}

function insertSorted(sorted: number[], value: number): void {
  if (sorted.includes(value)) return;
  let at = sorted.length;
  for (; at > 0 && (sorted[at - 1] ?? 0) > value; at--) sorted[at] = sorted[at - 1] ?? 0;
  sorted[at] = value;
}
