import type { Level } from './finding.js';

/** What makes one tool fail. It is the `fails` key of a matcher file, which docs/writing-matchers.md describes. */
export interface FailRule {
  /** The lowest level of finding that fails the tool by default, or `never` for a tool that only reports. */
  level: Level | 'never';
  /** The exit codes that mean "there are findings". Any other is a crash. Absent when every code may mean that. */
  exitCodes?: number[];
  /** What makes the tool fail on a lower level than it does by default. */
  strict?: StrictMode[];
  /** Texts that the tool prints when it gave up before it had checked everything, or left findings out. */
  unfinished?: string[];
  /** For a tool that lints and formats: findings with this rule or with none come from the command with this argument. */
  formatter?: { argument: string; rule?: string };
}

export interface StrictMode {
  level: Level;
  /** Arguments that turn it on. `--flag` also stands for `--flag=value`, and `--flag=value` for `--flag value`. */
  flags?: string[];
  /** Texts that the tool prints when it is on. */
  output?: string[];
}

/** What the verdict needs to know of a finding. One stands for a run of findings that are alike in all of this. */
export interface Cause {
  /** Absent when the user's own pattern read it, which says nothing of the program that printed it. */
  tool?: string;
  level: Level;
  blocking: boolean;
  path?: string;
  fails?: FailRule;
  /** Whether it is the formatter's, where `fails` names one. */
  isFormatting?: boolean;
  /** Only causes on one stream have a known order. */
  stream: 'stdout' | 'stderr';
  /** The names of the packages and tasks whose output it was in, innermost first. */
  parts?: readonly string[];
}

/** A hook, target, environment, package or task that a wrapper says has failed. It needs a finding of its own. */
export interface FailedPart {
  name: string;
  /** The program that ran it, such as `make`. */
  wrapper?: string;
  /** What the wrapper calls its parts, such as "hook". */
  noun?: string;
  exitCode?: number;
  /** The absolute folder that it ran in. Without other knowledge, the findings in that folder are its own. */
  folder?: string;
  /** The shell command that failed. */
  script?: string;
  /** The wrapper's own words for a failure that no finding can account for. */
  fault?: string;
  /** For a wrapper that prints its parts one after the other: the causes between this part's marks. */
  printed?: { stream: Cause['stream']; causes: Cause[] };
  /** For make: the makefile and the line of the recipe, and how many makes are above this one. */
  makefile?: string;
  line?: number;
  depth?: number;
}
