import type { Finding } from './finding.js';

export interface Log {
  /** A line of lintpin's own. It may quote a tool: the log keeps that text from acting as anything else. */
  info(text: string): void;
  /** Whole lines of a tool's output, colours included, each ending in a line break. */
  output(text: string): void;
  /** A finding that came from a report or a saved log, so that no output shows it. */
  finding(finding: Finding): void;
  /** A promise while the log's reader is behind. */
  backlog(): Promise<void> | undefined;
}
