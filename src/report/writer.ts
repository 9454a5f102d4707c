import { isAscii } from 'node:buffer';
import type { Writable } from 'node:stream';

/** Short texts are gathered up to this length, since each write is a system call. */
const BATCH_LENGTH = 32 * 1024;
const SCRATCH_BYTES = 4 * BATCH_LENGTH;
const MAX_BACKLOG = 16 * BATCH_LENGTH;

/** Writes to stdout or stderr in batches. When the reader goes away, as after `| head`, the run carries on unseen. */
export class Writer {
  private batch = '';
  private scratch: Buffer | undefined;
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
    const { batch, stream } = this;
    this.batch = '';
    clearImmediate(this.nextFlush);
    this.nextFlush = undefined;
    if (batch === '' || this.isClosed) return;
    const bytes = batch.length < BATCH_LENGTH ? undefined : this.copyAscii(batch);
    stream.write(bytes ?? batch);
    // What the stream could not write at once, it still holds.
    if (bytes && stream.writableLength > 0) this.scratch = undefined;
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

  /** ASCII only has to be copied, which is several times faster than encoding it into fresh memory. */
  private copyAscii(text: string): Buffer | undefined {
    if (text.length > SCRATCH_BYTES || /[^\0-\xff]/.test(text)) return undefined;
    this.scratch ??= Buffer.allocUnsafeSlow(SCRATCH_BYTES);
    const bytes = this.scratch.subarray(0, this.scratch.write(text, 'latin1'));
    return isAscii(bytes) ? bytes : undefined;
  }
}
