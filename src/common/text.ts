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

/** Cuts to `limit` UTF-16 units, the ellipsis included, and never through a surrogate pair. */
export function truncate(text: string, limit: number): string {
  if (text.length <= limit) return text;
  return `${text.slice(0, limit - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

/** Cuts to `limit` UTF-8 bytes, the ellipsis included, and never through a character. */
export function truncateBytes(text: string, limit: number): string {
  if (text.length * 3 <= limit || Buffer.byteLength(text) <= limit) return text;
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(Math.max(0, limit - 3)));
  return `${text.slice(0, read)}…`;
}

/** Whether every character fits a byte. V8 knows that at once of a text that it stores so. */
export function isLatin1(text: string): boolean {
  return !/[^\0-\xff]/.test(text);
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
