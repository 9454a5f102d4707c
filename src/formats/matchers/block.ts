import type { BlockOptions, Fields } from './format.js';
import type { Located, Locator } from './locate.js';
import { Match, MAX_LINES } from './match.js';
import type { Matcher } from './matcher.js';

const MAX_MESSAGE_LINES = 20;

type Groups = Fields & { title?: string };

/** A finding whose lines are not adjacent, such as a traceback, while it is being read. */
export class Block {
  readonly lines: string[] = [];
  private readonly messages: string[] = [];
  private readonly firsts: Groups = {};
  private latestFile: string | undefined;
  private best: { place: Fields; file: Located; rank: number } | undefined;

  constructor(
    readonly matcher: Matcher,
    private readonly options: BlockOptions,
    private readonly locator: Locator,
    start: RegExpExecArray,
  ) {
    this.add(start.input, start);
  }

  /** Takes the line, unless it comes after the block. */
  offer(line: string): 'inside' | 'last' | 'after' {
    const { matcher, options } = this;
    if (this.lines.length >= MAX_LINES || matcher.exec(options.start, line)) return 'after';
    const last = matcher.exec(options.last, line);
    if (!last && matcher.exec(options.end, line)) return 'after';
    let match = last;
    for (const source of options.lines ?? []) match ??= matcher.exec(source, line);
    this.add(line, match);
    return last ? 'last' : 'inside';
  }

  toMatch(): Match {
    const { title, code, severity } = this.firsts;
    const message = (title && this.messages.length > 0 ? [title, ...this.messages] : this.messages).join('\n');
    const file = this.best?.file ?? this.locator.locate(this.matcher, {});
    return new Match(this.matcher, { ...this.best?.place, code, severity, message }, file, this.lines, true);
  }

  private add(line: string, match: RegExpExecArray | null): void {
    this.lines.push(line);
    const groups: Groups | undefined = match?.groups;
    if (!groups) return;
    for (const name of ['title', 'code', 'severity'] as const) this.firsts[name] ||= groups[name]?.trim();
    const message = groups.message?.trimEnd();
    if (message && this.messages.length < MAX_MESSAGE_LINES) this.messages.push(message);
    if (groups.file || groups.line) this.consider(groups);
  }

  private consider({ file: named, line, column, endLine, endColumn }: Groups): void {
    this.latestFile = named || this.latestFile;
    const place = { file: this.latestFile, line, column, endLine, endColumn };
    const file = this.locator.locate(this.matcher, place);
    const rank = (file.found ? 2 : 0) + (line ? 1 : 0);
    const toBeat = this.best?.rank ?? -1;
    if (rank > toBeat || (rank === toBeat && this.options.place === 'last')) this.best = { place, file, rank };
  }
}
