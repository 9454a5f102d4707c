import type { Level } from './finding.js';

/** What makes one tool fail. It is the `fails` key of a matcher file, which docs/writing-matchers.md describes. */
export interface FailRule {
  /** The lowest level of finding that fails the tool by default, or `never` for a tool that only reports. */
  level: Level | 'never';
  /** The exit codes that mean "there are findings". Any other is a crash. Absent when every code may mean that. */
  exitCodes?: number[];
  /** What makes the tool fail on a lower level than it does by default. */
  strict?: StrictMode[];
  /** Texts that the tool prints when it gave up before it had checked everything. */
  unfinished?: string[];
}

export interface StrictMode {
  level: Level;
  /** Arguments that turn it on. `--flag` also stands for `--flag=value`, and `--flag=value` for `--flag value`. */
  flags?: string[];
  /** Texts that the tool prints when it is on. */
  output?: string[];
}
