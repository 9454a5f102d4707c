import { posix } from 'node:path';
import type { Repository } from '../../../model/repository.js';

// rustdoc joins an item's documentation into one text: its comments, the files that it includes and, for a module, the
// comments inside. A doctest's name gives the line where that text starts plus the example's offset in it, which is a
// line of the named file only when the text is all in one run of comments. So the text is put together again here.

export const DOC_COMMENT = /^\s*\/\/[/!] ?/;
const FENCE = /^[\s>]*(?:```|~~~)/;
const INDENTED = /^(?: {4}|\t)/;
const STRING = String.raw`r(?<hashes>#+)"[^]*?"\k<hashes>|"[^"\\]*(?:\\[^][^"\\]*)*"`;
const PIECE = new RegExp(
  String.raw`^[ \t]*(?:\/\/(?<comment>[/!])(?!\/) ?(?<text>.*)|\/\*(?<block>[*!])(?!\*)(?<body>[^]*?)\*\/|` +
    String.raw`#(?<bang>!?)\[(?<attribute>(?:${STRING}|[^\]"])*)\]|(?<code>(?!\/\/)\S.*))`,
  'gm',
);

/** A line of documentation, without its comment marks. `file` is a repository path. */
export interface DocLine {
  file: string;
  line: number;
  text: string;
}

/** One example: the line that opens it, and its code. */
export interface Example {
  opening: DocLine;
  code: DocLine[];
}

/** The documentation of one item. */
interface Docs {
  start: number;
  isInner: boolean;
  lines: DocLine[];
  /** The first line of the item that outer documentation stands on. */
  item?: string;
}

/** The example that rustdoc calls `file - item (line N)`. */
export function findExample(repository: Repository, file: string, item: string, line: number): Example | undefined {
  const own = linesOf(repository, file).map((row) => ({ ...row, text: row.text.replace(DOC_COMMENT, '') }));
  if (!file.endsWith('.rs')) return exampleAt(own, line - 1);
  const name = /\w*$/.exec(item.replace(/<.*>$/, ''))?.[0] ?? '';
  const isNamed = (docs: Docs) =>
    docs.isInner
      ? name === '' || file.endsWith(`/${name}.rs`) || file.endsWith(`/${name}/mod.rs`)
      : docs.item?.split(/\W+/).includes(name === '' ? 'doctest' : name);
  const found = docsIn(repository, file).flatMap((docs, index, all) => {
    const lines = [...docs.lines, ...moduleDocs(repository, file, docs, all[index + 1])];
    const example = exampleAt(lines, line - docs.start);
    return example ? [{ example, isNamed: isNamed(docs) }] : [];
  });
  const named = found.filter((candidate) => candidate.isNamed);
  if (named.length === 1) return named[0]?.example;
  if (FENCE.test(own[line - 1]?.text ?? '')) return exampleAt(own, line - 1);
  return found.length === 1 ? found[0]?.example : undefined;
}

function exampleAt(lines: readonly DocLine[], index: number): Example | undefined {
  const opening = lines[index];
  if (!opening) return undefined;
  const isFenced = FENCE.test(opening.text);
  if (!isFenced && !(INDENTED.test(opening.text) && !lines[index - 1]?.text.trim())) return undefined;
  const rest = lines.slice(isFenced ? index + 1 : index);
  const end = rest.findIndex(({ text }) => (isFenced ? FENCE.test(text) : text !== '' && !INDENTED.test(text)));
  const code = rest.slice(0, end < 0 ? undefined : end).map((row) => ({
    ...row,
    text: (isFenced ? row.text : row.text.replace(INDENTED, '')).replace(/^\s*# /, ''),
  }));
  return { opening, code };
}

function docsIn(repository: Repository, file: string): Docs[] {
  const source = repository.lines(file)?.join('\n') ?? '';
  const all: Docs[] = [];
  let open: Docs | undefined;
  let [line, counted] = [1, 0];
  for (const { index, groups = {} } of source.matchAll(PIECE)) {
    const { comment, text = '', block, body = '', bang, attribute, code } = groups as Partial<Record<string, string>>;
    line += source.slice(counted, index).split('\n').length - 1;
    counted = index;
    const value = attribute === undefined ? undefined : /\bdoc\s*=\s*([^]*)/.exec(attribute);
    // The macro of the doc-comment crate stands for an item with a file as its documentation.
    const tested = code === undefined ? undefined : /\bdoctest!\s*\(\s*("[^"]*")/.exec(code)?.[1];
    let lines: DocLine[] | undefined;
    if (comment) lines = [{ file, line, text }];
    else if (block) lines = trimmed(rowsOf(body.replace(/^[ \t]*\* ?/gm, ''), file, line));
    else if (value || tested) lines = valueLines(repository, file, line, value?.[1] ?? `include_str!(${tested ?? ''})`);

    const isInner = (comment ?? block ?? bang) === '!';
    if (lines && open?.isInner !== isInner) {
      const start = line + (value ? value.input.slice(0, value.index).split('\n').length - 1 : 0);
      all.push((open = { start, isInner, lines: [] }));
    }
    for (const row of lines ?? []) open?.lines.push(row);
    if (code !== undefined) {
      if (open && !open.isInner) open.item = code;
      open = undefined;
    }
  }
  return all;
}

/** The lines of `doc = VALUE`, which is a string or `include_str!`. */
function valueLines(repository: Repository, file: string, line: number, value: string): DocLine[] {
  if (!/^(?:\w*::)*include_str!/.test(value)) {
    return trimmed(rowsOf(/"([^]*)"/.exec(value)?.[1] ?? '', file, line));
  }
  const folder = posix.join(repository.root, posix.dirname(file));
  const literals = [...value.matchAll(/"([^"]*)"/g)].map(([, literal = '']) => literal);
  const path = literals.map((literal) => (literal === 'CARGO_PKG_README' ? 'README.md' : literal)).join('');
  const inPackage = path.replace(/^CARGO_MANIFEST_DIR\/?/, '');
  const packageFolder = folder.replace(/\/src(?:\/(?!.*\/src(?:\/|$)).*)?$/, '');
  const included = repository.fileAt(inPackage, [inPackage === path ? folder : packageFolder]);
  return included === undefined ? [] : trimmed(linesOf(repository, included));
}

/** The inner documentation of the module that `docs` stands on. `next` is what follows in the same file. */
function moduleDocs(repository: Repository, file: string, docs: Docs, next: Docs | undefined): DocLine[] {
  const [, name, opener] = /\bmod\s+(?:r#)?(\w+)\s*([;{])/.exec(docs.item ?? '') ?? [];
  if (name === undefined) return [];
  const folders = [file.slice(0, -'.rs'.length), posix.dirname(file)].map((path) => posix.join(repository.root, path));
  const child = repository.fileAt(`${name}.rs`, folders) ?? repository.fileAt(`${name}/mod.rs`, folders);
  const inner = opener === '{' ? next : child === undefined ? undefined : docsIn(repository, child)[0];
  return inner?.isInner ? inner.lines : [];
}

function linesOf(repository: Repository, file: string): DocLine[] {
  return (repository.lines(file) ?? []).map((text, index) => ({ file, line: index + 1, text }));
}

function rowsOf(text: string, file: string, firstLine: number): DocLine[] {
  return text.split('\n').map((row, index) => ({ file, line: firstLine + index, text: row }));
}

/** rustdoc drops the first and the last line of a longer piece when they are empty. */
function trimmed(lines: DocLine[]): DocLine[] {
  if (lines.length === 1) return lines;
  const whole = lines.at(-1)?.text.trim() === '' ? lines.slice(0, -1) : lines;
  return whole[0]?.text === '' ? whole.slice(1) : whole;
}
