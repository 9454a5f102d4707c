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
    if (this.batch !== '' && !this.isClosed) this.stream.write(encode(this.batch));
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

/** ASCII only has to be copied, which is several times faster than encoding it. */
function encode(text: string): Buffer | string {
  const bytes = /[^\0-\xff]/.test(text) ? undefined : Buffer.from(text, 'latin1');
  return bytes && isAscii(bytes) ? bytes : text;
}
