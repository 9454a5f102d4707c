import { isAscii, isUtf8 } from 'node:buffer';

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be';

/** Bytes 0x80 to 0x9F. Some Node releases decode Windows-1252 as Latin-1, which lacks them. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** Tells the encoding from the first four bytes: a byte-order mark, or the NULs of ASCII text saved as UTF-16. */
export function sniffEncoding([a, b, c, d]: Uint8Array): Encoding {
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return 'utf-16be';
  return 'utf-8';
}

/** Decodes whole lines as UTF-8, and as Windows-1252 each line that is mostly not valid UTF-8. */
export function decodeLines(bytes: Buffer): string {
  if (isAscii(bytes)) return bytes.toString('latin1');
  if (isUtf8(bytes)) return bytes.toString();
  return bytes.toString('latin1').replace(/[^\r\n]+/g, (line) => {
    const raw = Buffer.from(line, 'latin1');
    const text = raw.toString();
    // One stray byte does not make a line of UTF-8 anything else.
    const count = (kind: RegExp) => text.length - text.replace(kind, '').length;
    if (isUtf8(raw) || count(/[^\0-\x7f\ufffd]+/g) > count(/\ufffd+/g)) return text;
    return line.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80));
  });
}

export function withoutBom(text: string): string {
  return text.startsWith('\ufeff') ? text.slice(1) : text;
}

/** Decodes a whole file as people save them: UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark. */
export function decodeFile(bytes: Buffer): string {
  const encoding = sniffEncoding(bytes);
  return encoding === 'utf-8' ? withoutBom(decodeLines(bytes)) : new TextDecoder(encoding).decode(bytes);
}
