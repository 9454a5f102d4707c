import type { Decoder } from '../common/decode.js';
import { splitLines, stripEscapes, truncate } from '../common/text.js';
import type { WorkflowCommand } from '../model/log.js';
import type { LineReader, StructuredReader } from '../model/reader.js';
import { isActionsLog, LOG_PREFIX } from './actions-log.js';
import { limitHeap } from './heap.js';
import { LineSplitter, MAX_LINE_BYTES } from './lines.js';
import type { WorkflowCommandReader } from './workflow-commands.js';
import type { Channel, Scope } from './wrappers/scope.js';
import type { Unwrapper } from './wrappers/unwrapper.js';

const ANNOTATION = /^\s*::(?:(?:error|warning|notice)[ :]|(?:end)?group::)/;
const ANNOTATION_OF_FILE = /^::(?:error|warning|notice) (?:.*,)?file=/;
/** What is left of a line in which git has put a colour code between the CR and the LF. */
const LONE_RESET = '\x1b[m';
const LF = 0x0a;
const CARGO_MESSAGE = Buffer.from('{"reason":"compiler-message"');

export interface StreamSinks {
  /** Puts text in the log, at this point of the stream. */
  show: (text: string) => void;
  /** Treats a line that a structured reader had taken as text after all. */
  release: (line: string) => void;
  /** Only for a saved file. */
  lineNumber?: () => number;
}

export interface ScopeReaders {
  /** Reads JSON and XML. The lines that it takes are not shown, unless they have a wrapper's prefix. */
  structured?: StructuredReader;
  /** True for one of cargo's messages that `structured` has taken before, byte for byte. */
  isRepeat?(line: Buffer): boolean;
  /** Reads all other lines. */
  text: LineReader;
}

export interface Recognition {
  /** Set just before `echo` gets a line that a reader knows. */
  hasTool: boolean;
  /** A finding has come. Until then, `hasTool` lapses at the next line that no reader knows. */
  isSure: boolean;
  /** The reader that took the current line does not know it for sure. */
  isGuess?: boolean;
}

export interface StreamOptions {
  decoder: Decoder;
  /** The lines without a prefix. */
  root: Channel;
  /** Absent when no wrapper can be at work. */
  unwrapper?: Unwrapper;
  /** Called once for each scope that has a line on this stream. */
  readers: (scope: Scope, sinks: StreamSinks) => ScopeReaders;
  /** Wraps the reading of one channel's text, whatever scope it is in. */
  watch?: (channel: Channel, text: LineReader) => LineReader;
  /** The user's own patterns may be written for lines that have a prefix. */
  hasOwnPatterns?: boolean;
  /** Gets whole lines for the log. Absent for a saved file, which is not shown. */
  echo?: (text: string) => void;
  /** Picks out workflow commands, which are not shown as text. `obey` is called in step with `echo`. */
  commands?: { reader: WorkflowCommandReader; obey: (command: WorkflowCommand, scope: Scope) => void };
  /** Both streams of a command share it. */
  recognition?: Recognition;
  /** The prefilter's, for when most lines will come to it. */
  forEachLine?: (text: string, read: (line: string) => void) => void;
  /** Wraps each batch of lines, to stop a runaway regex. */
  guard: (work: () => void) => void;
  isIgnored?: (line: string) => boolean;
  /** Only for a stream that is not shown. Other lines are read only while a finding may go on. */
  wanted?: RegExp;
  /** Text to mask wherever it turns up. */
  secret?: string;
}

/** How far one stream has read a channel. */
interface ChannelState {
  channel: Channel;
  scope: Scope;
  /** Those of `scope`. */
  readers: ScopeReaders;
  /** Passes a line on to `readers.text`. */
  text: LineReader;
  /** The readers took the channel's last line, so they may be in the middle of a finding. */
  isBusy: boolean;
}

/** Takes one stream from bytes to its readers and the log. */
export class StreamReader {
  /** How many lines a reader took and kept. */
  knownLines = 0;
  readonly splitter = new LineSplitter();
  private readonly states = new Map<Channel, ChannelState>();
  private readonly readers = new Map<Scope, ScopeReaders>();
  private readonly root: ChannelState;
  /** The current line went to a structured reader, and stays out of the log. */
  private isHidden = false;
  /** The last line was wanted or taken, so the next one may belong to it. */
  private mayGoOn = false;
  private lineNumber = 0;
  private isActionsLog: boolean | undefined;
  /** Lines for the log, which gets them after each batch. */
  private shown: string[] = [];

  constructor(private readonly options: StreamOptions) {
    this.root = this.stateOf(options.root);
  }

  push(chunk: Buffer): void {
    limitHeap();
    this.readBlocks(this.splitter.push(chunk));
  }

  /** One reader's fault does not keep the others from reporting. The first is thrown at the end. */
  async finish(): Promise<void> {
    this.readBlocks(this.splitter.end());
    const faults: unknown[] = [];
    const finishAll = async (readers: (LineReader | StructuredReader | undefined)[]) => {
      for (const reader of readers)
        await (async () => reader?.finish?.())().catch((error: unknown) => faults.push(error));
    };
    await finishAll([...this.readers.values()].map(({ structured }) => structured));
    this.flush();
    await finishAll([...this.readers.values(), ...this.states.values()].map(({ text }) => text));
    if (faults.length > 0) throw faults[0];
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
      if (this.root.readers.isRepeat?.(line)) this.lineNumber++;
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
    const { forEachLine = splitLines } = this.options;
    forEachLine(text, this.readLine.bind(this));
  }

  /** `printed` is the line as the tool printed it, with its colours. */
  private readLine(printed: string): void {
    this.lineNumber++;
    const { commands, unwrapper, isIgnored, recognition, wanted } = this.options;
    const line = stripEscapes(printed);
    const command = commands?.reader.read(printed);
    // turbo heads a task with a group. It also announces each failed task as an error, which is no finding.
    const isWrappers = command && unwrapper?.banners.read(this.root.channel, line);
    if (command && !(isWrappers && command.name === 'error')) {
      this.flush();
      commands?.obey(command, this.root.channel.current);
      // A matcher may know more of an annotation than its command says, such as yamllint's rule. Dart names a test in a group.
      if (ANNOTATION.test(printed)) this.follow(this.root).text.read(line);
      return;
    }
    const isWanted = wanted === undefined || wanted.test(line) || unwrapper?.needs(line) === true;
    if (!(isWanted || this.mayGoOn) || isIgnored?.(line)) return;
    this.mayGoOn = isWanted;
    this.isHidden = false;
    if (recognition) recognition.isGuess = false;
    if (printed === LONE_RESET) this.show(printed);
    else this.end(this.route(this.root, line), printed);
  }

  /** Hands a line to the readers of the channel that its prefixes name. True when one of them took it. */
  private route(state: ChannelState, line: string): boolean {
    const { unwrapper, isIgnored, hasOwnPatterns } = this.options;
    const inner = unwrapper?.read(state.channel, line);
    if (!inner) return this.offer(state, line);
    // What only looks like a prefix must not cost a finding its line, so the readers outside may get the line whole.
    const isOfferedFirst = !inner.isCertain && state.isBusy;
    if (isOfferedFirst && this.offer(state, line)) return true;
    if (isIgnored?.(inner.rest)) return (this.isHidden = true);
    if (this.route(this.stateOf(inner.channel), inner.rest)) {
      inner.channel.prove();
      return true;
    }
    const mayBeLookAlike = !inner.isCertain && !inner.channel.isProven;
    return !isOfferedFirst && (mayBeLookAlike || hasOwnPatterns === true) && this.offer(state, line);
  }

  private offer(state: ChannelState, line: string): boolean {
    const isWrapped = state !== this.root;
    // The runner would not see an annotation behind a prefix, but some tools print their findings in no other way.
    const annotation =
      isWrapped && ANNOTATION_OF_FILE.test(line) ? this.options.commands?.reader.read(line) : undefined;
    if (annotation) this.options.commands?.obey(annotation, state.channel.current);
    const isStructured = this.follow(state).readers.structured?.read(line) === true;
    this.isHidden = isStructured && !isWrapped;
    return (state.isBusy = isStructured || state.text.read(line) || annotation !== undefined);
  }

  private end(isTaken: boolean, printed: string): void {
    const { recognition } = this.options;
    this.mayGoOn ||= isTaken;
    if (isTaken && this.isHidden) this.knownLines++;
    else if (isTaken && !recognition?.isGuess) this.recognise();
    else if (recognition?.isSure === false) this.setHasTool(false);
    if (!this.isHidden) this.show(truncate(printed, MAX_LINE_BYTES));
  }

  /** Changes readers when a banner has moved the channel to another scope. */
  private follow(state: ChannelState): ChannelState {
    if (state.scope === state.channel.current) return state;
    state.readers.text.interrupt?.();
    state.scope = state.channel.current;
    state.readers = this.readersOf(state.channel);
    return state;
  }

  private stateOf(channel: Channel): ChannelState {
    const known = this.states.get(channel);
    if (known) return known;
    const inScope: LineReader = {
      read: (line) => state.readers.text.read(line),
      interrupt: () => state.readers.text.interrupt?.(),
    };
    const text = this.options.watch?.(channel, inScope) ?? inScope;
    const state = { channel, scope: channel.current, readers: this.readersOf(channel), text, isBusy: false };
    this.states.set(channel, state);
    return state;
  }

  private readersOf(channel: Channel): ScopeReaders {
    const known = this.readers.get(channel.current);
    if (known) return known;
    const readers = this.options.readers(channel.current, {
      show: (text) => {
        this.recognise();
        this.show(text.endsWith('\n') ? text.slice(0, -1) : text);
      },
      release: (line) => {
        this.knownLines--;
        if (this.stateOf(channel).text.read(line)) this.recognise();
        if (channel === this.options.root) this.show(line);
      },
      lineNumber: this.options.echo ? undefined : () => this.lineNumber,
    });
    this.readers.set(channel.current, readers);
    return readers;
  }

  private show(line: string): void {
    if (this.options.echo) this.shown.push(line);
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
