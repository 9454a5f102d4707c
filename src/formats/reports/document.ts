import type { Decoder } from '../../common/decode.js';
import type { Settings } from '../../settings/declaration.js';
import { MAX_REPORT_BYTES, tooLarge, type ReportFormat } from './formats.js';

export type DocumentFormat = ReportFormat | 'lintpin';

/** Whether a format is read whole, not line by line. */
export function isDocumentFormat(format: Settings['format']): format is DocumentFormat {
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
