import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { detach } from '../../common/text.js';
import type { Expression } from '../matchers/expression.js';
import type { Prefilter } from '../../input/prefilter/index.js';
import type { LineReader, ReadContext } from '../reader.js';
import { captured, entryOf, extend, toDraft, type QuickfixEntry } from './entry.js';
import { isFilePrefix, type Format } from './format.js';

/** Output that enters and never leaves, as with `%P` and no `%Q`, must not grow the stacks for ever. */
const MAX_DEPTH = 100;

export interface GuardedFormat extends Format {
  expression: Expression;
  /** Its position in the errorformat. */
  index: number;
}

function push(stack: string[], item: string): void {
  if (stack.unshift(detach(item)) > MAX_DEPTH) stack.pop();
}

/** Reads lines by the rules of Vim's quickfix list, whose valid entries become findings. */
export class ErrorformatReader implements LineReader {
  /** `dropped`: a `%-` pattern has matched, so the rest of the message's lines add nothing. */
  private multiLine: 'no' | 'open' | 'dropped' = 'no';
  /** The entry that continuations go to. */
  private pending: QuickfixEntry | undefined;
  private resumeAt = 0;
  /** Both have the innermost first. */
  private readonly folders: string[] = [];
  private readonly files: string[] = [];

  constructor(
    private readonly formats: Prefilter<GuardedFormat>,
    private readonly context: ReadContext,
    private readonly linkTo: (code: string) => string | undefined,
  ) {}

  read(line: string): boolean {
    let text = line;
    let taken = false;
    for (;;) {
      const found = this.find(text, taken);
      if (found === undefined) {
        this.endMessage();
        return taken;
      }
      const { format, match } = found;
      if (!isFilePrefix(format.prefix)) return this.apply(format, match);
      // File patterns share a line: what `%r` leaves is offered to them again.
      taken = true;
      this.changeFile(format, match);
      const rest = captured(format, match, 'r');
      const next = rest?.replace(/^[ \t]+/, '') ?? '';
      if (!rest || next.length >= text.length) {
        this.passOver(format);
        return true;
      }
      text = next;
    }
  }

  interrupt(): void {
    this.resumeAt = 0;
    this.endMessage();
  }

  finish(): void {
    this.endMessage();
  }

  private find(text: string, onlyFiles: boolean): { format: Format; match: RegExpExecArray } | undefined {
    const first = this.resumeAt;
    this.resumeAt = 0;
    for (const format of this.formats.candidates(text)) {
      const { prefix, index } = format;
      if (index < first) continue;
      if (onlyFiles ? !isFilePrefix(prefix) : this.multiLine === 'no' && (prefix === 'C' || prefix === 'Z')) continue;
      const match = format.expression.exec(text);
      if (match === null) continue;
      const file = isFilePrefix(prefix) ? captured(format, match, 'f') : undefined;
      if (file !== undefined && this.locate(file) === undefined) continue;
      if (format.resumes) this.resumeAt = index;
      return { format, match };
    }
    return undefined;
  }

  private apply(format: Format, match: RegExpExecArray): boolean {
    const { prefix, flag } = format;
    if (prefix === 'D' || prefix === 'X') {
      const folder = captured(format, match, 'f') ?? '';
      this.flush();
      if (prefix === 'X') this.folders.shift();
      else push(this.folders, this.locate(folder) ?? resolve(this.bases()[0] ?? '', folder));
      return true;
    }
    if (prefix === 'C' || prefix === 'Z') {
      if (this.pending && this.multiLine === 'open') extend(this.pending, this.located(entryOf(format, match)));
      if (prefix === 'Z') this.endMessage();
      return true;
    }
    if (prefix !== '' && prefix !== 'G') this.multiLine = 'open';
    // General text with no place of its own, such as a banner, is no finding.
    if (flag === '-' || (prefix === 'G' && !format.groups.f && !format.groups.l)) {
      this.passOver(format);
      return flag === '-';
    }
    this.flush();
    this.pending = this.located(entryOf(format, match));
    if (this.multiLine === 'no') this.flush();
    return true;
  }

  /** Unless `%-` drops it, a line that is no finding still stands between a message and later continuations. */
  private passOver({ flag }: Format): void {
    if (flag !== '-') this.flush();
    else if (this.multiLine === 'open') this.multiLine = 'dropped';
  }

  private changeFile(format: Format, match: RegExpExecArray): void {
    const file = captured(format, match, 'f');
    if (format.prefix === 'Q') this.files.shift();
    else if (format.prefix === 'P' && file !== undefined) push(this.files, this.locate(file) ?? file);
  }

  private bases(): readonly string[] {
    return this.folders.length === 0 ? this.context.bases() : [...this.folders, ...this.context.bases()];
  }

  /** The absolute path of a file or folder, if it exists. */
  private locate(name: string): string | undefined {
    return this.bases()
      .map((base) => resolve(base, name.replaceAll('\\', '/')))
      .find(existsSync);
  }

  private located(entry: QuickfixEntry): QuickfixEntry {
    entry.file ||= this.files[0] ?? '';
    entry.bases = this.bases();
    return entry;
  }

  private endMessage(): void {
    this.multiLine = 'no';
    this.flush();
  }

  private flush(): void {
    if (this.pending) this.context.report(toDraft(this.pending, this.context, this.linkTo));
    this.pending = undefined;
  }
}
