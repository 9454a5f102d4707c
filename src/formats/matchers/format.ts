import type { FailRule } from '../../model/failure.js';
import type { ColumnUnit, Level } from '../../model/finding.js';

// The shape of a matcher file. docs/writing-matchers.md describes each key.

export const RUNNER_FIELDS = ['file', 'line', 'column', 'severity', 'code', 'message', 'fromPath'] as const;
export const FIELDS = [...RUNNER_FIELDS, 'endLine', 'endColumn'] as const;
export type Field = (typeof FIELDS)[number];

/** Captured text. */
export type Fields = Partial<Record<Field, string>>;

/** A field's value is a group's number, as .NET counts them. */
export interface Pattern extends Partial<Record<Field, number>> {
  regexp: string;
  loop?: boolean;
}

export interface BlockOptions {
  start: string;
  lines?: string[];
  end?: string;
  last?: string;
  place?: 'first' | 'last';
}

export interface Options {
  tool?: string;
  url?: string | Record<string, string>;
  levels?: Record<string, Level>;
  blocking?: boolean | string;
  continuation?: string;
  wrapped?: boolean;
  detail?: string;
  origin?: string;
  pythonNames?: boolean;
  endLine?: number;
  endColumn?: number;
  columns?: ColumnUnit;
  firstColumn?: 0 | 1;
  inclusiveEnd?: boolean;
  search?: boolean;
  detect?: number;
  hint?: string;
  fileless?: boolean;
  message?: string;
  list?: boolean;
  block?: BlockOptions;
  runnerOnly?: boolean;
  reader?: 'go-test' | 'cargo-plugin' | 'tests';
  counts?: string[];
  fails?: FailRule;
}

export interface FileOptions extends Options {
  title?: string;
  aliases?: string[];
  commands?: string[];
  folderFlag?: string;
}

export interface ProblemMatcher {
  owner: string;
  severity?: Level;
  fromPath?: string;
  pattern: Pattern[];
  lintpin?: Options;
}

export interface MatcherFile {
  lintpin?: FileOptions;
  problemMatcher: ProblemMatcher[];
}
