import { lineGate } from '../../common/line-gate.js';
import { truncate } from '../../common/text.js';
import type { LineReader, ReadContext } from '../reader.js';
import { indentOf, MAX_LINE_LENGTH, reportFailure, type Failure } from './failure.js';

const MAX_SECTION_LINES = 100_000;
/** How far back a runner that names a test after its error can look. */
const EARLIER_LINES = 256;
/** A sanitizer ends the program wherever it is, and its report is a finding of its own. */
const SANITIZER = /^\s*==\d+== ?ERROR: /;

/** A stretch of a runner's output that holds failed tests. It is gathered, and then parsed whole. */
export interface SectionFormat {
  /** Its first line, without indentation. The regex is anchored at the start, unless `ending` is given. */
  start: RegExp;
  /** The text that the first line ends with. */
  ending?: string;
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
  earlier: readonly string[];
  /** The names of the failed tests that the command's sections have given so far, on either stream. */
  reported: readonly string[];
  context: ReadContext;
}

/** For a section that goes on while its lines are indented by more than `indent`. */
export function whileIndented(indent = 0): SectionFormat['offer'] {
  return (line) => (line.trim() === '' || indentOf(line) > indent ? 'inside' : 'after');
}

/** Reads the sections of several formats. Every other line goes to `next`. */
export class SectionReader implements LineReader {
  private readonly starts: RegExp;
  private readonly endings: string[];
  private open: { format: SectionFormat; shift: number; printed: string[]; lines: string[] } | undefined;
  private earlier: string[] = [];

  constructor(
    private readonly formats: readonly SectionFormat[],
    private readonly context: ReadContext,
    private readonly next: LineReader,
    private readonly reported: string[],
  ) {
    this.starts = lineGate(formats.filter(({ ending }) => ending === undefined).map(({ start }) => start.source));
    this.endings = formats.flatMap(({ ending }) => ending ?? []);
  }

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
    const mayStart = line.length < MAX_LINE_LENGTH && (this.starts.test(line) || this.hasEnding(line));
    const format = mayStart ? this.formats.find(({ start }) => start.test(line.trimStart())) : undefined;
    if (!format) return this.passOn(line);
    this.next.interrupt?.();
    const shift = Math.max(0, indentOf(line) - (format.indent ?? 0));
    this.open = { format, shift, printed: [line], lines: [line.slice(shift)] };
    return true;
  }

  interrupt(): void {
    this.next.interrupt?.();
  }

  finish(): void | Promise<void> {
    this.close();
    return this.next.finish();
  }

  private hasEnding(line: string): boolean {
    const last = line.charCodeAt(line.length - 1);
    for (const end of this.endings) if (end.charCodeAt(end.length - 1) === last && line.endsWith(end)) return true;
    return false;
  }

  private passOn(line: string): boolean {
    if (this.earlier.push(line) >= 2 * EARLIER_LINES) this.earlier = this.earlier.slice(-EARLIER_LINES);
    return this.next.read(line);
  }

  private close(): void {
    const { open, reported } = this;
    if (!open) return;
    this.open = undefined;
    const earlier = this.earlier.slice(-EARLIER_LINES).map((line) => shifted(line, open.shift));
    this.earlier = [];
    const failures = open.format.parse(open.lines, { earlier, reported, context: this.context });
    for (const failure of failures) {
      reported.push(failure.name);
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
