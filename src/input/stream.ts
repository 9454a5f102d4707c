import { decodeLines } from '../common/decode.js';
import { stripEscapes, truncate } from '../common/text.js';
import { firstOf, type LineReader } from '../formats/reader.js';
import { isActionsLog, LOG_PREFIX } from './actions-log.js';
import { CueFinder } from './cue-finder.js';
import { LineSplitter } from './lines.js';

/** The log gets this much of a line. */
const MAX_SHOWN_LENGTH = 64 * 1024;
/** Where nearly every line has a cue, looking for the next one is wasted. This many are then read without looking. */
const DENSE_RUN = 8;
/** Such a line has a cue and is long to search, and a stream of them needs no matchers. */
const OPENS_DOCUMENT = /^(?:[{<]|\[\s*[{\]])/;
const LF = 0x0a;
const CARGO_MESSAGE = Buffer.from('{"reason":"compiler-message"');

export interface StreamSinks {
  /** Puts text in the log, at this point of the stream. */
  show: (text: string) => void;
  /** Treats a line that a structured reader had taken as text after all. */
  release: (line: string) => void;
  lineNumber: () => number;
}

export interface StructuredReader extends LineReader {
  /** True for one of cargo's messages that it has taken before, byte for byte. */
  isRepeat?(line: Buffer): boolean;
}

export interface StreamOptions {
  /** Makes the readers of JSON and XML. The lines that they take are not shown. */
  structured: (sinks: StreamSinks) => StructuredReader;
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
  bytesRead = 0;
  private readonly structured: StructuredReader;
  private readonly both: LineReader;
  private finder: CueFinder | undefined;
  private lineNumber = 0;
  private isActionsLog: boolean | undefined;
  private shown = '';
  /** The lines being read, with their colours. Those from `shownUpTo` to `rawAt` are still to be shown. */
  private raw = '';
  private shownUpTo = 0;
  private rawAt = 0;

  constructor(private readonly options: StreamOptions) {
    const show = (text: string) => {
      this.showPassed();
      if (options.echo) this.shown += text.endsWith('\n') ? text : `${text}\n`;
    };
    const release = (line: string) => {
      show(truncate(line, MAX_SHOWN_LENGTH));
      options.text.read(line);
    };
    this.structured = options.structured({ show, release, lineNumber: () => this.lineNumber });
    this.both = firstOf([this.structured, options.text]);
  }

  push(chunk: Buffer): void {
    this.bytesRead += chunk.length;
    this.readBlocks(this.splitter.push(chunk));
  }

  async finish(): Promise<void> {
    this.readBlocks(this.splitter.end());
    try {
      await this.structured.finish();
    } finally {
      this.flush();
      await this.options.text.finish();
    }
  }

  private readBlocks(blocks: readonly Buffer[]): void {
    if (blocks.length === 0) return;
    // Joining them would copy the text, and writing them has no place under the guard's time limit.
    const shown: string[] = [];
    try {
      this.options.guard(() => {
        for (const block of blocks) {
          this.readBlock(block);
          if (this.shown !== '') shown.push(this.shown);
          this.shown = '';
        }
      });
    } finally {
      for (const text of shown) this.options.echo?.(text);
      this.flush();
    }
  }

  /** Cargo's messages are decoded one at a time: half are repeats, and one wide character would slow a whole block. */
  private readBlock(block: Buffer): void {
    let from = 0;
    for (let at = block.indexOf(CARGO_MESSAGE), end; at >= 0; at = block.indexOf(CARGO_MESSAGE, end)) {
      end = block.indexOf(LF, at) + 1;
      if (at > 0 && block[at - 1] !== LF) continue;
      if (at > from) this.readLines(decodeLines(block.subarray(from, at)));
      const line = block.subarray(at, (from = end));
      if (this.structured.isRepeat?.(line)) this.skip('', 1);
      else this.readLines(decodeLines(line));
    }
    if (from < block.length) this.readLines(decodeLines(block.subarray(from)));
  }

  private readLines(decoded: string): void {
    const { secret, echo } = this.options;
    this.isActionsLog ??= !echo && isActionsLog(decoded);
    const unstamped = this.isActionsLog ? decoded.replace(LOG_PREFIX, '') : decoded;
    this.raw = secret === undefined ? unstamped : unstamped.replaceAll(secret, '***');
    this.shownUpTo = this.rawAt = 0;
    this.readCuedLines(stripEscapes(this.raw));
    this.showPassed();
  }

  /** `text` is `raw` without its escapes. */
  private readCuedLines(text: string): void {
    const { raw } = this;
    const hasEscapes = text.length < raw.length;
    this.finder?.reset();
    let finder: CueFinder | undefined;
    for (let at = 0, unlooked = OPENS_DOCUMENT.test(text) ? 1 : 0; at < text.length; unlooked--) {
      if (unlooked <= 0) finder ??= this.currentFinder();
      const start = finder?.find(text, at) ?? at;
      const isAdjacent = start === at;
      if (finder && !isAdjacent) {
        let count = finder.skipped;
        this.skip(text.slice(at, start), count);
        if (!hasEscapes) this.rawAt = start;
        else while (count-- > 0) this.rawAt = raw.indexOf('\n', this.rawAt) + 1;
        if (start === text.length) break;
      }
      at = text.indexOf('\n', start) + 1;
      const line = text.slice(start, at - 1);
      const rawEnd = hasEscapes ? raw.indexOf('\n', this.rawAt) + 1 : at;
      if (rawEnd - this.rawAt <= MAX_SHOWN_LENGTH && finder?.hasOnlyPlace(text, start, at)) {
        if (!this.readPlace(line, rawEnd)) finder = undefined;
      } else {
        if (finder && isAdjacent) unlooked = DENSE_RUN;
        finder = undefined;
        this.readLine(line, rawEnd);
      }
    }
  }

  /** Undefined while every line must be looked at. */
  private currentFinder(): CueFinder | undefined {
    const cues = this.options.isIgnored ? undefined : this.both.cues?.();
    if (!cues) return undefined;
    if (cues !== this.finder?.cues) this.finder = new CueFinder(cues);
    return this.finder;
  }

  private readLine(line: string, rawEnd: number): void {
    this.lineNumber++;
    const isText = !this.options.isIgnored?.(line) && !this.structured.read(line);
    if (!isText || rawEnd - this.rawAt > MAX_SHOWN_LENGTH) {
      this.showPassed();
      if (isText && this.options.echo)
        this.shown += `${truncate(this.raw.slice(this.rawAt, rawEnd - 1), MAX_SHOWN_LENGTH)}\n`;
      this.shownUpTo = rawEnd;
    }
    this.rawAt = rawEnd;
    if (isText) this.options.text.read(line);
  }

  /** True when the readers' cues stay the same. */
  private readPlace(line: string, rawEnd: number): boolean {
    this.lineNumber++;
    this.rawAt = rawEnd;
    return this.both.readPlace?.(line) ?? true;
  }

  private skip(text: string, count: number): void {
    this.lineNumber += count;
    this.both.skip?.(text, count);
  }

  private showPassed(): void {
    if (this.options.echo && this.rawAt > this.shownUpTo) this.shown += this.raw.slice(this.shownUpTo, this.rawAt);
    this.shownUpTo = this.rawAt;
  }

  private flush(): void {
    if (this.shown !== '') this.options.echo?.(this.shown);
    this.shown = '';
  }
}
