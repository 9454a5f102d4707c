import type { ColumnUnit, Draft, Edit, Level, Place } from '../../model/finding.js';
import type { ReadContext } from '../reader.js';
import { fixesOfEdits, reportedLevel } from './drafts.js';
import type { Origin } from './formats.js';
import type { JsonNode } from '../json-node.js';
import { jsonDocuments } from './json.js';
import { columnUnitOf, lengthIn, reportBases } from './sources.js';
import { hasUnsafeFix } from './unsafe-fixes.js';

/** Protobuf's JSON may give an enum by its number. */
const NUMBERED_LEVELS = [undefined, 'error', 'warning', 'notice'] as const;

/** Reads reviewdog's formats: rdjson is one document with a list, and rdjsonl has a diagnostic on each line. */
export function readRdjson(text: string, origin: Origin, context: ReadContext): void {
  // This is how rdjsonl says that nothing was found.
  if (text.trim() === '') return;
  const bases = reportBases(context);
  for (const document of jsonDocuments(text, origin)) {
    const diagnostics = isResult(document) ? document.get('diagnostics').items() : [document];
    for (const diagnostic of diagnostics) context.report({ ...draftOf(diagnostic, document, context), bases });
  }
}

/** Protobuf leaves an empty list out, so a result may have nothing but its source. */
function isResult(document: JsonNode): boolean {
  if (document.required().get('diagnostics').value !== undefined) return true;
  return Object.keys(document.value ?? {}).every((key) => key === 'source' || key === 'severity');
}

function draftOf(diagnostic: JsonNode, result: JsonNode, context: ReadContext): Draft {
  const toolOf = (owner: JsonNode) => owner.get('source').get('name').string();
  const tool = toolOf(diagnostic) || toolOf(result) || context.tool;
  const columnUnit = columnUnitOf(tool, 'bytes');
  const place = placeOf(diagnostic.get('location'));
  const { path } = place;
  const code = diagnostic.get('code');
  const mayBeSafe = !hasUnsafeFix(tool, code.get('value').string());
  const suggestions = diagnostic.get('suggestions').items();
  const edits = path ? suggestions.map((suggestion) => editOf(suggestion, path, columnUnit, context)) : [];
  const related = diagnostic.get('related_locations').optional() ?? diagnostic.get('relatedLocations');
  return {
    tool,
    level: levelOf(diagnostic, context) ?? levelOf(result, context) ?? 'warning',
    rule: code.get('value').string(),
    message: diagnostic.get('message').requiredString(),
    ...place,
    url: code.get('url').string(),
    blocking: false,
    related: related.items().map((other) => ({
      ...placeOf(other.get('location')),
      message: other.get('message').string() ?? 'Related code',
    })),
    fixes: edits.every((edit) => edit !== undefined)
      ? fixesOfEdits(edits, 'Apply the suggestion', mayBeSafe)
      : undefined,
    columnUnit,
  };
}

function levelOf(owner: JsonNode, context: ReadContext): Level | undefined {
  const severity = owner.get('severity');
  const word = severity.text();
  if (word === '' || word === '0' || word === 'UNKNOWN_SEVERITY') return undefined;
  return NUMBERED_LEVELS[Number(word)] ?? reportedLevel(word, context);
}

function placeOf(location: JsonNode): Place {
  return { path: location.get('path').string(), ...rangeOf(location.get('range')) };
}

function rangeOf(range: JsonNode): Place {
  // Protobuf writes 0 for an unknown number.
  const read = (side: string, key: string) => range.get(side).get(key).number() || undefined;
  return {
    line: read('start', 'line'),
    column: read('start', 'column'),
    endLine: read('end', 'line'),
    endColumn: read('end', 'column'),
  };
}

function editOf(suggestion: JsonNode, path: string, unit: ColumnUnit, context: ReadContext): Edit | undefined {
  const { line, column, endLine = line, endColumn } = rangeOf(suggestion.get('range'));
  const text = suggestion.get('text').string() ?? '';
  if (line === undefined || endLine === undefined) return undefined;
  if (column !== undefined || endColumn !== undefined) {
    return {
      path,
      line,
      column: column ?? 1,
      endLine,
      endColumn: endColumn ?? (endLine > line ? 1 : (column ?? 1)),
      text,
    };
  }
  // With no columns, the text stands for whole lines, and no text removes them.
  const file = context.repository.resolve(path, reportBases(context));
  const lines = file === undefined ? [] : (context.repository.lines(file) ?? []);
  const last = lines[endLine - 1];
  if (last === undefined) return undefined;
  if (text === '' && endLine < lines.length) return { path, line, column: 1, endLine: endLine + 1, endColumn: 1, text };
  return { path, line, column: 1, endLine, endColumn: lengthIn(unit, last) + 1, text };
}
