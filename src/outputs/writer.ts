import { isAscii } from 'node:buffer';
import type { Writable } from 'node:stream';
import { isLatin1 } from '../common/text.js';

/** Short texts are joined up to this length, since each write is a system call. */
const BATCH_LENGTH = 32 * 1024;
/** A text of this length is copied to a page instead, as joining would copy it once more. */
const LONG_TEXT = 2 * 1024;
const PAGE_BYTES = 4 * BATCH_LENGTH;
const MAX_BACKLOG = 16 * BATCH_LENGTH;

/** Writes to stdout or stderr in batches. When the reader goes away, as after `| head`, the run carries on unseen. */
export class Writer {
  /** Text in Latin-1, which comes before the batch. Where it is ASCII it needs no encoding, which is slow. */
  private page: Buffer | undefined;
  private pageLength = 0;
  private readonly sparePages: Buffer[] = [];
  private batch = '';
  /** Said of the batch, since asking again would join it anew each time. */
  private fitsNoPage = false;
  private nextFlush: NodeJS.Immediate | undefined;
  private isClosed = false;
  private drained: Promise<void> | undefined;

  constructor(private readonly stream: Writable) {
    stream.on('error', () => (this.isClosed = true));
  }

  write(text: string): void {
    this.nextFlush ??= setImmediate(this.flush);
    if (text.length >= LONG_TEXT && this.pageBatch() && this.toPage(text)) return;
    this.batch += text;
    if (this.batch.length >= BATCH_LENGTH && !this.pageBatch()) this.flush();
  }

  readonly flush = (): void => {
    clearImmediate(this.nextFlush);
    this.nextFlush = undefined;
    if (this.page) this.pageBatch();
    this.sendPage();
    if (this.batch !== '' && !this.isClosed) this.stream.write(this.batch);
    this.batch = '';
    this.fitsNoPage = false;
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

  /** False when the batch cannot go to a page. */
  private pageBatch(): boolean {
    if (this.batch !== '' && this.toPage(this.batch)) this.batch = '';
    return this.batch === '';
  }

  /** A text that it refuses must be in the batch, or go there. */
  private toPage(text: string): boolean {
    this.fitsNoPage ||= text.length > PAGE_BYTES || !isLatin1(text);
    if (this.fitsNoPage) return false;
    if (this.pageLength + text.length > PAGE_BYTES) this.sendPage();
    this.page ??= this.sparePages.pop() ?? Buffer.allocUnsafeSlow(PAGE_BYTES);
    this.pageLength += this.page.write(text, this.pageLength, 'latin1');
    return true;
  }

  private sendPage(): void {
    const { page } = this;
    if (!page) return;
    const bytes = page.subarray(0, this.pageLength);
    this.page = undefined;
    this.pageLength = 0;
    if (this.isClosed) this.sparePages.push(page);
    else this.stream.write(isAscii(bytes) ? bytes : bytes.toString('latin1'), () => this.sparePages.push(page));
  }
}
