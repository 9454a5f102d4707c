import type { Draft } from '../model/finding.js';
import type { Repository } from '../model/repository.js';
import { CueUnion, type Cue } from './cues.js';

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
}

/** Reads one stream of text. Lines come without their line ends and without terminal escapes. */
export interface LineReader {
  /** True when the line was this reader's, so that later readers do not see it. This is the hot path. */
  read(line: string): boolean;
  /** An earlier reader took a line, so whatever needs adjacent lines ends here. */
  interrupt?(): void;
  /** What it is waiting for: lines with none of these are skipped. Undefined while it needs every line. */
  cues?(): readonly Cue[] | undefined;
  /** These `count` whole lines were skipped. */
  skip?(text: string, count: number): void;
  /** The stream has ended: report what is pending. */
  finish(): void | Promise<void>;
}

/** Offers each line to the readers in turn, until one takes it. */
export function firstOf(readers: readonly LineReader[]): LineReader {
  const union = new CueUnion();
  const skipping = readers.filter((reader) => 'skip' in reader);
  return {
    cues: () => union.of(readers),
    skip(text, count) {
      for (const reader of skipping) reader.skip?.(text, count);
    },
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
