import { CueUnion, type Cue } from '../input/cues.js';
import type { Draft } from '../model/finding.js';
import type { TestCounts } from '../model/outcome.js';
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
  /** Adds to the number of tests that ran. Call it once for each test, or once for each total that a runner prints. */
  countTests(counts: Partial<TestCounts>): void;
}

/** Reads one stream of text. Lines come without their line ends and without terminal escapes. */
export interface LineReader {
  /** True when the line was this reader's, so that later readers do not see it. This is the hot path. */
  read(line: string): boolean;
  /** An earlier reader took a line, so whatever needs adjacent lines ends here. */
  interrupt?(): void;
  /** What it is waiting for: lines with none of these are skipped. Undefined while it needs every line. */
  cues?(): readonly Cue[] | undefined;
  /**
   * Stands in for `read` when a line's only cue is a place, as with most findings. Every other reader skips the line.
   * True when its cues stay the same.
   */
  readPlace?(line: string): boolean;
  /** These `count` whole lines were skipped. */
  skip?(text: string, count: number): void;
  /** The stream has ended: report what is pending. */
  finish(): void | Promise<void>;
}

/** Offers each line to the readers in turn, until one takes it. */
export function firstOf(readers: readonly LineReader[]): LineReader {
  const union = new CueUnion();
  const passing = readers.filter((reader) => reader.skip !== undefined || reader.readPlace !== undefined);
  // A chain that has no use for the lines that it does not read is not called for them.
  const unread: Pick<LineReader, 'skip' | 'readPlace'> = {
    skip(text, count) {
      for (const reader of passing) reader.skip?.(text, count);
    },
    readPlace(line) {
      let keepsCues = true;
      for (const reader of passing) {
        if (reader.readPlace) keepsCues = reader.readPlace(line) && keepsCues;
        else reader.skip?.(`${line}\n`, 1);
      }
      return keepsCues;
    },
  };
  return {
    ...(passing.length > 0 && unread),
    cues: () => union.of(readers),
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
