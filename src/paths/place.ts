import { describePlace } from '../common/findings.js';
import { firstLine, plural } from '../common/text.js';
import type { ColumnUnit, Draft, Edit, Finding, Fix, Place, Related } from '../model/finding.js';
import type { Repository } from '../model/repository.js';

/** The runner and GitHub's API keep positions in 32 bits. */
const MAX_POSITION = 2 ** 31 - 1;
const MAX_NAMED_CANDIDATES = 5;
const NONE = [] as const;

/** Turns a reader's draft into a finding: repository paths, columns in code points, and only valid ranges. */
export function placeDraft(draft: Draft, repository: Repository, defaultBases: readonly string[]): Finding {
  const bases = draft.bases ?? defaultBases;
  const place = locate(draft, repository, bases, draft.columnUnit);
  let related: Related[] | undefined;
  for (const other of draft.related ?? NONE) {
    const { path, line, column, endLine, endColumn } = locate(other, repository, bases, draft.columnUnit);
    (related ??= []).push({ path, line, column, endLine, endColumn, message: sayWhere(other, path) });
  }
  let fixes: Fix[] | undefined;
  for (const { description, safe, edits: printed } of draft.fixes ?? NONE) {
    const edits: Edit[] = [];
    for (const edit of printed) {
      const { path, line, column, endLine, endColumn } = locate(edit, repository, bases, draft.columnUnit);
      if (path && line && column && endLine && endColumn)
        edits.push({ path, line, column, endLine, endColumn, text: edit.text });
    }
    if (edits.length === 0 || edits.length < printed.length) continue;
    const isExact = draft.columnUnit !== 'bytes' || edits.every((edit) => isOnUtf8Lines(edit, repository));
    (fixes ??= []).push({ description, safe: safe && isExact, edits });
  }
  return {
    tool: draft.tool,
    level: draft.level,
    rule: draft.rule || undefined,
    message: sayWhere(draft, place.path),
    detail: draft.detail || undefined,
    path: place.path,
    line: place.line,
    column: place.column,
    endLine: place.endLine,
    endColumn: place.endColumn,
    url: draft.url !== undefined && /^https?:\/\//.test(draft.url) ? draft.url : undefined,
    blocking: draft.blocking,
    tags: draft.tags?.length ? draft.tags : undefined,
    fingerprint: draft.fingerprint,
    related,
    fixes,
    legs: draft.legs,
  };
}

/** Why a draft's path gave no place, when it could be one of several files. */
export function describeAmbiguity(draft: Draft, repository: Repository, bases: readonly string[]): string | undefined {
  const files = draft.path ? repository.candidates(draft.path, draft.bases ?? bases) : [];
  if (files.length < 2) return undefined;
  const others = files.length - MAX_NAMED_CANDIDATES;
  const named = [...files.slice(0, MAX_NAMED_CANDIDATES), ...(others > 0 ? [plural(others, 'other file')] : [])];
  return (
    `The path ${draft.path ?? ''} could be ${named.join(' or ')}, so its findings have no place. ` +
    'Set source-root or working-directory to say which is meant.'
  );
}

/** A finding that lost its file keeps, on its first line, where the tool put it. */
function sayWhere(printed: Place & { message: string }, path: string | undefined): string {
  if (!printed.path || path !== undefined) return printed.message;
  const headline = firstLine(printed.message);
  return `${headline} (at ${describePlace(printed)})${printed.message.slice(headline.length)}`;
}

function locate(
  printed: Place,
  repository: Repository,
  bases: readonly string[],
  unit: ColumnUnit = 'codePoints',
): Place {
  const path = printed.path ? repository.resolve(printed.path, bases) : undefined;
  if (path === undefined) return {};
  const place = validRange(path, printed);
  if (unit !== 'codePoints') convertColumns(place, unit, repository);
  return place;
}

/** A column in bytes cannot be converted on a line whose bytes were lost in decoding. */
function isOnUtf8Lines({ path, line, endLine }: Edit, repository: Repository): boolean {
  return [line, endLine].every((number) => !repository.lines(path)?.[number - 1]?.includes('\ufffd'));
}

function position(value: number | undefined): number | undefined {
  return value !== undefined && Number.isInteger(value) && value >= 1 && value <= MAX_POSITION ? value : undefined;
}

function validRange(path: string, printed: Place): Place {
  const line = position(printed.line);
  if (line === undefined) return { path };
  const column = position(printed.column);
  const endColumn = column === undefined ? undefined : position(printed.endColumn);
  const endLine = position(printed.endLine) ?? (endColumn === undefined ? undefined : line);
  const endsBeforeStart = (endLine ?? line) < line || (endLine === line && (endColumn ?? Infinity) < (column ?? 0));
  return endsBeforeStart ? { path, line, column } : { path, line, column, endLine, endColumn };
}

function convertColumns(place: Place, unit: ColumnUnit, repository: Repository): void {
  if (place.path === undefined || place.column === undefined) return;
  const lines = repository.lines(place.path);
  const convert = (line = 0, column: number) => codePointColumn(lines?.[line - 1] ?? '', column, unit);
  place.column = convert(place.line, place.column);
  if (place.endColumn !== undefined) place.endColumn = convert(place.endLine, place.endColumn);
}

function codePointColumn(line: string, column: number, unit: ColumnUnit): number {
  if (!/[^\0-\x7f]/.test(line)) return column;
  let unitsLeft = column - 1;
  let codePoints = 0;
  for (const character of line) {
    if (unitsLeft <= 0) break;
    unitsLeft -= unit === 'bytes' ? Buffer.byteLength(character) : character.length;
    codePoints++;
  }
  return codePoints + Math.max(0, unitsLeft) + 1;
}
