import { sniffEncoding } from '../common/decode.js';
import { MIB } from '../common/files.js';

const LF = 0x0a;
const CR = 0x0d;
const UTF8_BOM = Buffer.from('\ufeff');
/** In ASCII, since the line may be in any encoding. */
const CUT_MARK = Buffer.from('...');
const SNIFFED_BYTES = 4;
/** A kept line holds its whole block in memory. A larger block's list of lines also lasts until a full collection. */
const BLOCK_BYTES = 16 * 1024;
/** A line of JSON or XML can be a whole report. */
export const MAX_STRUCTURED_LINE_BYTES = 32 * MIB;
export const MAX_LINE_BYTES = MIB;
const SHORT_LINE_BYTES = 4096;

/**
 * Turns a stream's chunks into blocks of whole lines, in UTF-8 or a code page, each ending in LF. As for the runner, a lone CR ends a line
 * too. The result does not depend on where the chunks were cut.
 */
export class LineSplitter {
  /** How many lines were longer than the limit, and lost their end. */
  cutLines = 0;
  private head: Buffer | undefined = Buffer.alloc(0);
  private utf16: InstanceType<typeof TextDecoder> | undefined;
  private pending: Buffer[] = [];
  private pendingBytes = 0;
  private joined: Buffer | undefined;
  private isCutting = false;
  private afterCr = false;

  /**
   * Takes chunks of up to `MAX_LINE_BYTES`, and does not keep them. The blocks last until the chunk's memory is used
   * again, or until the next call.
   */
  push(chunk: Buffer): Buffer[] {
    if (this.head) {
      const head = Buffer.concat([this.head, chunk]);
      this.head = head.length < SNIFFED_BYTES ? head : undefined;
      return this.head ? [] : this.start(head);
    }
    return this.split(this.utf16 ? Buffer.from(this.utf16.decode(chunk, { stream: true })) : chunk);
  }

  end(): Buffer[] {
    const { head } = this;
    this.head = undefined;
    const lines = head ? this.start(head) : [];
    return this.pendingBytes > 0 ? [...lines, ...this.split(Buffer.of(LF))] : lines;
  }

  private start(head: Buffer): Buffer[] {
    const encoding = sniffEncoding(head);
    if (encoding !== 'utf-8') this.utf16 = new TextDecoder(encoding);
    return this.push(head.subarray(0, UTF8_BOM.length).equals(UTF8_BOM) ? head.subarray(UTF8_BOM.length) : head);
  }

  private split(chunk: Buffer): Buffer[] {
    if (chunk.length === 0) return [];
    const bytes = withLineFeeds(this.afterCr && chunk[0] === LF ? chunk.subarray(1) : chunk);
    this.afterCr = chunk[chunk.length - 1] === CR;
    const end = bytes.lastIndexOf(LF) + 1;
    const blocks = [];
    let start = 0;
    if (end > 0 && this.pendingBytes > 0) {
      // A block of one short line would cost more than copying the next block behind it.
      const isShort = this.pendingBytes <= SHORT_LINE_BYTES && end <= BLOCK_BYTES;
      start = isShort ? end : bytes.indexOf(LF) + 1;
      blocks.push(isShort ? this.joinPending(bytes, end) : this.endPending(bytes.subarray(0, start)));
      this.pending = [];
      this.pendingBytes = 0;
      this.isCutting = false;
    }
    while (start < end) {
      const next = end - start > BLOCK_BYTES ? bytes.indexOf(LF, start + BLOCK_BYTES - 1) + 1 : end;
      blocks.push(bytes.subarray(start, next));
      start = next;
    }
    this.hold(bytes.subarray(end));
    return blocks;
  }

  private joinPending(bytes: Buffer, end: number): Buffer {
    const joined = (this.joined ??= Buffer.allocUnsafeSlow(SHORT_LINE_BYTES + BLOCK_BYTES));
    let length = 0;
    for (const part of this.pending) length += part.copy(joined, length);
    return joined.subarray(0, length + bytes.copy(joined, length, 0, end));
  }

  private endPending(restOfLine: Buffer): Buffer {
    this.hold(restOfLine.subarray(0, -1));
    return Buffer.concat([...this.pending, restOfLine.subarray(-1)]);
  }

  private hold(bytes: Buffer): void {
    if (bytes.length === 0 || this.isCutting) return;
    const opening = String.fromCharCode((this.pending[0] ?? bytes)[0] ?? 0);
    const room = ('{[<'.includes(opening) ? MAX_STRUCTURED_LINE_BYTES : MAX_LINE_BYTES) - this.pendingBytes;
    this.isCutting = bytes.length > room;
    this.pending.push(Buffer.from(bytes.subarray(0, room)));
    this.pendingBytes += Math.min(bytes.length, room);
    if (!this.isCutting) return;
    this.cutLines++;
    // Cut JSON is only text. The cut falls after a space, since half a secret cannot be masked.
    const line = Buffer.concat(this.pending, MAX_LINE_BYTES - CUT_MARK.length);
    this.pending = [line.subarray(0, line.lastIndexOf(' ') + 1), CUT_MARK];
  }
}

function withLineFeeds(bytes: Buffer): Buffer {
  return bytes.includes(CR) ? Buffer.from(bytes.toString('latin1').replace(/\r\n?/g, '\n'), 'latin1') : bytes;
}
