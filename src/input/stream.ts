import type { Decoder } from '../common/decode.js';
import { stripEscapes, truncate } from '../common/text.js';
import type { WorkflowCommand } from '../model/log.js';
import type { LineReader } from '../model/reader.js';
import { isActionsLog, LOG_PREFIX } from './actions-log.js';
import { limitHeapAfter } from './heap.js';
import { LineSplitter, MAX_LINE_BYTES } from './lines.js';
import type { WorkflowCommandReader } from './workflow-commands.js';

const ANNOTATION = /^\s*::(?:(?:error|warning|notice)[ :]|(?:end)?group::)/;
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
  decoder: Decoder;
  /** Makes the readers of JSON and XML. The lines that they take are not shown. */
  structured: (sinks: StreamSinks) => StructuredReader;
  /** Reads all other lines. */
  text: LineReader;
  /** Gets whole lines for the log. Absent for a saved file, which is not shown. */
  echo?: (text: string) => void;
  /** Picks out workflow commands, which are not shown as text. `obey` is called in step with `echo`. */
  commands?: { reader: WorkflowCommandReader; obey: (command: WorkflowCommand) => void };
  /**
   * `hasTool` is set just before `echo` gets a line that a reader knows. Until a finding makes that sure, it lapses at
   * the next line that none knows. Both streams of a command share it.
   */
  recognition?: { hasTool: boolean; isSure: boolean };
  /** Wraps each batch of lines, to stop a runaway regex. */
  guard: (work: () => void) => void;
  isIgnored?: (line: string) => boolean;
  /** Text to mask wherever it turns up. */
  secret?: string;
}

/** Takes one stream from bytes to its readers and the log. */
export class StreamReader {
  /** How many lines a reader took and kept. */
  knownLines = 0;
  readonly splitter = new LineSplitter();
  private readonly structured: StructuredReader;
  private lineNumber = 0;
  private isActionsLog: boolean | undefined;
  /** Lines for the log, which gets them after each batch. */
  private shown: string[] = [];

  constructor(private readonly options: StreamOptions) {
    this.structured = options.structured({
      show: (text) => {
        this.recognise();
        if (options.echo) this.shown.push(text.endsWith('\n') ? text.slice(0, -1) : text);
      },
      release: (line) => {
        this.knownLines--;
        this.readText(line, line);
      },
      lineNumber: () => this.lineNumber,
    });
  }

  push(chunk: Buffer): void {
    limitHeapAfter(chunk.length);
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
    try {
      this.options.guard(() => {
        for (const block of blocks) this.readBlock(block);
      });
    } finally {
      this.flush();
    }
  }

  /** Half of cargo's messages are repeats, so each is checked before it is decoded. */
  private readBlock(block: Buffer): void {
    let from = 0;
    for (let at = block.indexOf(CARGO_MESSAGE), end; at >= 0; at = block.indexOf(CARGO_MESSAGE, end)) {
      end = block.indexOf(LF, at) + 1;
      if (at > 0 && block[at - 1] !== LF) continue;
      if (at > from) this.readLines(block.subarray(from, at));
      const line = block.subarray(at, end);
      from = end;
      if (this.structured.isRepeat?.(line)) this.lineNumber++;
      else this.readLines(line);
    }
    if (from < block.length) this.readLines(block.subarray(from));
  }

  private readLines(bytes: Buffer): void {
    const { secret, echo } = this.options;
    let text = this.options.decoder.lines(bytes);
    this.isActionsLog ??= !echo && isActionsLog(text);
    if (this.isActionsLog) text = text.replace(LOG_PREFIX, '');
    if (secret !== undefined) text = text.replaceAll(secret, '***');
    for (let start = 0, end; (end = text.indexOf('\n', start)) >= 0; start = end + 1) {
      this.readLine(text.slice(start, end));
    }
  }

  /** `printed` is the line as the tool printed it, with its colours. */
  private readLine(printed: string): void {
    this.lineNumber++;
    const command = this.options.commands?.reader.read(printed);
    if (command) {
      this.flush();
      this.options.commands?.obey(command);
      // A matcher may know more of an annotation than its command says, such as yamllint's rule. Dart names a test in a group.
      if (ANNOTATION.test(printed)) this.options.text.read(stripEscapes(printed));
      return;
    }
    const line = stripEscapes(printed);
    if (this.options.isIgnored?.(line)) return;
    if (this.structured.read(line)) this.knownLines++;
    else this.readText(line, printed);
  }

  private readText(line: string, printed: string): void {
    if (this.options.text.read(line)) this.recognise();
    else if (this.options.recognition?.isSure === false) this.setHasTool(false);
    if (this.options.echo) this.shown.push(truncate(printed, MAX_LINE_BYTES));
  }

  private recognise(): void {
    this.knownLines++;
    this.setHasTool(true);
  }

  private setHasTool(hasTool: boolean): void {
    const { recognition } = this.options;
    if (!recognition || recognition.hasTool === hasTool) return;
    this.flush();
    recognition.hasTool = hasTool;
  }

  private flush(): void {
    const { shown } = this;
    this.shown = [];
    if (shown.length > 0) this.options.echo?.(`${shown.join('\n')}\n`);
  }
}
