import type { Decoder } from '../../common/decode.js';
import type { Settings } from '../../settings/declaration.js';
import { MAX_REPORT_BYTES, tooLarge } from './formats.js';

/** Whether a value of the `format` setting names a report, which is read whole and not line by line. */
export function isDocumentFormat(format: Settings['format']): boolean {
  return format !== 'auto' && format !== 'cargo' && format !== 'text';
}

/** Gathers the bytes of a report, up to the limit. */
export class DocumentBuffer {
  private chunks: Buffer[] = [];
  private size = 0;

  constructor(
    private readonly label: string,
    private readonly decoder: Decoder,
  ) {}

  push(chunk: Buffer): void {
    this.size += chunk.length;
    if (this.size > MAX_REPORT_BYTES) throw tooLarge(this.label);
    this.chunks.push(Buffer.from(chunk));
  }

  take(secret: string | undefined): string {
    const text = this.decoder.file(Buffer.concat(this.chunks.splice(0)));
    return secret === undefined ? text : text.replaceAll(secret, '***');
  }
}
