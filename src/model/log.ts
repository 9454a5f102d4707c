import type { Finding } from './finding.js';

/** A line such as `::name key=value::data`, without its escapes. The line that ends a pause is `resume-commands`. */
export interface WorkflowCommand {
  name: string;
  properties: Record<string, string>;
  data: string;
}

export interface Log {
  /** A line of lintpin's own. It may quote a tool: the log keeps that text from acting as anything else. */
  info(text: string): void;
  /**
   * Whole lines of a tool's output, colours included, each ending in a line break. `isUnread` says that they are from
   * no tool that lintpin has recognised, so that other steps' problem matchers may have them.
   */
  output(text: string, isUnread?: boolean): void;
  /** Passes on a workflow command that lintpin obeys. Absent where no runner reads the log. */
  command?(command: WorkflowCommand): void;
  /** A finding that came from a report or a saved log, so that no output shows it. */
  finding(finding: Finding): void;
  /** A promise while the log's reader is behind. */
  backlog(): Promise<void> | undefined;
}
