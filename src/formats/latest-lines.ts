/** The last few lines of a stream, for a reader that looks back. */
export class LatestLines {
  /** A ring. */
  private readonly lines: string[] = [];
  private count = 0;

  constructor(private readonly limit: number) {}

  add(line: string): void {
    this.lines[this.count++ % this.limit] = line;
  }

  clear(): void {
    this.count = 0;
  }

  /** Oldest first. */
  get all(): string[] {
    const { lines, count, limit } = this;
    return count <= limit ? lines.slice(0, count) : [...lines.slice(count % limit), ...lines.slice(0, count % limit)];
  }
}
