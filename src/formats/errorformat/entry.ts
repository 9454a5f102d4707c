import { detach } from '../../common/text.js';
import type { Draft } from '../../model/finding.js';
import { levelOfWord } from '../level-words.js';
import type { ReadContext } from '../reader.js';
import type { Conversion, Format } from './format.js';

const TAB_STOP = 8;
/** Keeps memory level when a `%C` pattern takes a whole log. */
const MAX_MESSAGE = 65_536;

/** What Vim calls a quickfix entry. As there, 0 and empty text mean unknown. */
export interface QuickfixEntry {
  file: string;
  bases?: readonly string[];
  line: number;
  endLine: number;
  column: number;
  endColumn: number;
  /** The columns count screen cells, not bytes. */
  onScreen: boolean;
  type: string;
  code: string;
  message: string;
  /** `%s`: the text of the line that is meant. */
  search: string;
  /** The output line that began it. */
  source: string;
}

export function captured(format: Format, match: RegExpExecArray, conversion: Conversion): string | undefined {
  const group = format.groups[conversion];
  return group === undefined ? undefined : match[group];
}

function advance(width: number, character: string): number {
  return character === '\t' ? width + TAB_STOP - (width % TAB_STOP) : width + 1;
}

export function entryOf(format: Format, match: RegExpExecArray): QuickfixEntry {
  const text = (conversion: Conversion) => captured(format, match, conversion) ?? '';
  const pointer = captured(format, match, 'p');
  const screenColumn = Number(text('v')) || (pointer?.split('').reduce(advance, 0) ?? -1) + 1;
  return {
    file: text('f'),
    line: Number(text('l')),
    endLine: Number(text('e')),
    column: screenColumn || Number(text('c')),
    endColumn: Number(text('k')),
    onScreen: screenColumn > 0,
    type: text('t') || ('EWIN'.includes(format.prefix) ? format.prefix : ''),
    code: format.letterInCode ? text('t') + text('n') : text('n'),
    message: format.flag === '+' ? match.input : text('m'),
    search: text('s'),
    source: match.input,
  };
}

/** A continuation adds to the message, and fills in only what is still unknown. */
export function extend(entry: QuickfixEntry, more: QuickfixEntry): void {
  if (more.message && entry.message.length < MAX_MESSAGE) {
    entry.message += `\n${detach(more.message)}`;
    if (entry.message.length >= MAX_MESSAGE) entry.message += '\n…';
  }
  if (!entry.file) [entry.file, entry.bases] = [more.file, more.bases];
  if (!entry.column) [entry.column, entry.onScreen] = [more.column, more.onScreen];
  entry.line ||= more.line;
  entry.endLine ||= more.endLine;
  entry.endColumn ||= more.endColumn;
  entry.type ||= more.type;
  entry.code ||= more.code;
}

/** The character that covers a screen column. Those past the line's end are one cell each. */
function characterColumn(line: string, screenColumn: number): number {
  let width = 0;
  let column = 0;
  for (const character of line) {
    if (width >= screenColumn) break;
    width = advance(width, character);
    column++;
  }
  return column + Math.max(0, screenColumn - width);
}

export function toDraft(
  entry: QuickfixEntry,
  context: ReadContext,
  linkTo: (code: string) => string | undefined,
): Draft {
  const { repository } = context;
  const bases = entry.bases ?? context.bases();
  const needsSource = entry.file && (entry.onScreen || entry.search);
  const path = needsSource ? repository.resolve(entry.file, bases) : undefined;
  const lines = (path === undefined ? undefined : repository.lines(path)) ?? [];
  const line = (entry.search && lines.indexOf(entry.search) + 1) || entry.line;
  const convert = (column: number, on: number) =>
    entry.onScreen ? characterColumn(lines[on - 1] ?? '', column) : column;
  const rule = entry.code ? detach(entry.code) : undefined;
  return {
    tool: context.tool,
    level: levelOfWord(entry.type) ?? 'error',
    rule,
    message: detach(entry.message.trim() || entry.search.trim() || entry.source.trim()),
    path: entry.file ? detach(entry.file) : undefined,
    line: line || undefined,
    column: convert(entry.column, line) || undefined,
    endLine: entry.endLine || undefined,
    endColumn: convert(entry.endColumn, entry.endLine || line) || undefined,
    url: rule && linkTo(rule),
    blocking: false,
    bases,
    columnUnit: entry.onScreen ? 'codePoints' : 'bytes',
  };
}
