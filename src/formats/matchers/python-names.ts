// Places the findings of tools that name a Python module or object rather than a line of a file.
import type { Fields } from './format.js';

interface Source {
  path: string;
  lines(): readonly string[];
}

type FindSource = (path: string) => Source | undefined;

const DOCSTRING = /^(?:(.+):)?docstring of (\S+)$/;
const DEFINITION = /^(\s*)(?:async +def|def|class) +(\w+)/;
const OPENING_QUOTES = /^\s*[rRuU]?("""|'''|"|')(.*)$/;
/** How far a docstring can be from the first line of its definition. */
const MAX_SIGNATURE_LINES = 200;

/** `file` is a module's dotted name, or Sphinx's `[PATH:]docstring of NAME`, whose `line` counts from that docstring. */
export function placeOfPythonName({ file = '', line }: Fields, find: FindSource): Pick<Fields, 'file' | 'line'> {
  const [, printedPath, name] = DOCSTRING.exec(file) ?? [];
  if (name === undefined) return { file: moduleSource(file.split('.'), find)?.path ?? file, line };
  const parts = name.split('.');
  let source = printedPath === undefined ? undefined : find(printedPath);
  for (let length = parts.length; printedPath === undefined && !source && length > 0; length--)
    source = moduleSource(parts.slice(0, length), find);
  if (!source) return { file: printedPath ?? name, line: undefined };
  return { file: source.path, line: lineInFile(source, parts, Number(line))?.toString() };
}

function moduleSource(parts: readonly string[], find: FindSource): Source | undefined {
  return find(`${parts.join('/')}.py`) ?? find(`${parts.join('/')}/__init__.py`);
}

/** Undefined unless the file has that object once, with a docstring of that many lines. */
function lineInFile(source: Source, parts: readonly string[], lineInDocstring: number): number | undefined {
  const lines = source.lines();
  const definitions = definitionsOf(parts, lines);
  const moduleName = /([^\\/]+?)(?:[\\/]__init__)?\.py$/.exec(source.path.slice(-500))?.[1];
  const bodies = definitions.length === 0 && parts.at(-1) === moduleName ? [0] : definitions.map(bodyOf(lines));
  // Of a property's getter and setter, or of several overloads, only one usually has a docstring.
  const [docstring, other] = bodies.flatMap((body) => docstringAt(body, lines) ?? []);
  if (!docstring || other) return undefined;
  const index = docstring.first + lineInDocstring - 1;
  return lineInDocstring >= 1 && index <= docstring.last ? index + 1 : undefined;
}

/** The indexes of the lines that define the end of a dotted name, as `Cart.total` is the end of `shop.Cart.total`. */
function definitionsOf(parts: readonly string[], lines: readonly string[]): number[] {
  const open: { indent: number; name: string }[] = [];
  const matches = lines.flatMap((text, index) => {
    const [, indent, name] = DEFINITION.exec(text) ?? [];
    if (indent === undefined || name === undefined) return [];
    while ((open.at(-1)?.indent ?? -1) >= indent.length) open.pop();
    const depth = open.push({ indent: indent.length, name });
    return open.every((scope, level) => scope.name === parts.at(level - depth)) ? [{ index, depth }] : [];
  });
  const deepest = Math.max(...matches.map(({ depth }) => depth));
  return matches.filter(({ depth }) => depth === deepest).map(({ index }) => index);
}

/** Gives the index of the line after a definition's signature. */
function bodyOf(lines: readonly string[]): (definition: number) => number {
  return (definition) => {
    let brackets = 0;
    const signature = lines.slice(definition, definition + MAX_SIGNATURE_LINES);
    const last = signature.findIndex(
      (text) => (brackets += text.split(/[([]/).length - text.split(/[)\]]/).length) <= 0,
    );
    return last < 0 ? lines.length : definition + last + 1;
  };
}

/** The indexes of a docstring's first line of text, which Sphinx counts as line 1, and of its closing quotes. */
function docstringAt(body: number, lines: readonly string[]): { first: number; last: number } | undefined {
  const after = (from: number, test: (text: string) => boolean) =>
    lines.findIndex((text, at) => at >= from && test(text));
  const opening = after(body, (text) => !/^\s*(?:#|$)/.test(text));
  const [, quotes, rest = ''] = OPENING_QUOTES.exec(lines[opening] ?? '') ?? [];
  if (quotes === undefined) return undefined;
  const first = /^\\?$/.test(rest.trim()) ? after(opening + 1, (text) => text.trim() !== '') : opening;
  return { first, last: rest.includes(quotes) ? opening : after(opening + 1, (text) => text.includes(quotes)) };
}
