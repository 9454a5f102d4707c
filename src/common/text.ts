// In order: control sequences (colours), operating-system commands (hyperlinks), and short ones such as `ESC ( B`.
const ESCAPE = /\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b\n]*(?:\x07|\x1b\\)|[ -/]*[0-~])?\x0f?/g;

/** Removes terminal escape sequences. */
export function stripEscapes(text: string): string {
  return text.includes('\x1b') ? text.replace(ESCAPE, '') : text;
}

export function firstLine(text: string): string {
  const end = text.indexOf('\n');
  return end < 0 ? text : text.slice(0, end);
}

/** Hands over each line of a text that ends in a line feed. */
export function splitLines(text: string, read: (line: string) => void): void {
  for (let start = 0, end; (end = text.indexOf('\n', start)) >= 0; start = end + 1) read(text.slice(start, end));
}

export const ELLIPSIS = '…';

/**
 * Whether a text may be cut after a character. The runner masks a secret only where it stands whole, so a word is
 * never cut. Chinese, Japanese and Thai have no spaces and may be cut anywhere, as may emoji.
 */
const BREAK = /[\s\u0e00-\u0e7f\u3000-\u30ff\u4e00-\u9fff\udc00-\udfff\uff00-\uffef]/;

/** The whole words among the first `length` UTF-16 units, with the space after them. */
export function leadingWords(text: string, length: number): string {
  if (text.length <= length) return text;
  let end = Math.max(0, length);
  while (end > 0 && !BREAK.test(text.charAt(end - 1))) end--;
  return text.slice(0, end);
}

/** The whole words among the last `length` UTF-16 units. */
export function trailingWords(text: string, length: number): string {
  let start = Math.max(0, text.length - length);
  while (start > 0 && start < text.length && !BREAK.test(text.charAt(start - 1))) start++;
  return text.slice(start);
}

/** Shortens to `limit` UTF-16 units, the ellipsis included. A word that does not fit is left out whole. */
export function truncate(text: string, limit: number): string {
  return text.length <= limit ? text : leadingWords(text, limit - 1) + ELLIPSIS;
}

/** `truncate` for a limit in UTF-8 bytes. */
export function truncateBytes(text: string, limit: number): string {
  if (text.length * 3 <= limit || Buffer.byteLength(text) <= limit) return text;
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(Math.max(0, limit - 3)));
  return leadingWords(text, read) + ELLIPSIS;
}

/**
 * Cuts to `limit` UTF-16 units, the ellipsis included, even inside a word. It is for text that no runner masks: a row
 * of the terminal, or a name in an output that is already redacted.
 */
export function clip(text: string, limit: number): string {
  if (text.length <= limit) return text;
  return text.slice(0, limit - 1).replace(/[\ud800-\udbff]$/, '') + ELLIPSIS;
}

/** A copy that shares no memory: V8 keeps a whole chunk of output alive for as long as any slice of it. */
export function detach(text: string): string {
  return ` ${text}`.slice(1);
}

/** "12,345". `toLocaleString` would load locale data, which slows the start. */
export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(?:\d{3})+$)/g, ',');
}

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : nouns}`;
}

/** A regex's source that matches just this text. */
export function escapeRegex(text: string): string {
  return text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
}
