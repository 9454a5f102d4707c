import { detach } from '../../common/text.js';
import { RegexSet } from '../../input/prefilter/index.js';
import type { Draft, Edit, Level, Place } from '../../model/finding.js';
import type { ReadContext } from '../reader.js';
import { fixesOfEdits } from './drafts.js';
import { badReport, CUT_SHORT, linesOf, MAX_REPORT_BYTES, type Origin } from './formats.js';

const SEPARATOR = '|:|';
/** bacon's `{kind} {path}:{line}:{column} {message}`, with or without `{item-idx}: ` before it. */
const PLAIN_OPENING = String.raw`(?:\d+: )?(error|warning|test|info|note|notice|help) `;
const PLAIN = new RegExp(String.raw`^${PLAIN_OPENING}(\S.{0,4095}?):(\d+):(\d+)(?: |$)`);
/** bacon-ls: level, file, first and last line, first and last column; then message, rendering and replacement. */
const SPAN = /^([a-z][a-z: -]{0,40})\|:\|([^|]+)\|:\|(\d+)\|:\|(\d+)\|:\|(\d+)\|:\|(\d+)\|:\|/;
const FILE_NAME = /^(?:[A-Za-z]:)?[^\s:]+\.[A-Za-z]\w*$/;
const OPENS_RENDERING = /^(?:error|warning|note|help)(?:\[\w+\])?: /;
const RECORD = new RegexSet(SPAN, PLAIN);

interface Span {
  kind: string;
  place: Required<Place>;
  /** The fields after the place, which may run over many lines. */
  fields: string[];
  /** Its last field is still to come. */
  isOpen: boolean;
  firstLine: number;
}

export function looksLikeLocations(lines: readonly string[]): boolean {
  const filled = lines.filter((line) => line !== '');
  return SPAN.test(filled[0] ?? '') || (filled.length > 0 && filled.every((line) => PLAIN.test(line)));
}

export function readLocations(text: string, origin: Origin, context: ReadContext): void {
  const reader = new LocationsReader(context, true);
  let lineNumber = 0;
  for (const line of linesOf(text)) {
    if (reader.read(line, ++lineNumber) || line.trim() === '') continue;
    throw badReport(origin, `line ${lineNumber}`, '"level file:line:column message" or the bacon-ls form was expected');
  }
  reader.finish();
}

/** Reads bacon's exports. bacon-ls has a record for each span, so those of one diagnostic are joined again. */
export class LocationsReader {
  private span: Span | undefined;
  private spanLength = 0;
  private finding: Draft | undefined;
  private edits: Edit[] = [];
  private editsDescription = '';
  /** The first record that was cut short. */
  private cutLine: number | undefined;

  /** `isWholeFile`: there is no other text, so every line belongs to a record and a file need not exist. */
  constructor(
    private readonly context: ReadContext,
    private readonly isWholeFile: boolean,
  ) {}

  read(line: string, lineNumber: number): boolean {
    if (!this.span && !RECORD.test(line)) return false;
    const match = SPAN.exec(line);
    if (!match) return (this.span !== undefined && this.extend(this.span, line)) || this.readPlain(line);
    const [head, kind = '', path = '', ...numbers] = match;
    this.endSpan();
    const [first = 0, endLine = 0, column = 0, endColumn = 0] = numbers.map(Number);
    const place = { path: detach(path), line: first, column, endLine, endColumn };
    const fields = detach(line.slice(head.length)).split(SEPARATOR);
    this.span = { kind, place, fields, isOpen: lacksLastField(fields), firstLine: lineNumber };
    this.spanLength = 0;
    return true;
  }

  finish(): void {
    this.endSpan();
    this.endFinding();
    if (this.cutLine === undefined) return;
    throw badReport(
      { source: this.context.source, format: { title: 'a locations file' } },
      `line ${this.cutLine}`,
      CUT_SHORT,
    );
  }

  private extend(span: Span, line: string): boolean {
    const { fields } = span;
    const replaces = fields.at(-1) !== 'none';
    this.spanLength += line.length + 1;
    if ((span.isOpen || (this.isWholeFile && replaces)) && this.spanLength <= MAX_REPORT_BYTES) {
      const [first = '', ...others] = line.split(SEPARATOR, 3);
      fields.push(`${fields.pop() ?? ''}\n${first}`, ...others);
      if (others.length > 0) span.isOpen = lacksLastField(fields);
      return true;
    }
    // In mixed text this line may be more of the replacement, and half of one would break the code.
    if (replaces && !span.isOpen) fields[fields.length - 1] = 'none';
    this.endSpan();
    this.endFinding();
    return false;
  }

  private readPlain(text: string): boolean {
    const [head, kind = '', path = '', line, column] = PLAIN.exec(text) ?? [];
    if (head === undefined) return false;
    // Among other text, only an error is kept without its file, and only when that has the look of a file's name.
    const isKept = this.isWholeFile || (kind === 'error' && FILE_NAME.test(path));
    if (!isKept && this.context.repository.resolve(path, this.bases()) === undefined) return false;
    const place = { path: detach(path), line: Number(line), column: Number(column) };
    const said = detach(text.slice(head.length).trim());
    this.context.report(this.draftOf(kind, place, kind === 'test' ? `${said || 'A test'} failed` : said || kind));
    return true;
  }

  private endSpan(): void {
    const { span, finding } = this;
    if (!span) return;
    this.span = undefined;
    if (span.isOpen) this.cutLine ??= span.firstLine;
    const { kind, place, fields } = span;
    const message = fields[0] ?? '';
    // Older releases of bacon-ls ask for no rendering.
    const rendered = fields.length > 2 && fields[1] !== 'none' ? fields[1] : undefined;
    const replacement = span.isOpen || fields.at(-1) === 'none' ? undefined : fields.at(-1);
    const isChild = rendered === undefined && (kind === 'help' || (kind === 'note' && finding?.detail !== undefined));

    if (finding && rendered !== undefined && rendered === finding.detail) addSpan(finding, place);
    else if (!finding || !isChild) {
      this.endFinding();
      const rule = /^error\[(E\d+)\]/.exec(rendered ?? '')?.[1];
      this.finding = { ...this.draftOf(kind, place, message), rule, detail: rendered };
    } else if (replacement === undefined) finding.related?.push({ ...place, message });

    if (replacement === undefined) return;
    if (message !== this.editsDescription) this.endFix();
    this.editsDescription = message;
    this.edits.push({ ...place, text: replacement });
  }

  private endFix(): void {
    for (const fix of fixesOfEdits(this.edits, this.editsDescription, false)) this.finding?.fixes?.push(fix);
    this.edits = [];
  }

  private endFinding(): void {
    this.endFix();
    if (this.finding) this.context.report(this.finding);
    this.finding = undefined;
  }

  private draftOf(kind: string, place: Place, message: string): Draft {
    const level = levelOf(kind);
    // In Rust, any error stops the build.
    const blocking = kind === 'test' || (level === 'error' && place.path?.endsWith('.rs') === true);
    return { tool: this.context.tool, level, message, ...place, blocking, related: [], fixes: [], bases: this.bases() };
  }

  private bases(): string[] {
    return [...this.context.bases(), ...this.context.cargoBases(), this.context.repository.root];
  }
}

function levelOf(kind: string): Level {
  if (kind === 'test' || kind.startsWith('error')) return 'error';
  return kind === 'warning' ? 'warning' : 'notice';
}

function lacksLastField(fields: readonly string[]): boolean {
  return fields.length < 2 || (fields.length === 2 && OPENS_RENDERING.test(fields[1] ?? ''));
}

/** Adds another span of the same diagnostic. The rendering's first arrow tells which one is the primary. */
function addSpan(finding: Draft, place: Required<Place>): void {
  const arrow = /--> (.*)/.exec(finding.detail ?? '')?.[1];
  const isPrimary = arrow === `${place.path}:${place.line}:${place.column}`;
  const { path, line, column, endLine, endColumn } = isPrimary ? finding : place;
  finding.related?.push({ path, line, column, endLine, endColumn, message: 'Related code' });
  if (isPrimary) Object.assign(finding, place);
}
