import { firstLine, stripEscapes, truncate } from '../model/text.js';
import { LineSplitter } from '../run/lines.js';
import type { LineReader } from './reader.js';

/** The log gets this much of a line. */
const MAX_SHOWN_LENGTH = 64 * 1024;
/** What a downloaded Actions log has before a line: the job and step (from `gh`), the time, and the runner's tag. */
const LOG_PREFIX =
  /^(?:[^\t\n]*\t[^\t\n]*\t)?\ufeff?\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{7}Z ?(?:##\[(?:error|warning|notice)\])?/;

export interface StreamSinks {
  /** Puts text in the log, at this point of the stream. */
  show: (text: string) => void;
  /** Treats a line that a structured reader had taken as text after all. */
  release: (line: string) => void;
  lineNumber: () => number;
}

export interface StreamOptions {
  /** Makes the reader of JSON and XML. The lines that it takes are not shown. */
  structured: (sinks: StreamSinks) => LineReader;
  /** Reads all other lines. */
  text: LineReader;
  /** Gets whole lines for the log. Absent for a saved file, which is not shown. */
  echo?: (text: string) => void;
  /** Wraps each batch of lines, to stop a runaway regex. */
  guard: (work: () => void) => void;
  isIgnored?: (line: string) => boolean;
  /** Text to mask wherever it turns up. */
  secret?: string;
}

/** Takes one stream from bytes to its readers and the log. */
export class StreamReader {
  readonly splitter = new LineSplitter();
  private readonly structured: LineReader;
  private shown: string[] = [];
  private lineNumber = 0;

  constructor(private readonly options: StreamOptions) {
    this.structured = options.structured({
      show: (text) => {
        if (options.echo) this.shown.push(text.endsWith('\n') ? text.slice(0, -1) : text);
      },
      release: (line) => {
        this.readText(line, line);
      },
      lineNumber: () => this.lineNumber,
    });
  }

  push(chunk: Buffer): void {
    this.readLines(this.splitter.push(chunk));
  }

  async finish(): Promise<void> {
    this.readLines(this.splitter.end());
    try {
      await this.structured.finish();
    } finally {
      this.flush();
      await this.options.text.finish();
    }
  }

  private readLines(block: string): void {
    if (block === '') return;
    const { secret, isIgnored, echo, guard } = this.options;
    const text = secret === undefined ? block : block.replaceAll(secret, '***');
    const lines = text.split('\n');
    lines.pop();
    const hasEscapes = text.includes('\x1b');
    const hasPrefixes = !echo && /\.\d{7}Z/.test(text);
    try {
      guard(() => {
        for (const raw of lines) {
          this.lineNumber++;
          let line = hasPrefixes ? raw.replace(LOG_PREFIX, '') : raw;
          if (hasEscapes) line = stripEscapes(line);
          if (!isIgnored?.(line) && !this.structured.read(line)) this.readText(raw, line);
        }
      });
    } finally {
      this.flush();
    }
  }

  private readText(raw: string, line: string): void {
    if (this.options.echo) this.shown.push(truncate(raw, MAX_SHOWN_LENGTH));
    this.options.text.read(line);
  }

  private flush(): void {
    if (this.shown.length === 0) return;
    this.shown.push('');
    this.options.echo?.(this.shown.join('\n'));
    this.shown = [];
  }
}

/** A whole text as it was before it went through an Actions log. */
export function withoutLogPrefixes(text: string): string {
  return LOG_PREFIX.test(firstLine(text)) ? text.replace(new RegExp(LOG_PREFIX, 'gm'), '') : text;
}
