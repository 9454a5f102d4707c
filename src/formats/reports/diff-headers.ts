import { unquote } from '../../common/unified-diff.js';

const FILE_HEADER =
  /^(?:diff |index |Index: |={10}|(?:old|new|new file|deleted file) mode |(?:dis)?similarity |rename |copy |Binary files |Only in )/;

export function isFileHeader(line: string): boolean {
  return FILE_HEADER.test(line);
}

/** Whether these lines are a diff and nothing else. A log with a diff inside needs the text readers too. */
export function looksLikeDiff(lines: readonly string[]): boolean {
  const start = lines.findIndex((line) => line !== '' && !isFileHeader(line));
  if (!lines[start]?.startsWith('--- ') || !lines[start + 1]?.startsWith('+++ ')) return false;
  return lines.every((line) => /^(?:[-+ @\\]|$)/.test(line) || isFileHeader(line));
}

/** What the file of a `---` and `+++` pair may be called, likeliest first. */
export function fileNames(oldHeader: string, newHeader: string): string[] {
  const names = [nameIn(newHeader), nameIn(oldHeader)].filter((name) => name !== '' && name !== '/dev/null');
  const tails = names.map((name) => name.slice(name.indexOf('/') + 1));
  const [newName = '', oldName = 'a/'] = names;
  // git's `a/` and `b/`, or a pair such as `old/` and `new/`.
  const hasPrefixes =
    (/^[ab]\//.test(newName) && oldName.startsWith('a/') && (names.length === 1 || newName.startsWith('b/'))) ||
    (newName !== oldName && tails[0] === tails[1]);
  const likely = hasPrefixes ? [...tails, ...names] : names;
  return [...new Set([...likely, ...likely.map((name) => name.replace(/\.orig$/, ''))])];
}

function nameIn(header: string): string {
  const text = header.slice(4, 8192);
  const quoted = /^"((?:[^"\\]|\\.)*)"/.exec(text)?.[1];
  if (quoted !== undefined) return unquote(quoted);
  // After the name comes a time, or a label such as isort's `:before` or yapf's `(original)`.
  const [name = ''] = text.split(/\t| \d{4}-\d\d-\d\d[ T]\d\d:/, 1);
  return name.trimEnd().replace(/(?::before|:after| \((?:original|reformatted|formatted)\))$/, '');
}
