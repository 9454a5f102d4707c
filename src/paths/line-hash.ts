const WINDOW = 100;
const MULTIPLIER = 37;
const END_OF_FILE = '\uffff';
const WORD = 2 ** 32;

/** The 64-bit hash is kept in two halves, as BigInt is many times slower. */
function hashWindow(units: string, start: number): string {
  let high = 0;
  let low = 0;
  for (let index = start; index < start + WINDOW; index++) {
    const sum = low * MULTIPLIER + units.charCodeAt(index);
    low = sum >>> 0;
    high = (Math.imul(high, MULTIPLIER) + (sum - low) / WORD) >>> 0;
  }
  return high === 0 ? low.toString(16) : high.toString(16) + low.toString(16).padStart(8, '0');
}

/**
 * Code scanning's `primaryLocationLineHash` for each line of a file up to `lastLine`, line 1 first. It is a hash of the
 * 100 UTF-16 units from the line's start, blanks left out, and a count that tells equal hashes apart.
 */
export function lineHashes(text: string, lastLine = Infinity): string[] {
  const units = text.replace(/\r\n?/g, '\n').replace(/[ \t]+/g, '') + END_OF_FILE.padEnd(WINDOW, '\0');
  const seen = new Map<string, number>();
  const hashes: string[] = [];
  let start = 0;
  do {
    const hash = hashWindow(units, start);
    const count = (seen.get(hash) ?? 0) + 1;
    seen.set(hash, count);
    hashes.push(`${hash}:${count}`);
    start = units.indexOf('\n', start) + 1;
  } while (start > 0 && hashes.length < lastLine);
  return hashes;
}
