import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { diffReader } from '../../../src/formats/reports/index.js';
import { tempFolder, writeFiles } from '../../support/folders.js';
import { feed, readContext } from '../../support/reading.js';
import { describeWith } from '../../support/tools.js';
import { applied, brief, detect, read } from './support.js';

const HUNK = '@@ -1,2 +1,2 @@\n one\n-two\n+2\n';
const root = tempFolder({ 'f.txt': 'one\ntwo\n', 'a/f.txt': 'one\ntwo\n', 'é "x".txt': 'one\ntwo\n' });

test.each([
  ['a/f.txt', 'b/f.txt', 'f.txt'],
  ['a/f.txt', 'a/f.txt', 'a/f.txt'],
  ['a/f.txt.orig', 'a/f.txt', 'a/f.txt'],
  ['a/a/f.txt', 'b/a/f.txt', 'a/f.txt'],
  ['old/f.txt', 'new/f.txt', 'f.txt'],
  ['f.txt.orig\t2026-01-01 10:00:00', '-\t2026-01-01 10:00:00', 'f.txt'],
  ['f.txt\t(original)', 'f.txt\t(reformatted)', 'f.txt'],
  ['"a/\\303\\251 \\"x\\".txt"', '"b/\\303\\251 \\"x\\".txt"', 'é "x".txt'],
])('--- %s +++ %s means %s', async (before, after, path) => {
  const { findings } = await detect(`--- ${before}\n+++ ${after}\n${HUNK}`, root);
  expect(brief(findings)).toEqual([`${path}:2 warning 1 line should be changed`]);
});

test("a test's diff gives nothing, and stays text", async () => {
  const log = `--- expected\n+++ actual\n${HUNK}`;
  expect(await detect(log, root)).toEqual({ findings: [], text: log.trimEnd().split('\n') });
});

test('a hunk that is not on disk counts only in a known diff, and has no fix', async () => {
  const stale = `--- f.txt\n+++ f.txt\n${HUNK.replace('one', 'uno')}`;
  expect((await detect(stale, root)).findings).toEqual([]);
  expect(await read('diff', stale, root)).toMatchObject([{ path: 'f.txt', line: 2, fixes: undefined }]);
});

test('a hunk that is cut short in a log has no fix', async () => {
  const { findings } = await detect('--- f.txt\n+++ f.txt\n@@ -1,2 +1,2 @@\n one\n-two\n', root);
  expect(findings).toMatchObject([{ line: 2, fixes: undefined }]);
});

describeWith('git --version')('with git', () => {
  /** git's diff of a change to `sub/f.txt`, and a repository that has `onDisk` there. */
  function gitDiff(before, after, onDisk) {
    const folder = tempFolder({ 'sub/f.txt': before });
    const git = (...args) =>
      spawnSync('git', ['-c', 'core.autocrlf=false', ...args], { cwd: folder, encoding: 'utf8' });
    git('init', '-q');
    git('add', '.');
    writeFiles(folder, { 'sub/f.txt': after });
    const diff = git('diff', '--no-ext-diff', '--color=always').stdout;
    return { diff, folder: writeFiles(folder, { 'sub/f.txt': onDisk }) };
  }

  test('a diff that is already applied marks the new lines, with no fixes', async () => {
    const middle = 'c\nd\ne\nf\ng\nh\ni\nj\n';
    const after = `a\nB\nB\n${middle}k\n`;
    const { diff, folder } = gitDiff(`a\nb\n${middle}`, after, after);
    const context = readContext(folder, { directory: join(folder, 'sub') });
    await feed(diffReader(context), diff);
    expect(brief(context.findings)).toEqual([
      'sub/f.txt:2 warning 2 lines were changed',
      'sub/f.txt:12 warning 1 line was added',
    ]);
    expect(context.findings.filter((finding) => finding.fixes)).toEqual([]);
  });

  test('the fixes turn the old file into the new one', async () => {
    const lines = fc.array(fc.constantFrom('a', 'b', 'c', '', '-- x', '++ y', '😀', '@@'), { maxLength: 14 });
    const file = (name, eol) =>
      fc.tuple(lines, fc.constantFrom('', eol)).map(([rest, end]) => [name, ...rest, 'z'].join(eol) + end);
    const pair = fc.constantFrom('\n', '\r\n').chain((eol) => fc.tuple(file('old', eol), file('new', eol)));
    const property = fc.asyncProperty(pair, async ([before, after]) => {
      const { diff, folder } = gitDiff(before, after, before);
      const findings = await read('diff', diff, folder);
      expect(
        applied(
          findings.flatMap((finding) => finding.fixes),
          folder,
        ),
      ).toBe(after);
      expect((await detect(diff, folder)).findings).toEqual(findings);
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });
});
