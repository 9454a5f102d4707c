import type { Cause, FailedPart } from '../model/failure.js';
import type { Draft, Finding } from '../model/finding.js';

const MAX_RECENT_CAUSES = 8;
/** Rust's tools exit with 0 on warnings, so a Rust warning cannot explain a failed command. */
export const RUST_TOOLS = new Set(['rustc', 'clippy', 'rustdoc', 'cargo']);

/** What one command's output says about why it failed. */
export class Evidence {
  readonly causes: Cause[] = [];
  readonly failedParts: FailedPart[] = [];
  /** The first line that says that a test failed. */
  failedTest?: string;
  /** The first line that says that a program crashed or could not be started. */
  crashed?: string;
  /** A clause that says what a task runner left out after a failure, such as "turbo skipped 2 tasks". */
  cutShort?: string;
  /** The texts of the causes' `fails` rules that the output had. */
  readonly texts = new Set<string>();
  /** Those that it has not had yet. */
  private readonly awaited = new Set<string>();
  private last: Cause | undefined;
  /** The latest causes since the last mark, by path. A log that repeats its findings must not fill the memory. */
  private readonly recent = new Map<string | undefined, Cause[]>();

  /** `isOwn` says that the user chose the readers, and `parts` name the task runner's package and task. */
  record(finding: Finding, { fails, isDiff }: Draft, from: Pick<Cause, 'stream' | 'parts'> & { isOwn: boolean }): void {
    const { level, blocking, path } = finding;
    const isNameless = from.isOwn && !fails && !RUST_TOOLS.has(finding.tool);
    const tool = isDiff ? 'diff' : isNameless ? undefined : finding.tool;
    const isFormatting = fails?.formatter && [undefined, fails.formatter.rule].includes(finding.rule);
    const cause: Cause = { tool, level, blocking, path, fails, isFormatting, stream: from.stream, parts: from.parts };
    const { last } = this;
    const ofPath = this.recent.get(path) ?? [];
    const keys = Object.keys(cause) as (keyof Cause)[];
    if (ofPath.some((other) => keys.every((key) => other[key] === cause[key]))) return;
    this.recent.set(path, [cause, ...ofPath.slice(0, MAX_RECENT_CAUSES)]);
    this.causes.push((this.last = cause));
    if (!cause.fails || cause.fails === last?.fails) return;
    const { strict = [], unfinished = [] } = cause.fails;
    for (const text of [...unfinished, ...strict.flatMap(({ output = [] }) => output)]) {
      if (!this.texts.has(text)) this.awaited.add(text);
    }
  }

  /** Returns the index that the next cause will have. */
  mark(): number {
    this.recent.clear();
    return this.causes.length;
  }

  /** Looks for the texts of the tools that have reported so far. */
  scan(line: string): void {
    for (const text of this.awaited) {
      if (!line.includes(text)) continue;
      this.texts.add(text);
      this.awaited.delete(text);
    }
  }
}
