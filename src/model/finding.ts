import type { FailRule } from './failure.js';

export type Level = 'error' | 'warning' | 'notice';
export type Tag = 'unnecessary' | 'deprecated';

/** Lines and columns count from 1. Columns are code points, and `endColumn` is exclusive. Absent means unknown. */
export interface Place {
  /** Relative to the repository root, with `/`. Absent when the file is not in the repository. */
  path?: string;
  line?: number;
  column?: number;
  endLine?: number;
  endColumn?: number;
}

/** Replaces a range, which may be empty. One that takes in a line break ends at column 1 of the next line. */
export interface Edit extends Required<Place> {
  text: string;
}

/** The edits of one fix apply together or not at all. Several fixes of one finding are alternatives. */
export interface Fix {
  description: string;
  /** The tool says it can be applied unattended. */
  safe: boolean;
  edits: Edit[];
}

export interface Related extends Place {
  message: string;
}

export interface Finding extends Place {
  tool: string;
  level: Level;
  rule?: string;
  /** May span lines; the first one stands on its own. */
  message: string;
  /** The tool's own rendering. It may hold colour codes, so reporters read it through `detailOf`. */
  detail?: string;
  /** The rule's documentation. */
  url?: string;
  /** A compiler's error, a failed test or a crash. No filter removes it. */
  blocking: boolean;
  tags?: Tag[];
  /** Set only when an output or a baseline needs it. */
  fingerprint?: string;
  related?: Related[];
  fixes?: Fix[];
  /** In merged reports, the matrix legs that saw it. */
  legs?: string[];
}

export type ColumnUnit = 'codePoints' | 'utf16' | 'bytes';

/** A finding as a reader hands it over: every path is still as the tool printed it. */
export interface Draft extends Finding {
  /** Absolute folders that relative paths are tried in, in order. Default: the reader's current folder. */
  bases?: readonly string[];
  /** What its columns count, edits included. Default: code points. */
  columnUnit?: ColumnUnit;
  /** Names a failed test in the same way in its runner's text and in its report, so that it is one finding. */
  testId?: string;
  /** What fails the tool that printed it, when the reader knows. */
  fails?: FailRule;
  /** It is a change that a diff asks for, whichever tool printed the diff. */
  isDiff?: boolean;
}

export type LevelCounts = Record<Level, number>;
