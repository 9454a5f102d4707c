import type { Draft } from '../model/finding.js';
import type { TestCounts } from '../model/outcome.js';
import type { LineReader } from '../model/reader.js';
import type { Repository } from '../model/repository.js';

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
  /** Says that the current line is only taken on a guess, so that it does not count as a recognised tool's. */
  guessed?(): void;
  /** The names of the failed tests read so far. The streams of one command share the list. */
  readonly failedTests?: string[];
  /** Adds to the number of tests that ran. Call it once for each test, or once for each total that a runner prints. */
  countTests(counts: Partial<TestCounts>): void;
}

export type { LineReader };

/** Offers each line to the readers in turn, until one takes it. */
export function firstOf(readers: readonly LineReader[]): LineReader {
  return {
    read(line) {
      let taken = false;
      for (const reader of readers) {
        if (taken) reader.interrupt?.();
        else taken = reader.read(line);
      }
      return taken;
    },
    interrupt() {
      for (const reader of readers) reader.interrupt?.();
    },
    async finish() {
      for (const reader of readers) await reader.finish();
    },
  };
}
