import { detach, truncate } from '../../common/text.js';
import { Prefilter } from '../../input/prefilter/index.js';
import { indented, requiredLiterals } from '../../input/prefilter/literals.js';
import { LatestLines } from '../latest-lines.js';
import type { LineReader, ReadContext } from '../reader.js';
import { indentOf, MAX_LINE_LENGTH, reportFailure, type Failure } from './failure.js';

const MAX_SECTION_LINES = 100_000;
/** How far back a runner that names a test after its error can look. */
const EARLIER_LINES = 256;
/** A sanitizer ends the program wherever it is, and its report is a finding of its own. */
const SANITIZER = /^\s*==\d+== ?ERROR: /;

/** A stretch of a runner's output that holds failed tests. It is gathered, and then parsed whole. */
export interface SectionFormat {
  /** Its first line, without indentation. */
  start: RegExp;
  /** The first line's own indentation. Any more than that is taken off every line. */
  indent?: number;
  /** Lines that look like findings but are none, in a section without a failure. */
  harmless?: RegExp;
  /** Where the next line belongs, given the section's lines so far. */
  offer(line: string, lines: readonly string[]): 'inside' | 'last' | 'after';
  parse(lines: readonly string[], surroundings: Surroundings): Failure[];
}

export interface Surroundings {
  /** The lines before the section, back to the end of the previous one. */
  linesBefore: () => readonly string[];
  /** The names of the failed tests that the command's sections have given so far, on either stream. */
  reported: readonly string[];
  context: ReadContext;
}

/** For a section that goes on while its lines are indented by more than `indent`. */
export function whileIndented(indent = 0): SectionFormat['offer'] {
  return (line) => (line.trim() === '' || indentOf(line) > indent ? 'inside' : 'after');
}

export function sectionFormats(...formats: SectionFormat[]): Prefilter<SectionFormat> {
  return new Prefilter(formats, ({ start }) => indented(requiredLiterals(start)));
}

/** Reads the sections of several formats. Every other line goes to `next`. */
export class SectionReader implements LineReader {
  private open: { format: SectionFormat; shift: number; printed: string[]; lines: string[] } | undefined;
  private readonly earlier = new LatestLines(EARLIER_LINES);

  constructor(
    private readonly formats: Prefilter<SectionFormat>,
    private readonly context: ReadContext,
    private readonly next: LineReader,
    private readonly reported: string[],
  ) {}

  read(line: string): boolean {
    const { open } = this;
    if (open) {
      const bare = shifted(line, open.shift);
      const isCut = open.lines.length >= MAX_SECTION_LINES || SANITIZER.test(bare);
      const part = isCut ? 'after' : open.format.offer(bare, open.lines);
      if (part !== 'after') {
        open.printed.push(line);
        open.lines.push(bare);
      }
      if (part !== 'inside') this.close();
      if (part !== 'after') return true;
    }
    const formats = line.length < MAX_LINE_LENGTH ? this.formats.candidates(line) : [];
    const format = formats.length > 0 && formats.find(({ start }) => start.test(line.trimStart()));
    if (!format) return this.passOn(line);
    this.next.interrupt?.();
    const shift = Math.max(0, indentOf(line) - (format.indent ?? 0));
    this.open = { format, shift, printed: [line], lines: [line.slice(shift)] };
    return true;
  }

  interrupt(): void {
    this.next.interrupt?.();
  }

  finish(): void {
    this.close();
    this.next.finish?.();
  }

  private passOn(line: string): boolean {
    this.earlier.add(line);
    return this.next.read(line);
  }

  private close(): void {
    const { open, reported } = this;
    if (!open) return;
    this.open = undefined;
    const linesBefore = () => this.earlier.all.map((line) => shifted(line, open.shift));
    const failures = open.format.parse(open.lines, { linesBefore, reported, context: this.context });
    this.earlier.clear();
    for (const failure of failures) {
      reported.push(detach(failure.name));
      reportFailure(failure, this.context);
    }
    // A section without a failure must not hide what other readers would have found in it.
    if (failures.length > 0) return;
    for (const line of open.printed) if (!open.format.harmless?.test(line)) this.next.read(line);
  }
}

function shifted(line: string, shift: number): string {
  return truncate(line.slice(Math.min(shift, indentOf(line))), MAX_LINE_LENGTH);
}
