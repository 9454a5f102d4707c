import { InputError } from '../../common/errors.js';
import { detach, escapeRegex } from '../../common/text.js';
import type { StructuredReader } from '../../model/reader.js';
import type { ReadContext } from '../reader.js';
import { HEAD_LENGTH, MAX_REPORT_BYTES, recognise, tooLarge, type Outline, type ReportFormat } from './formats.js';
import { JsonOutline } from './json.js';
import { LocationsReader } from './locations.js';
import { reportFormats } from './registry.js';
import { XmlOutline } from './xml-outline.js';

const JSON_OPENING = /^(?:\{\s*(?:"(?!reason")|$)|\[\s*(?:\{|$))/;
const XML_OPENING = /^<(?:\?xml\s|[\w:.-]+(?:\s+[\w:.-]+\s*=|\s*\/?>\s*(?:<|$)|\s*$))/;
/** Until a document shows its kind, the log is held up. */
const MAX_UNDECIDED_LINES = 500;

interface Candidate {
  outline: Outline;
  lines: string[];
  length: number;
  firstLine: number;
  format?: ReportFormat;
  /** The size of the sketch when the formats were last asked about it. */
  sketched: number;
}

export interface CaptureOptions {
  /** The formats to look for. It is called at the first line that may open a document. */
  formats?: () => readonly ReportFormat[];
  /** False where only JSON and XML are looked for. */
  readsLocations?: boolean;
  /** Called for each report that is picked out. */
  onReport?: () => void;
}

/** Picks reports out of a stream by their content. Lines that it took in error go to `release`, in order. */
export function reportCapture(
  context: ReadContext,
  release: (line: string) => void,
  options: CaptureOptions = {},
): StructuredReader {
  return new ReportCapture(context, release, options);
}

class ReportCapture implements StructuredReader {
  private readonly locations: LocationsReader | undefined;
  private readonly documents: { text: string; format: ReportFormat; firstLine: number }[] = [];
  private known: { formats: readonly ReportFormat[]; jsonKey: RegExp; xmlRoots: string[] } | undefined;
  private candidate: Candidate | undefined;
  private lineNumber = 0;
  private captured = 0;
  /** The last report, and the line after it. Broken JSON on that line belongs to the same report. */
  private previous: { format: ReportFormat; nextLine: number } | undefined;

  constructor(
    private readonly context: ReadContext,
    private readonly release: (line: string) => void,
    private readonly options: CaptureOptions,
  ) {
    if (options.readsLocations ?? true) this.locations = new LocationsReader(context, false);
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
    for (const { text, format, firstLine } of this.documents.splice(0)) {
      const read = await format.load?.();
      attempt(() => read?.(text, { source: this.context.source, format, firstLine }, this.context));
    }
    attempt(() => this.locations?.finish());
    if (fault) throw fault;
  }

  private begin(line: string): boolean {
    if (this.locations?.read(line, this.lineNumber)) return true;
    const first = line.charAt(0);
    if (first !== '{' && first !== '[' && first !== '<') return false;
    if (!(first === '<' ? XML_OPENING : JSON_OPENING).test(line)) return false;
    // A log of JSON lines is spared a closer look.
    if (first === '{' && line.endsWith('}') && !this.lookFor().jsonKey.test(line)) return false;
    const outline = first === '<' ? new XmlOutline() : new JsonOutline();
    this.candidate = { outline, lines: [], length: 0, firstLine: this.lineNumber, sketched: 0 };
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
    // What broke a report is often the tool's last words, so the log shows it. A cut field may hold a secret.
    if (outline.state === 'broken' && candidate.lines.length > 1 && !/^\s*"/.test(whole)) return this.begin(whole);
    const rest = whole.slice(line.length).replace(/^[\s\0]+|\0$/g, '');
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

  private lookFor() {
    if (this.known) return this.known;
    const formats = (this.options.formats ?? reportFormats)();
    const keysOf = (syntax: string) => [
      ...new Set(formats.flatMap((one) => (one.syntax !== 'lines' && one.syntax === syntax ? one.keys : []))),
    ];
    const jsonKey = new RegExp(`"(?:${keysOf('json').map(escapeRegex).join('|')})"\\s*:`);
    return (this.known = { formats, jsonKey, xmlRoots: keysOf('xml') });
  }

  private mayBeReport(candidate: Candidate): boolean {
    const { outline, lines } = candidate;
    const { formats, xmlRoots } = this.lookFor();
    if (outline.sketch.size !== candidate.sketched || outline.state !== 'open') {
      candidate.sketched = outline.sketch.size;
      const format = recognise(formats, outline, 'document');
      if (format && !format.load) return false;
      candidate.format = format;
    }
    if (outline.state === 'broken' && lines.length === 0) candidate.format ??= this.continuedFormat(candidate);
    if (candidate.format) return true;
    if (outline instanceof XmlOutline && outline.root !== undefined) {
      if (outline.tagsSeen >= 2 || !xmlRoots.includes(outline.root)) return false;
    }
    return outline.state === 'open' && candidate.length <= HEAD_LENGTH && lines.length < MAX_UNDECIDED_LINES;
  }

  /** The format of the JSON Lines that a candidate follows, whose last record it may be. */
  private continuedFormat({ firstLine, outline }: Candidate): ReportFormat | undefined {
    const isCut = outline.syntax === 'json' && outline.state !== 'closed';
    return isCut && firstLine === this.previous?.nextLine ? this.previous.format : undefined;
  }

  private keep({ lines, firstLine }: Candidate, format: ReportFormat): void {
    this.candidate = undefined;
    this.options.onReport?.();
    if (lines.length === 1 && lines[0]?.startsWith('{')) this.previous = { format, nextLine: this.lineNumber + 1 };
    if (this.captured <= MAX_REPORT_BYTES) this.documents.push({ text: detach(lines.join('\n')), format, firstLine });
  }

  private giveBack(candidate: Candidate): void {
    this.candidate = undefined;
    const format = candidate.lines.length === 1 ? this.continuedFormat(candidate) : undefined;
    if (format) this.keep(candidate, format);
    else for (const line of candidate.lines) this.release(line);
  }
}
