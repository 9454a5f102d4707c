import { expect, test } from '@jest/globals';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '../../support/folders.js';
import { describeWith } from '../../support/tools.js';
import { manifest, readStreams, run } from './support.js';

const tidy = (count) => Array.from({ length: count }, (_, index) => `fn f${index}() {}\n`).join('');

function applyFixes(text, findings) {
  const lines = text.split(/(?<=\n)/);
  const offset = (line, column) =>
    lines.slice(0, line - 1).join('').length + [...(lines[line - 1] ?? '')].slice(0, column - 1).join('').length;
  return findings
    .flatMap(({ fixes }) => fixes[0].edits)
    .reduceRight(
      (result, edit) =>
        result.slice(0, offset(edit.line, edit.column)) +
        edit.text +
        result.slice(offset(edit.endLine, edit.endColumn)),
      text,
    );
}

describeWith('cargo fmt --version')('rustfmt --check', () => {
  const SOURCES = [
    ['after context', `${tidy(5)}fn  a( ) {}\n${tidy(5)}`, [6]],
    ['blocks that shift each other', `fn a() { b(); c(); }\n${tidy(3)}fn  d() {}\n${tidy(9)}fn  e() {}\n`, [1, 5, 15]],
    ['two changes in one block', `fn  a() {}\n${tidy(2)}fn  b() {}\n`, [1]],
    ['no final line break', `${tidy(5)}const A: &str = "🦀";`, [6]],
    ['a changed last line with no line break', `${tidy(5)}const  A: &str = "🦀";`, [6]],
    ['blank lines at the end', `${tidy(5)}\n\n`, [expect.any(Number)]],
    ['spaces at the end', `${tidy(2)}   `, [3]],
    ['blank lines at the start', `\n\n${tidy(2)}`, [1]],
    ['reordered imports', 'use b;\nuse c;\nuse a;\n', [1]],
    ['a byte order mark', `\ufeff${tidy(1)}fn  a() {}\n`, [2]],
    ['an empty file', '', [1]],
  ];

  test.each(
    SOURCES.flatMap((row) => [
      [...row, '\n'],
      [`${row[0]}, CRLF`, row[1], row[2], '\r\n'],
    ]),
  )('the fixes give what rustfmt writes: %s', async (_, source, lines, lineEnd) => {
    const text = source.replaceAll('\n', lineEnd);
    const root = tempFolder({ 'a b.rs': text });
    const { findings, left } = await run(root, 'rustfmt --check --color always "a b.rs"');
    // Left to choose, rustfmt accepts CRLF but writes LF. A fix must not mix the two.
    const style = text.includes('\r') ? 'Windows' : 'Unix';
    execFileSync('rustfmt', ['--config', `newline_style=${style}`, 'a b.rs'], { cwd: root });
    expect(findings.map(({ line }) => line)).toEqual(lines);
    // Columns do not count a byte order mark, and rustfmt drops it.
    expect(applyFixes(text.replace('\ufeff', ''), findings)).toBe(readFileSync(join(root, 'a b.rs'), 'utf8'));
    expect(left.join('')).toBe('');
  });

  test('cargo fmt, with wrong line ends in one file', async () => {
    const root = tempFolder({
      'Cargo.toml': manifest(),
      'rustfmt.toml': 'newline_style = "Unix"',
      'src/lib.rs': 'mod a;\nfn  b() {}\n',
      'src/a.rs': 'fn a() {}\r\n',
    });
    const shared = { tool: 'rustfmt', rule: 'format', level: 'error', blocking: false };
    expect((await run(root, 'cargo fmt --check')).findings).toMatchObject([
      { ...shared, path: 'src/a.rs', line: undefined },
      { ...shared, path: 'src/lib.rs', line: 2, fixes: [{ safe: true }] },
    ]);
  });
});

const OLD_HEADER = 'Diff in a.rs at line 1:\n fn a() {}\n-fn  b() {}\n+fn b() {}\n \n';

test('the older header, and where a block ends', async () => {
  const root = tempFolder({ 'a.rs': 'fn a() {}\nfn  b() {}\n' });
  const { findings, left } = await readStreams(root, [`${OLD_HEADER}    Checking a\n`]);
  expect(findings).toMatchObject([{ line: 2, fixes: [{ edits: [{ line: 2, endLine: 3, text: 'fn b() {}\n' }] }] }]);
  expect(left).toEqual(['    Checking a']);
});

test('no fix for a file that has changed since', async () => {
  const { findings } = await readStreams(tempFolder({ 'a.rs': 'fn a() {}\nfn other() {}\n' }), [OLD_HEADER]);
  expect(findings).toMatchObject([{ path: 'a.rs', line: 2, fixes: undefined }]);
});
