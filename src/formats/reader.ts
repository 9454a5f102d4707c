import type { Draft } from '../model/finding.js';
import type { TestCounts } from '../model/outcome.js';
import type { LineFilter, LineReader } from '../model/reader.js';
import type { Repository } from '../model/repository.js';

const MAX_READERS = 30;

/** What a reader knows about the output it reads, and where its findings go. */
export interface ReadContext {
  readonly repository: Repository;
  /** Names the output in error messages: a file's path, or `the output of "eslint ."`. */
  readonly source: string;
  /** The tool's name, for formats that do not state one. */
  readonly tool: string;
  /** The absolute folders that relative paths are tried in just now. They follow make's "Entering directory". */
  bases(): readonly string[];
  /** The same for paths printed by rustc and Rust's panics, which are relative to the cargo workspace's root. */
  cargoBases(): readonly string[];
  /** Hands over a complete finding. False when an equal one was reported before. */
  report(draft: Draft): boolean;
  /** Says that a cargo build stopped early, so that later crates went unchecked. */
  buildStopped(): void;
  /** Says that a report is of a run that did not finish, which fails the step whatever is filtered. */
  toolStopped(): void;
  /** Tells the log about something odd in the output. Each text is shown once. */
  note(text: string): void;
  /** A line that is only taken on a guess does not count as a recognised tool's. `isGuess` is asked while that matters. */
  mayHaveGuessed?(isGuess: () => boolean): void;
  /** The names of the failed tests read so far. The streams of one command share the list. */
  readonly failedTests?: string[];
  /** Adds to the number of tests that ran. Call it once for each test, or once for each total that a runner prints. */
  countTests(counts: Partial<TestCounts>): void;
}

export type { LineReader };

/** Makes a filter that gives the positions of the readers whose `starts` may match a line. */
export type FilterOfReaders = (starts: readonly (readonly RegExp[])[]) => LineFilter<number>;

/** Offers each line to the readers in turn, until one takes it. With `filterOf`, only to those that it may concern. */
export function firstOf(readers: readonly LineReader[], filterOf?: FilterOfReaders): Chain {
  return new Chain(
    readers.flatMap((reader) => (reader instanceof Chain ? reader.readers : reader)),
    filterOf,
  );
}

/** Sets of its readers are kept as one bit for each position. */
export class Chain implements LineReader {
  private filter: LineFilter<number> | undefined;
  /** The readers that get every line: those without `starts`, and those that are busy. */
  private attentive = 0;
  private readonly selective: number = 0;

  constructor(
    readonly readers: readonly LineReader[],
    private readonly filterOf?: FilterOfReaders,
  ) {
    if (readers.length > MAX_READERS) throw new Error(`A chain cannot hold ${readers.length} readers.`);
    for (const [position, reader] of readers.entries()) {
      if (filterOf && 'starts' in reader) this.selective |= 1 << position;
      else this.attentive |= 1 << position;
    }
  }

  get starts(): RegExp[] {
    return this.readers.flatMap(({ starts = [/^/] }) => starts);
  }

  isBusy(): boolean {
    return this.readers.some((reader) => reader.isBusy?.());
  }

  read(line: string): boolean {
    let left = this.attentive;
    if (this.filterOf) {
      this.filter ??= this.filterOf(this.readers.map(({ starts = [] }) => starts));
      for (const position of this.filter.candidates(line)) left |= 1 << position;
    }
    let isTaken = false;
    for (let position = 0, bit = 1; bit <= left; position++, bit <<= 1) {
      const reader = left & bit ? this.readers[position] : undefined;
      if (!reader) continue;
      if (isTaken) reader.interrupt?.();
      else isTaken = reader.read(line);
      if (this.selective & bit) this.attentive = reader.isBusy?.() ? this.attentive | bit : this.attentive & ~bit;
    }
    return isTaken;
  }

  interrupt(): void {
    for (const reader of this.readers) reader.interrupt?.();
  }

  finish(): void {
    for (const reader of this.readers) reader.finish?.();
    for (const reader of this.readers) reader.conclude?.();
  }
}
