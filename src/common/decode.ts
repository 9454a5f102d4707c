import { isAscii, isUtf8 } from 'node:buffer';

export type UnicodeEncoding = 'utf-8' | 'utf-16le' | 'utf-16be';

/** An encoding that has to be named, since the bytes do not show it. */
export interface Encoding {
  name: string;
  decode(bytes: Buffer): string;
}

/** Bytes 0x80 to 0x9F. Some Node releases decode Windows-1252 as Latin-1, which lacks them. */
const WINDOWS_1252_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const WINDOWS_1252: Encoding = {
  name: 'windows-1252',
  decode: (bytes) =>
    bytes.toString('latin1').replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252_EXTRAS.charAt(byte.charCodeAt(0) - 0x80)),
};

const CODE_PAGE = /^(?:cp|ms|ibm|windows|oem)?[-_ ]?(\d+)$/i;
/** The code pages whose WHATWG label is not `windows-` and the number. */
const CODE_PAGE_LABELS: Partial<Record<string, string>> = {
  866: 'ibm866',
  932: 'shift_jis',
  936: 'gbk',
  950: 'big5',
  1200: 'utf-16le',
  1201: 'utf-16be',
  20866: 'koi8-r',
  20932: 'euc-jp',
  21866: 'koi8-u',
  50220: 'iso-2022-jp',
  51932: 'euc-jp',
  51949: 'euc-kr',
  54936: 'gb18030',
  65001: 'utf-8',
};
/** A pair of bytes in these is often valid UTF-8 by chance. */
const DOUBLE_BYTE = /^(?:gbk|gb18030|big5|euc-jp|euc-kr)$/;
/** ISO-2022-JP spells Japanese in ASCII, between this escape and one back. */
const TO_JIS = '\x1b$';
const XML_MARK = Buffer.from('?xml');
const XML_DECLARATION = /^<\?xml\s[^>]*?\bencoding\s*=\s*["']([\w.:-]+)/;

/** By its WHATWG label or code page. Undefined for one that Node lacks. */
function builtInEncoding(label: string): Encoding | undefined {
  const page = CODE_PAGE.exec(label)?.[1];
  try {
    const decoder = new TextDecoder(page === undefined ? label : (CODE_PAGE_LABELS[page] ?? `windows-${page}`));
    const name = decoder.encoding;
    if (name === WINDOWS_1252.name) return WINDOWS_1252;
    // UTF-16 is known by its first bytes, so text that comes this far is in something else.
    return name.startsWith('utf-16') ? builtInEncoding('utf-8') : { name, decode: (bytes) => decoder.decode(bytes) };
  } catch {
    return undefined;
  }
}

/** By its WHATWG label or code page. Undefined when there is no such encoding. */
export async function loadEncoding(label: string): Promise<Encoding | undefined> {
  const builtIn = builtInEncoding(label);
  const page = CODE_PAGE.exec(label)?.[1];
  // Node's EUC-KR lacks the 8,822 syllables that code page 949, and WHATWG with it, adds.
  const name = builtIn?.name === 'euc-kr' ? 'euc-kr' : builtIn ? undefined : page;
  if (name === undefined) return builtIn;
  // Windows' consoles use code pages such as 437 and 850, which the web never did.
  const { default: iconv } = await import('iconv-lite');
  return iconv.encodingExists(name) ? { name, decode: (bytes) => iconv.decode(bytes, name) } : undefined;
}

/** Tells the encoding from the first four bytes: a byte-order mark, or the NULs of ASCII text saved as UTF-16. */
export function sniffEncoding([a, b, c, d]: Uint8Array): UnicodeEncoding {
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return 'utf-16be';
  return 'utf-8';
}

export function withoutBom(text: string): string {
  return text.startsWith('\ufeff') ? text.slice(1) : text;
}

/**
 * Decodes one stream or file. Tools with different encodings can share a log, so a line that is UTF-8 stays so. Any
 * other is read in the given encoding, else in the one that an XML declaration named, else as Windows-1252.
 */
export class Decoder {
  private declared: Encoding | undefined;
  private hasSeenLegacy = false;

  /** `onGuess` is called for each line that is read as Windows-1252 for want of a better answer. */
  constructor(
    private readonly given?: Encoding,
    private readonly onGuess?: () => void,
  ) {}

  /** Takes whole lines that are not UTF-16. */
  lines(bytes: Buffer): string {
    const needsLook = bytes.includes(XML_MARK) || (this.named?.name === 'iso-2022-jp' && bytes.includes(TO_JIS));
    if (!needsLook && isAscii(bytes)) return bytes.toString('latin1');
    if (!needsLook && !this.isAmbiguous() && isUtf8(bytes)) return bytes.toString();
    return bytes.toString('latin1').replace(/[^\r\n]+/g, (line) => this.line(line));
  }

  /** Takes a whole file, in UTF-16 too, with or without a byte-order mark. */
  file(bytes: Buffer): string {
    const encoding = sniffEncoding(bytes);
    if (encoding !== 'utf-8') return new TextDecoder(encoding).decode(bytes);
    this.hasSeenLegacy ||= !isUtf8(bytes);
    return withoutBom(this.lines(bytes));
  }

  /** `raw` has one character for each byte. */
  private line(raw: string): string {
    const label = XML_DECLARATION.exec(raw)?.[1];
    if (label !== undefined) this.declared = builtInEncoding(label);
    const { named } = this;
    if (named?.name === 'iso-2022-jp' && raw.includes(TO_JIS)) return named.decode(Buffer.from(raw, 'latin1'));
    if (!/[^\0-\x7f]/.test(raw)) return raw;

    const bytes = Buffer.from(raw, 'latin1');
    const text = bytes.toString();
    // Real UTF-8 takes three bytes for a character of Chinese, Japanese or Korean.
    if (isUtf8(bytes) && !(this.isAmbiguous() && !/[^\0-\u07ff]/.test(text))) return text;
    this.hasSeenLegacy = true;
    if (named) return named.decode(bytes);
    // One stray byte does not make a line of UTF-8 anything else.
    const count = (kind: RegExp) => text.length - text.replace(kind, '').length;
    if (count(/[^\0-\x7f\ufffd]+/g) > count(/\ufffd+/g)) return text;
    this.onGuess?.();
    return WINDOWS_1252.decode(bytes);
  }

  private get named(): Encoding | undefined {
    // A declaration of UTF-8 over other bytes is a writer's default, and says nothing.
    return this.given ?? (this.declared?.name === 'utf-8' ? undefined : this.declared);
  }

  /** Whether a line that is valid UTF-8 may be so by chance. */
  private isAmbiguous(): boolean {
    return this.hasSeenLegacy && DOUBLE_BYTE.test(this.named?.name ?? '');
  }
}

/** Decodes a whole file as people save them: UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark. */
export function decodeFile(bytes: Buffer): string {
  return new Decoder().file(bytes);
}
