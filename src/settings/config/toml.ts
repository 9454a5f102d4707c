import { ParseError, parseTOML, type AST } from 'toml-eslint-parser';
import { InputError } from '../../common/errors.js';

export interface TomlTable {
  kind: 'table';
  line: number;
  entries: Map<string, TomlValue>;
}

/** A TOML value that knows its line, which is that of its key if it has one. */
export type TomlValue =
  | TomlTable
  | { kind: 'array'; line: number; items: TomlValue[] }
  | { kind: 'string' | 'integer' | 'float' | 'boolean' | 'date'; line: number; text: string };

/** A mistake on a line of a file that its catcher names. */
export class LineError extends InputError {
  constructor(
    readonly line: number,
    message: string,
  ) {
    super(message);
  }
}

/** Runs `work`, and names the file and the line in its mistakes. */
export function inFile<Result>(fileName: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof LineError ? new InputError(`${fileName}:${error.line}: ${error.message}`) : error;
  }
}

/** Runs `work`, and puts its mistakes on `line` unless they have a line already. */
export function onLine<Result>(line: number, work: () => Result, prefix = ''): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new LineError(error instanceof LineError ? error.line : line, prefix + error.message);
  }
}

export function readToml(text: string): TomlTable {
  const root = emptyTable(1);
  for (const node of parseSyntax(text).body[0].body) {
    if (node.type === 'TOMLKeyValue') fill(root, [node]);
    else fill(tableAt(root, node.resolvedKey, node.loc.start.line), node.body);
  }
  return root;
}

export function parseSyntax(text: string): AST.TOMLProgram {
  try {
    return parseTOML(text.replace(/\r\n?/g, '\n'), { tomlVersion: '1.1' });
  } catch (error) {
    if (error instanceof RangeError) throw new LineError(1, 'its arrays or tables are nested too deeply.');
    if (!(error instanceof ParseError)) throw error;
    const cause = `this is not valid TOML: ${error.message.replace(/\.$/, '')} (column ${error.column + 1}).`;
    throw new LineError(
      error.lineNumber,
      cause + adviceOn(error.message, text.split(/\r\n?|\n/)[error.lineNumber - 1]),
    );
  }
}

function adviceOn(message: string, line = ''): string {
  if (/escape/i.test(message)) return " Put text with backslashes in 'single quotes'.";
  if (/[\u00a0\u200b\u3000]/.test(line)) return ' Replace the invisible Unicode space with a plain one.';
  if (/[‘’“”]/.test(line)) return ' Use straight quotes, not curly ones.';
  if (/^\s*(?:- )?[\w-]+\s*:/.test(line)) return ' Write key = "value", not key: value.';
  if (/^\s*[\w-]+\s*=\s*[^\s"'[{]/.test(line) && !/multiple times/.test(message)) return ' Put text in quotes.';
  return '';
}

function emptyTable(line: number): TomlTable {
  return { kind: 'table', line, entries: new Map() };
}

/** Walks a path of keys and array indexes, making what is not there yet. The parser has refused every conflict. */
function tableAt(start: TomlTable, path: readonly (string | number)[], line: number): TomlTable {
  const here = path.reduce<TomlValue>((parent, key, index) => {
    const made: TomlValue = typeof path[index + 1] === 'number' ? { kind: 'array', line, items: [] } : emptyTable(line);
    if (parent.kind === 'array') return (parent.items[Number(key)] ??= made);
    if (parent.kind !== 'table') return parent;
    const child = parent.entries.get(String(key)) ?? made;
    parent.entries.set(String(key), child);
    return child;
  }, start);
  if (here.kind !== 'table') throw new LineError(line, `${path.join('.')} already has a value. Keep one of the two.`);
  return here;
}

function fill(table: TomlTable, pairs: readonly AST.TOMLKeyValue[]): TomlTable {
  for (const { key, value, loc } of pairs) {
    const path = key.keys.map((part) => (part.type === 'TOMLBare' ? part.name : part.value));
    const name = path.pop() ?? '';
    tableAt(table, path, loc.start.line).entries.set(name, valueOf(value));
  }
  return table;
}

function valueOf(node: AST.TOMLContentNode): TomlValue {
  const { line } = node.loc.start;
  if (node.type === 'TOMLArray') return { kind: 'array', line, items: node.elements.map(valueOf) };
  if (node.type === 'TOMLInlineTable') return fill(emptyTable(line), node.body);
  if ('datetime' in node) return { kind: 'date', line, text: node.datetime };
  return { kind: node.kind, line, text: String(node.kind === 'integer' ? node.bigint : node.value) };
}
