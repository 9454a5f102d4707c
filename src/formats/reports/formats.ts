import { InputError } from '../../common/errors.js';
import { MIB } from '../../common/files.js';
import type { ReadContext } from '../reader.js';

/** Reads one whole report. Throws `InputError` for one that is not well formed. */
export type ReadDocument = (text: string, origin: Origin, context: ReadContext) => void;

/**
 * How the first value at each path of a document begins. Lists add nothing to a path, so `runs/tool` gives `{`, and
 * `version` gives `"2.1.0"`. The root's path is empty, and `runs/[]` is there when that list has a member. Of XML it
 * holds the root, its attributes and its first child: `results`, `results/@version`, `results/cppcheck`.
 */
export type Sketch = ReadonlyMap<string, string>;

/** How much a sketch stands for: the start of a document, a whole one among other text, or a whole file. */
export type Extent = 'start' | 'document' | 'file';

export interface Recogniser {
  syntax: 'json' | 'xml';
  /** A JSON document of this format has one of these keys, and an XML document one of these roots. */
  keys: readonly string[];
  recognises(sketch: Sketch, extent: Extent): boolean;
}

interface LinesRecogniser {
  syntax: 'lines';
  /** Whether a file that opens with these lines is in this format, and holds nothing else. */
  recognises(lines: readonly string[]): boolean;
}

export type ReportFormat = (Recogniser | LinesRecogniser) & {
  /** The value of the `format` setting. */
  name: string;
  /** Continues "cannot be read as". */
  title: string;
  /** A command that writes it, for the docs. */
  command?: string;
  /** Absent for lintpin's own report, which is a whole result rather than a list of findings. */
  load?: () => Promise<ReadDocument>;
};

export const MAX_REPORT_BYTES = 256 * MIB;
export const MAX_DEPTH = 200;
/** A document has this many characters to show its kind. */
export const HEAD_LENGTH = 64 * 1024;

export const CUT_SHORT = 'it is cut short';
export const TOO_DEEP = `it is nested deeper than the limit of ${MAX_DEPTH} levels`;

/** Which report is being read, for error messages. */
export interface Origin {
  source: string;
  format: { title: string; keys?: readonly string[] };
  /** The line of `source` that the text begins on. */
  firstLine: number;
}

/** `place` is such as `line 3, column 7` or `$.runs[0]`. */
export function badReport({ source, format }: Omit<Origin, 'firstLine'>, place: string, cause: string): InputError {
  return new InputError(
    `${source} cannot be read as ${format.title}: at ${place}, ${cause}. ` +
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

/** Follows a document that arrives in pieces, to sketch its start and find its end without building it. */
export interface Outline {
  readonly syntax: Recogniser['syntax'];
  readonly sketch: Sketch;
  readonly state: 'open' | 'closed' | 'broken';
  /** Reads a line or more from `start`. Returns where it stopped: the end of the text, of the document, or a fault. */
  feed(text: string, start?: number): number;
}

export function recognise(formats: readonly ReportFormat[], { syntax, sketch, state }: Outline, whole: Extent) {
  const extent = state === 'closed' ? whole : 'start';
  return formats.find((format) => format.syntax === syntax && format.recognises(sketch, extent));
}
