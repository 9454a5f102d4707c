import { detach, plural, truncate } from '../../common/text.js';

const MAX_LINE_LENGTH = 2000;

/** A line in the form that may be kept after its chunk of output is gone. */
export function keep(line: string): string {
  return detach(truncate(line, MAX_LINE_LENGTH));
}

/** The first and the last lines of a text of any length. */
export class Transcript {
  private readonly head: string[] = [];
  private readonly tail: string[] = [];
  private skipped = 0;

  constructor(private readonly linesAtEachEnd: number) {}

  add(line: string): void {
    if (this.head.length < this.linesAtEachEnd) {
      this.head.push(keep(line));
    } else if (this.tail.push(keep(line)) > this.linesAtEachEnd) {
      this.tail.shift();
      this.skipped++;
    }
  }

  replaceLast(line: string): void {
    (this.tail.length > 0 ? this.tail : this.head).splice(-1, 1, keep(line));
  }

  lines(): string[] {
    const gap = this.skipped > 0 ? [`… ${plural(this.skipped, 'line')} left out`] : [];
    return [...this.head, ...gap, ...this.tail];
  }

  text(): string {
    return this.lines().join('\n').replace(/^\n+/, '').trimEnd();
  }
}
