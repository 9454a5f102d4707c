import type { LineReader, ReadContext } from '../reader.js';
import { Locator, Match } from './match.js';
import { fieldsOf, type Matcher } from './matcher.js';

const MAX_PATH_LENGTH = 4096;
/** A row that begins with a position, or the line under a heading. */
const ROW_UNDER_HEADING = /^\s*(?:\d+:\d+\b|[─=]{3})/;

/** Reads the bare file names that a formatter lists, among the lines that `others` leaves. */
export class FileListReader implements LineReader {
  private readonly locator: Locator;
  /** A name waits for the next line, because other linters print one as the heading of that file's findings. */
  private held: { match: Match; indent: number } | undefined;

  constructor(
    private readonly matchers: readonly Matcher[],
    private readonly context: ReadContext,
    private readonly others: LineReader,
  ) {
    this.locator = new Locator(context);
  }

  read(line: string): boolean {
    const indent = line.search(/\S/);
    if (this.held && (indent > this.held.indent || ROW_UNDER_HEADING.test(line))) this.held = undefined;
    this.release();
    if (this.others.read(line)) return true;
    const match = line.length > MAX_PATH_LENGTH ? undefined : this.listedIn(line);
    if (match) this.held = { match, indent };
    return match !== undefined;
  }

  interrupt(): void {
    this.release();
    this.others.interrupt?.();
  }

  finish(): void {
    this.release();
    this.others.finish?.();
  }

  private listedIn(line: string): Match | undefined {
    for (const matcher of this.matchers) {
      const [pattern] = matcher.patterns;
      const match = pattern?.regex.exec(line);
      if (!pattern || !match) continue;
      const fields = fieldsOf({ pattern, match, before: undefined });
      const file = this.locator.locate(matcher, fields);
      // A sentence that ends in a path would be found by that ending.
      const isSentence = /\s/.test(file.path ?? '') && !this.context.repository.fileAt(file.path ?? '', file.bases);
      if (file.found && !isSentence) return new Match(matcher, fields, file, [line]);
    }
    return undefined;
  }

  private release(): void {
    if (this.held) this.context.report(this.held.match.toDraft(this.context.tool));
    this.held = undefined;
  }
}
