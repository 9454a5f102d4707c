import { InputError } from '../../common/errors.js';
import { MIB } from '../../common/files.js';

export type JsonFormat = 'sarif' | 'rdjson' | 'eslint-json';
export type XmlFormat = 'checkstyle' | 'junit';
export type ReportFormat = JsonFormat | XmlFormat | 'diff' | 'locations';

export const MAX_REPORT_BYTES = 256 * MIB;
export const MAX_DEPTH = 200;
/** A document has this many characters to show its kind. */
export const HEAD_LENGTH = 64 * 1024;

export const CUT_SHORT = 'it is cut short';
export const TOO_DEEP = `it is nested deeper than the limit of ${MAX_DEPTH} levels`;

const TITLES: Record<Origin['format'], string> = {
  lintpin: 'a lintpin report',
  sarif: 'SARIF',
  rdjson: 'rdjson',
  'eslint-json': 'ESLint JSON',
  checkstyle: 'Checkstyle XML',
  junit: 'JUnit XML',
  diff: 'a unified diff',
  locations: 'a locations file',
};

/** Which report is being read, for error messages. */
export interface Origin {
  source: string;
  format: ReportFormat | 'lintpin';
  /** The line of `source` that the text begins on. */
  firstLine: number;
}

/** `place` is such as `line 3, column 7` or `$.runs[0]`. */
export function badReport({ source, format }: Omit<Origin, 'firstLine'>, place: string, cause: string): InputError {
  return new InputError(
    `${source} cannot be read as ${TITLES[format]}: at ${place}, ${cause}. ` +
      'Check that the tool ran to its end and wrote this format.',
  );
}

export function tooLarge(source: string): InputError {
  return new InputError(
    `${source} holds a report larger than the limit of ${MAX_REPORT_BYTES / MIB} MiB. Split it into smaller reports.`,
  );
}

/** The line that `offset` is on, counting from 1. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

export function describeOffset(text: string, offset: number, firstLine = 1): string {
  const lineStart = offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1;
  return `line ${firstLine + lineAt(text, offset) - 1}, column ${offset - lineStart + 1}`;
}

/** The lines of a text, one at a time and without their ends. */
export function* linesOf(text: string): Generator<string> {
  // A lone CR can be a part of a diff's line, so it ends lines only where nothing else does.
  const lineEnd = text.includes('\n') ? '\n' : '\r';
  for (let start = 0; start < text.length;) {
    const found = text.indexOf(lineEnd, start);
    const end = found < 0 ? text.length : found;
    let cut = end;
    // PowerShell turns the CRLF of a tool's output into CR CR LF.
    while (cut > start && text[cut - 1] === '\r') cut--;
    yield text.slice(start, cut);
    start = end + 1;
  }
}

/** Follows a document that arrives in pieces, to tell its kind and find its end without building it. */
export interface Outline {
  /** Undefined while the kind is open, and `other` once the document looks like no report. */
  readonly kind: JsonFormat | XmlFormat | 'lintpin' | 'other' | undefined;
  readonly state: 'open' | 'closed' | 'broken';
  /** Reads a line or more from `start`. Returns where it stopped: the end of the text, of the document, or a fault. */
  feed(text: string, start?: number): number;
}
