const LEADING_SPACE = /^\^(?:\\s[*+]| \{[\d,]+\})?/;

/**
 * One quick regex that matches every line which any of `sources` matches, and a few more. The sources start with `^`.
 * Their indentation is taken out, since V8 can then dismiss most lines by their first letters.
 */
export function lineGate(sources: readonly string[]): RegExp {
  const bodies = sources.map((source) => source.replace(LEADING_SPACE, '').replace(/\(\?<\w+>/g, '(?:'));
  return new RegExp(String.raw`^\s*(?!\s)(?:${bodies.join('|') || '[]'})`);
}
