import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { firstLine, stripEscapes } from '../common/text.js';
import type { Edit, Finding, Fix, Place } from '../model/finding.js';
import { pathInside } from '../paths/paths.js';
import type { OutputContext } from './output.js';

const SEPARATOR = '|:|';
const ABSENT = 'none';
/** bacon-ls takes a line that starts so for a new record, and trims the end of every line. */
const UNWRITABLE = /\n(?:warning|error|info|note|failure-note|help)|[^\S\n]$|\|:\||^none(?![^])/m;

type Range = Required<Place>;

/** The findings that have a file, in their ranked order. */
export function* renderLocations({ outcome, repository, settings }: OutputContext, file: string): Iterable<string> {
  // Editors disagree on what the paths of a file in a subfolder are relative to.
  const isInSubfolder = Boolean(pathInside(repository.root, realpathSync.native(dirname(file))));
  for (const finding of outcome.findings) {
    const { path, level, line = 1, column = 1 } = finding;
    if (path === undefined || /[\r\n]/.test(path)) continue;
    const shown = isInSubfolder ? join(repository.root, path) : path;
    if (settings['locations-format'] === 'plain')
      yield `${level} ${shown}:${line}:${column} ${firstLine(messageOf(finding))}\n`;
    else yield* spanRecords(finding, path, shown, repository.lines(path) ?? []);
  }
}

/** With the rule after the first line. The other lines are indented, so that none looks like a record. */
function messageOf({ message, rule }: Pick<Finding, 'message' | 'rule'>): string {
  const [headline = '', ...rest] = message.split(/\r\n?|\n/);
  return [rule === undefined ? headline : `${headline} [${rule}]`, ...rest]
    .map((line) => stripEscapes(line).replace(/[\x00-\x08\x0a-\x1f]/g, ' '))
    .join('\n  ')
    .replace(/\|(?=:\|)|\|(?=:$)/g, '| ');
}

/** A record holds one range and its replacement, so a fix of any other range gets a `help` record, as from rustc. */
function* spanRecords(finding: Finding, path: string, shown: string, lines: readonly string[]): Iterable<string> {
  const record = (kind: string, range: Range, message: string, replacement = ABSENT) => {
    const { line, endLine, column, endColumn } = range;
    const columns = [utf16Column(lines[line - 1], column), utf16Column(lines[endLine - 1], endColumn)];
    return `${[kind, shown, line, endLine, ...columns, message, ABSENT, replacement].join(SEPARATOR)}\n`;
  };
  const { level, line = 1, column = 1, endLine = line } = finding;
  const endColumn = finding.endColumn ?? Math.max(column, Array.from(lines[endLine - 1] ?? '').length + 1);
  const range = { path, line, column, endLine, endColumn };
  const fixes = (finding.fixes ?? []).flatMap((fix) => {
    const edit = asOneEdit(fix, path, lines);
    return edit ? [{ edit, message: fix.description }] : [];
  });
  const inPlace = fixes.find(
    ({ edit }) =>
      edit.line === line && edit.column === column && edit.endLine === endLine && edit.endColumn === endColumn,
  );
  yield record(level === 'notice' ? 'info' : level, range, messageOf(finding), inPlace?.edit.text);
  for (const fix of fixes) if (fix !== inPlace) yield record('help', fix.edit, messageOf(fix), fix.edit.text);
}

/** The language server protocol counts UTF-16 units, and bacon-ls passes columns on as they are. */
function utf16Column(line: string | undefined, column: number): number {
  const before = Array.from(line ?? '').slice(0, column - 1);
  return column + before.join('').length - before.length;
}

/** A fix's edits apply together, so they are joined with the code between them. Undefined if the form cannot hold it. */
function asOneEdit({ edits }: Fix, path: string, lines: readonly string[]): Edit | undefined {
  const [first, ...others] = edits.toSorted((a, b) => a.line - b.line || a.column - b.column);
  if (!first || edits.some((edit) => edit.path !== path)) return undefined;
  const joined = others.reduce(
    (sum, { endLine, endColumn, ...next }) => ({
      ...sum,
      endLine,
      endColumn,
      text: sum.text + codeBetween(sum, next, lines) + next.text,
    }),
    first,
  );
  let { text, endColumn } = joined;
  // Taking in the code that follows saves a replacement such as "mut " from being trimmed.
  for (const character of Array.from(lines[joined.endLine - 1] ?? '').slice(endColumn - 1)) {
    if (text !== ABSENT && !/[^\S\n]$/.test(text)) break;
    text += character;
    endColumn++;
  }
  text = text.replaceAll('\r\n', '\n');
  return UNWRITABLE.test(text) ? undefined : { ...joined, endColumn, text };
}

function codeBetween(before: Range, after: Pick<Range, 'line' | 'column'>, lines: readonly string[]): string {
  const spanned = lines.slice(before.endLine - 1, after.line);
  const cut = (line: string, index: number) =>
    Array.from(line)
      .slice(index === 0 ? before.endColumn - 1 : 0, index === spanned.length - 1 ? after.column - 1 : undefined)
      .join('');
  return spanned.map(cut).join('\n');
}
