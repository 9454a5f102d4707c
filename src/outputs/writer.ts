import type { Writable } from 'node:stream';

/** Short texts are joined up to this length, since each write is a system call. */
const BATCH_LENGTH = 32 * 1024;
const MAX_BACKLOG = 16 * BATCH_LENGTH;

/** Writes to stdout or stderr in batches. When the reader goes away, as after `| head`, the run carries on unseen. */
export class Writer {
  private batch = '';
  private nextFlush: NodeJS.Immediate | undefined;
  private isClosed = false;
  private drained: Promise<void> | undefined;

  constructor(private readonly stream: Writable) {
    stream.on('error', () => (this.isClosed = true));
  }

  write(text: string): void {
    this.nextFlush ??= setImmediate(this.flush);
    this.batch += text;
    if (this.batch.length >= BATCH_LENGTH) this.flush();
  }

  readonly flush = (): void => {
    clearImmediate(this.nextFlush);
    this.nextFlush = undefined;
    if (this.batch !== '' && !this.isClosed) this.stream.write(this.batch);
    this.batch = '';
  };

  /** A promise while the reader is behind. */
  backlog(): Promise<void> | undefined {
    if (this.isClosed || this.stream.writableLength < MAX_BACKLOG) return undefined;
    return (this.drained ??= new Promise((resolve) => {
      const settle = () => {
        this.stream.off('drain', settle).off('error', settle);
        this.drained = undefined;
        resolve();
      };
      this.stream.on('drain', settle).on('error', settle);
    }));
  }
}
