import { InputError } from '../common/errors.js';
import { firstLine } from '../common/text.js';

/** Stands for the changed files. */
export const FILES = '{files}';

export interface Token {
  kind: 'word' | 'operator';
  /** As written, after a space if one came before it. */
  raw: string;
  /** Without quotes and escapes. */
  value: string;
  /** It is an operator, or holds a variable, a glob or something else that only a shell can expand. */
  expands: boolean;
}

const WORD = String.raw`(?:[^ \t\n|&;<>()'"\\]|'[^']*'|"(?:[^"\\]|\\.)*"|\\.?)+`;
const TOKEN = String.raw`(?<blank>(?:[ \t]|\\\n)*)(?:#[^\n]*|(?<end>\n|$)|(?<operator>[|&;<>()]+)|(?<word>${WORD}))`;
const WORD_PART = /'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|([^'"\\]+)/gs;

/** Splits text into lines of tokens by the shell's rules for quotes, comments and continued lines. */
export function tokenize(input: string, windows: boolean): Token[][] {
  const scanner = new RegExp(TOKEN, 'sy');
  let tokens: Token[] = [];
  const lines = [tokens];
  while (scanner.lastIndex < input.length) {
    const rest = input.slice(scanner.lastIndex);
    const groups = scanner.exec(input)?.groups;
    if (!groups) throw new InputError(`command: this quote is never closed: ${firstLine(rest).trim()}`);
    const { blank, end, operator, word } = groups;
    const space = blank ? ' ' : '';
    if (word !== undefined) {
      tokens.push({ kind: 'word', raw: space + word, ...unquote(word, windows) });
    } else if (operator !== undefined) {
      tokens.push({ kind: 'operator', raw: space + operator, value: operator, expands: true });
    } else if (end !== undefined && !awaitsCommand(tokens.at(-1))) {
      lines.push((tokens = []));
    }
  }
  return lines.filter((line) => line.length > 0);
}

function awaitsCommand(last: Token | undefined): boolean {
  return last?.kind === 'operator' && /(?:&&|\|)$/.test(last.value);
}

function unquote(word: string, windows: boolean): Pick<Token, 'value' | 'expands'> {
  let value = '';
  let expands = false;
  for (const [part, single, double, escaped, plain] of word.matchAll(WORD_PART)) {
    if (plain !== undefined) {
      expands ||= /[$`*?[{]|(?:^|=)~/.test(plain.replaceAll(FILES, ''));
      value += plain;
    } else if (double !== undefined) {
      expands ||= /[$`]/.test(double.replace(/\\./gs, ''));
      value += double.replace(/\\([$`"\\])|\\\n/g, '$1');
    } else if (escaped !== undefined) {
      if (escaped !== '\n') value += windows && !` '"`.includes(escaped) ? part : escaped;
    } else {
      value += single ?? '';
    }
  }
  return { value, expands };
}
