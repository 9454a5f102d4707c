import { InputError } from '../../common/errors.js';
import { detach } from '../../common/text.js';
import type { LineReader, ReadContext } from '../reader.js';
import { HEAD_LENGTH, MAX_REPORT_BYTES, tooLarge, type Origin, type Outline, type ReportFormat } from './formats.js';
import { JsonOutline } from './json-outline.js';
import { LocationsReader } from './locations.js';
import { LOADERS, type ReadDocument } from './read-report.js';
import { XmlOutline } from './xml-outline.js';

const JSON_OPENING = /^(?:\{\s*(?:"(?!reason")|$)|\[\s*(?:\{|$))/;
/** Spares the lines of a JSON log a closer look: a report on one line has one of these keys. */
const REPORT_KEY = /"(?:\$schema|runs|diagnostics|location|filePath)"/;
const XML_OPENING = /^<(?:\?xml\s|(?:checkstyle|testsuites?)(?:\s+[\w:.-]+\s*=|\s*\/?>\s*(?:<|$)|\s*$))/;
/** Until a document shows its kind, the log is held up. */
const MAX_UNDECIDED_LINES = 500;

interface Candidate {
  outline: Outline;
  lines: string[];
  length: number;
  firstLine: number;
  format?: ReportFormat;
}

/** Picks reports out of a stream by their content. Lines that it took in error go to `release`, in order. */
export function reportCapture(context: ReadContext, release: (line: string) => void): LineReader {
  return new ReportCapture(context, release);
}

class ReportCapture implements LineReader {
  private readonly locations: LocationsReader;
  private readonly documents: { text: string; origin: Origin & { format: ReportFormat } }[] = [];
  private candidate: Candidate | undefined;
  private lineNumber = 0;
  private captured = 0;
  /** The line after the last rdjson document. A broken line there belongs to the same report. */
  private afterRdjson = 0;

  constructor(
    private readonly context: ReadContext,
    private readonly release: (line: string) => void,
  ) {
    this.locations = new LocationsReader(context, false);
  }

  read(line: string): boolean {
    this.lineNumber++;
    return this.candidate ? this.extend(this.candidate, line) : this.begin(line);
  }

  interrupt(): void {
    this.lineNumber++;
  }

  async finish(): Promise<void> {
    if (this.candidate?.format) this.keep(this.candidate, this.candidate.format);
    else if (this.candidate) this.giveBack(this.candidate);
    let fault = this.captured > MAX_REPORT_BYTES ? tooLarge(this.context.source) : undefined;
    // One bad report does not hide the findings of the others.
    const attempt = (read: () => void) => {
      try {
        read();
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        fault ??= error;
      }
    };
    const readers = new Map<ReportFormat, ReadDocument>();
    for (const { text, origin } of this.documents.splice(0)) {
      const read = readers.get(origin.format) ?? (await LOADERS[origin.format]());
      readers.set(origin.format, read);
      attempt(() => {
        read(text, origin, this.context);
      });
    }
    attempt(() => {
      this.locations.finish();
    });
    if (fault) throw fault;
  }

  private begin(line: string): boolean {
    if (this.locations.read(line, this.lineNumber)) return true;
    const first = line.charAt(0);
    if (first !== '{' && first !== '[' && first !== '<') return false;
    if (!(first === '<' ? XML_OPENING : JSON_OPENING).test(line)) return false;
    if (first === '{' && line.endsWith('}') && !REPORT_KEY.test(line)) return false;
    const outline = first === '<' ? new XmlOutline() : new JsonOutline();
    this.candidate = { outline, lines: [], length: 0, firstLine: this.lineNumber };
    return this.extend(this.candidate, line);
  }

  private extend(candidate: Candidate, whole: string): boolean {
    const { outline } = candidate;
    const end = outline.feed(whole);
    candidate.length += end + 1;
    if (!candidate.format && !this.mayBeReport(candidate)) {
      this.giveBack(candidate);
      return candidate.lines.length > 0 && this.begin(whole);
    }
    this.captured += candidate.format ? end + 1 : 0;
    const line = outline.state === 'closed' ? whole.slice(0, end) : whole;
    if (this.captured <= MAX_REPORT_BYTES || !candidate.format) candidate.lines.push(line);
    else candidate.lines.length = 0;
    if (outline.state === 'open' || !candidate.format) return true;

    this.keep(candidate, candidate.format);
    // What broke a report is often the tool's last words, so the log shows it.
    if (outline.state === 'broken' && candidate.lines.length > 1) return this.begin(whole);
    const rest = whole.slice(line.length).trimStart();
    if (rest) this.readRest(rest);
    return true;
  }

  /** What follows a document on its last line. Documents in a row stay together, so that this does not recurse. */
  private readRest(rest: string): void {
    const last = this.documents.at(-1);
    if (last && JSON_OPENING.test(rest) && /[}\]]$/.test(rest) && !last.text.startsWith('<')) {
      last.text += rest;
      this.captured += rest.length;
    } else this.release(rest);
  }

  private mayBeReport(candidate: Candidate): boolean {
    const { kind, state } = candidate.outline;
    if (kind === 'other' || kind === 'lintpin') return false;
    const isCutDiagnostic = candidate.firstLine === this.afterRdjson && candidate.lines.length === 0;
    candidate.format = kind ?? (isCutDiagnostic && state === 'broken' ? 'rdjson' : undefined);
    if (candidate.format) return true;
    return state === 'open' && candidate.length <= HEAD_LENGTH && candidate.lines.length < MAX_UNDECIDED_LINES;
  }

  private keep({ lines, firstLine }: Candidate, format: ReportFormat): void {
    this.candidate = undefined;
    if (format === 'rdjson') this.afterRdjson = this.lineNumber + 1;
    if (this.captured > MAX_REPORT_BYTES) return;
    this.documents.push({ text: detach(lines.join('\n')), origin: { source: this.context.source, format, firstLine } });
  }

  private giveBack(candidate: Candidate): void {
    this.candidate = undefined;
    const { lines, firstLine, outline } = candidate;
    const isCutDiagnostic = firstLine === this.afterRdjson && lines.length === 1 && outline.kind === undefined;
    if (isCutDiagnostic) this.keep(candidate, 'rdjson');
    else for (const line of lines) this.release(line);
  }
}
