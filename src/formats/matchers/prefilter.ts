import { BLANKS, DIGITS, LINE_END, type Literals } from './literals.js';

/** The start of a longer literal is selective enough, and keeps the automaton small. */
const MAX_LITERAL_LENGTH = 20;
/** Up to this many literals, one regex rules a line out several times sooner than the automaton does. */
const MAX_REGEX_LITERALS = 40;
const FEW_LITERALS = 12;
const NONE: readonly never[] = [];

/** Tells which of many regexes may match a line, from the literals that each requires. */
export class Prefilter<Item> {
  /** The positions in `items` of those that require no literal. */
  private readonly unfiltered: number[] = [];
  private readonly automaton: Automaton;
  private readonly anyLiteral: RegExp | undefined;

  constructor(
    private readonly items: readonly Item[],
    literalsOf: (item: Item) => Literals,
  ) {
    const keys: Key[] = [];
    for (const [position, literals] of items.map(literalsOf).entries()) {
      if (literals.includes('')) this.unfiltered.push(position);
      else for (const text of literals) keys.push({ text: text.slice(0, MAX_LITERAL_LENGTH), position });
    }
    this.automaton = new Automaton(keys);
    this.anyLiteral = keys.length <= 4 * MAX_REGEX_LITERALS ? anyOfLiterals(keys.map(({ text }) => text)) : undefined;
  }

  /** The items that may match the line, in their order. */
  candidates(line: string): readonly Item[] {
    const isRuledOut = this.anyLiteral?.test(line) === false;
    if (isRuledOut && this.unfiltered.length === 0) return NONE;
    const positions = this.unfiltered.slice();
    if (!isRuledOut) this.automaton.search(line, positions);
    return positions.map((position) => this.items[position] as Item);
  }
}

/** A regex that matches at least the lines which hold one of these. Undefined when that would not be a quick test. */
export function anyOfLiterals(literals: Literals): RegExp | undefined {
  // Each alternative slows the regex, so many literals are cut down to the parts that they are likely to share.
  const shared = (text: string) => (/: /.exec(text) ?? /error|[A-Za-z]{5,}/.exec(text))?.[0] ?? text;
  const texts = [...new Set(literals.length > FEW_LITERALS ? literals.map(shared) : literals)];
  const needed = texts.filter((text) => !texts.some((other) => other !== text && text.includes(other)));
  if (needed.includes('') || needed.length > MAX_REGEX_LITERALS) return undefined;
  return new RegExp(needed.map(sourceOf).join('|') || '[]');
}

/** A literal, and the position of the item that requires it. */
interface Key {
  text: string;
  position: number;
}

function sourceOf(text: string): string {
  return text.replace(/\W|0/g, (character, at: number) => {
    if (character === LINE_END) return at === 0 ? '^' : '$';
    const run = at === 0 || at === text.length - 1 ? '' : '+';
    return character === DIGITS
      ? `\\d${run}`
      : character === BLANKS
        ? `\\s${run}`
        : character.replace(/[$()*+.?[\\\]^{|}]/, '\\$&');
  });
}

/** All that `\s` matches. */
const BLANK_CHARACTERS =
  ' \t\n\v\f\r\xa0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000\ufeff';
// The automaton reads symbols. These four are fixed, and each other character of a literal gets its own.
const [OTHER_SYMBOL, DIGIT_SYMBOL, BLANK_SYMBOL, LINE_END_SYMBOL] = [0, 1, 2, 3];
const START = 0;

interface TrieNode {
  state: number;
  /** By symbol. */
  children: Map<number, TrieNode>;
}

/** Aho-Corasick: one pass over a line finds all literals, so its cost does not depend on how many there are. */
class Automaton {
  /** By character code. */
  private readonly symbols = new Uint16Array(0x10000);
  private symbolCount = LINE_END_SYMBOL + 1;
  /** The next state, at `state * symbolCount + symbol`. */
  private readonly transitions: Int32Array;
  /** By state: the positions of the keys that end there. */
  private readonly outputs: (number[] | undefined)[] = [undefined];

  constructor(keys: readonly Key[]) {
    for (const digit of '0123456789') this.symbols[digit.charCodeAt(0)] = DIGIT_SYMBOL;
    for (const blank of BLANK_CHARACTERS) this.symbols[blank.charCodeAt(0)] = BLANK_SYMBOL;
    const root: TrieNode = { state: START, children: new Map() };
    for (const key of keys) this.add(root, key);
    this.transitions = new Int32Array(this.outputs.length * this.symbolCount);
    this.link(root);
  }

  /** Adds the positions of the keys that the line holds to a sorted list. */
  search(line: string, found: number[]): void {
    const { symbols, symbolCount, transitions, outputs } = this;
    let state = START;
    for (let at = -1, end = line.length; at <= end; at++) {
      const symbol = at < 0 || at === end ? LINE_END_SYMBOL : (symbols[line.charCodeAt(at)] ?? OTHER_SYMBOL);
      state = transitions[state * symbolCount + symbol] ?? START;
      const positions = outputs[state];
      if (positions !== undefined) for (const position of positions) insertSorted(found, position);
    }
  }

  private add(root: TrieNode, { text, position }: Key): void {
    let node = root;
    for (const character of text) {
      const symbol =
        character === LINE_END ? LINE_END_SYMBOL : (this.symbols[character.charCodeAt(0)] ||= this.symbolCount++);
      let child = node.children.get(symbol);
      if (!child) node.children.set(symbol, (child = { state: this.outputs.push(undefined) - 1, children: new Map() }));
      node = child;
    }
    (this.outputs[node.state] ??= []).push(position);
  }

  /** Fills in the transitions, breadth first. Where the trie has no edge, a state acts as its longest suffix does. */
  private link(root: TrieNode): void {
    const { transitions, symbolCount, outputs } = this;
    const queue = [{ node: root, suffix: START, entered: OTHER_SYMBOL }];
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
      if (entered === DIGIT_SYMBOL || entered === BLANK_SYMBOL) transitions[row + entered] = state;
    }
  }
}

function insertSorted(sorted: number[], value: number): void {
  if (sorted.includes(value)) return;
  let at = sorted.length;
  for (; at > 0 && (sorted[at - 1] ?? 0) > value; at--) sorted[at] = sorted[at - 1] ?? 0;
  sorted[at] = value;
}
