import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { sniffEncoding, withoutBom } from '../../common/decode.js';
import type { Edit } from '../../model/finding.js';

const UTF8_BOM = '\xef\xbb\xbf';
const NON_ASCII = /[^\0-\x7f]/;

/** An edit in bytes. `end` is exclusive, and `text` has one character for each byte. */
export interface Splice {
  start: number;
  end: number;
  text: string;
}

/** A file that is edited in its bytes, so that all that no edit covers stays exactly as it is. */
export class EditableFile {
  /** One character for each byte. UTF-16 is turned into UTF-8 here, and back at the end. */
  private readonly content: string;
  private readonly utf16: string | undefined;
  private readonly isUnicode: boolean;
  private readonly lineStarts: number[];

  /** `legacyEncoding` is the `encoding` setting, for a file that is neither UTF-8 nor UTF-16. */
  constructor(
    readonly bytes: Buffer,
    private readonly legacyEncoding: string | undefined,
  ) {
    const encoding = sniffEncoding(bytes);
    this.utf16 = encoding === 'utf-8' ? undefined : encoding;
    const data = this.utf16 ? Buffer.from(iconv.decode(bytes, this.utf16, { stripBOM: false })) : bytes;
    this.content = data.toString('latin1');
    this.isUnicode = isUtf8(data);
    const afterBreaks = Array.from(this.content.matchAll(/\n/g), ({ index }) => index + 1);
    this.lineStarts = [this.content.startsWith(UTF8_BOM) ? UTF8_BOM.length : 0, ...afterBreaks];
  }

  /** False for UTF-16 with broken characters, which could not be written back as it was. */
  isEditable(): boolean {
    return this.edited([]).equals(this.bytes);
  }

  /** Undefined when the edit's range is not in the file, or its text cannot be written in the file's encoding. */
  spliceOf(edit: Edit): Splice | undefined {
    const start = this.offsetOf(edit.line, edit.column);
    // Tools end the last line at the start of the next one, even where it has no line break.
    const endsAfterFile = edit.endLine === this.lineStarts.length + 1 && edit.endColumn === 1;
    const end = endsAfterFile ? this.content.length : this.offsetOf(edit.endLine, edit.endColumn);
    if (start === undefined || end === undefined || end < start) return undefined;
    const unmarked = start === this.lineStarts[0] ? withoutBom(edit.text) : edit.text;
    const text = this.encode(unmarked.replace(/\r?\n/g, this.lineBreakAt(edit.line)), this.content.slice(start, end));
    return text === undefined ? undefined : { start, end, text };
  }

  changes({ start, end, text }: Splice): boolean {
    return this.content.slice(start, end) !== text;
  }

  /** The file's bytes after splices that do not overlap. */
  edited(splices: readonly Splice[]): Buffer {
    let content = '';
    let done = 0;
    for (const { start, end, text } of splices.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
      content += this.content.slice(done, start) + text;
      done = end;
    }
    const data = Buffer.from(content + this.content.slice(done), 'latin1');
    return this.utf16 ? iconv.encode(data.toString(), this.utf16) : data;
  }

  private offsetOf(line: number, column: number): number | undefined {
    const start = this.lineStarts[line - 1];
    if (start === undefined || column === 1) return start;
    const raw = this.content.slice(start, this.lineStarts[line]).replace(/\r?\n$/, '');
    if (!NON_ASCII.test(raw.slice(0, column - 1))) return column - 1 <= raw.length ? start + column - 1 : undefined;
    const bytes = Buffer.from(raw, 'latin1');
    const characters = Array.from(bytes.toString());
    if (column - 1 > characters.length) return undefined;
    if (isUtf8(bytes)) return start + Buffer.byteLength(characters.slice(0, column - 1).join(''));
    // The tool read this line as UTF-8 or in its real encoding. Its column is certain only if both give one character a byte.
    const isCertain = characters.length === raw.length && this.decodeLegacy(bytes)?.length === raw.length;
    return isCertain ? start + column - 1 : undefined;
  }

  /** The line's own line break, or for the last line that of the line before. */
  private lineBreakAt(line: number): string {
    const next = this.lineStarts[line] ?? this.lineStarts[line - 1] ?? 0;
    return this.content.endsWith('\r\n', next) ? '\r\n' : '\n';
  }

  private encode(text: string, replaced: string): string | undefined {
    if (!NON_ASCII.test(text)) return text;
    const replacesUtf8 = NON_ASCII.test(replaced) && isUtf8(Buffer.from(replaced, 'latin1'));
    if (this.isUnicode || replacesUtf8) return Buffer.from(text).toString('latin1');
    const { legacyEncoding = 'windows-1252' } = this;
    // U+FFFD stands for bytes that the tool could not read, so writing it would destroy them.
    if (text.includes('\ufffd') || !iconv.encodingExists(legacyEncoding)) return undefined;
    const bytes = iconv.encode(text, legacyEncoding);
    return this.decodeLegacy(bytes) === text ? bytes.toString('latin1') : undefined;
  }

  private decodeLegacy(bytes: Buffer): string | undefined {
    const { legacyEncoding = 'windows-1252' } = this;
    return iconv.encodingExists(legacyEncoding) ? iconv.decode(bytes, legacyEncoding) : undefined;
  }
}
