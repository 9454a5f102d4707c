import { isAscii } from 'node:buffer';
import type { Writable } from 'node:stream';

/** Short texts are gathered up to this length, since each write is a system call. */
const BATCH_LENGTH = 32 * 1024;

/** Writes to stdout or stderr in batches. When the reader goes away, as after `| head`, the run carries on unseen. */
export class Writer {
  private batch = '';
  private isClosed = false;
  private drained: Promise<void> | undefined;

  constructor(private readonly stream: Writable) {
    stream.on('error', () => (this.isClosed = true));
  }

  write(text: string): void {
    if (this.batch === '') queueMicrotask(this.flush);
    this.batch += text;
    if (this.batch.length >= BATCH_LENGTH) this.flush();
  }

  readonly flush = (): void => {
    if (this.batch !== '' && !this.isClosed)
      this.stream.write(this.batch, isPlainAscii(this.batch) ? 'latin1' : 'utf8');
    this.batch = '';
  };

  /** A promise while the reader is behind. */
  backlog(): Promise<void> | undefined {
    if (this.isClosed || !this.stream.writableNeedDrain) return undefined;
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

const scratch = Buffer.allocUnsafeSlow(8 * BATCH_LENGTH);

/** ASCII only has to be copied, which is several times faster than encoding it, this test included. */
function isPlainAscii(text: string): boolean {
  if (text.length > scratch.length || /[^\0-\xff]/.test(text)) return false;
  return isAscii(scratch.subarray(0, scratch.write(text, 'latin1')));
}
