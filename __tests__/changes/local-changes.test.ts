import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { appendFileSync, copyFileSync, readFileSync, utimesSync } from 'node:fs';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { Git } from '../../src/changes/git.js';
import { parsePatch } from '../../src/changes/patch.js';
import { InputError } from '../../src/common/errors.js';
import { tempFolder, writeFiles } from '../support/folders.js';
import { commit, git, GIT_ENV, gitOutput, newRepository, numbered } from '../support/git.js';
import { changedLines, changesIn } from '../support/pull-requests.js';

function branchOffMain(files) {
  const folder = newRepository(files);
  git(folder, 'checkout', '--quiet', '-b', 'topic');
  return folder;
}

describe('base', () => {
  test('takes committed, staged, unstaged and untracked work since the merge base', async () => {
    const folder = newRepository({ a: numbered(30), b: numbered(5), gone: 'x\n', '.gitignore': 'ignored\n' });
    git(folder, 'branch', 'topic');
    commit(folder, { b: numbered(5, { 1: 'main moved on' }) });
    git(folder, 'checkout', '--quiet', 'topic');
    commit(folder, { a: numbered(30, { 3: 'committed' }), gone: null });
    writeFiles(folder, { a: numbered(30, { 3: 'committed', 10: 'staged' }) });
    git(folder, 'add', 'a');
    writeFiles(folder, { a: numbered(30, { 3: 'committed', 10: 'staged', 20: 'unstaged' }), new: 'x\n', ignored: '' });

    const changes = await changesIn(folder, { base: 'main' });
    expect(changes.diff.paths).toEqual(['a', 'gone', 'new']);
    expect(changedLines(changes, 'a')).toEqual([3, 10, 20]);
    expect(changedLines(changes, 'new', 1)).toEqual([1]);
    expect(changes.diff.nearness({ path: 'b', line: 1 })).toBe('elsewhere');
  });

  test.each([
    [{ line: 4 }, 'changed-file'],
    [{ line: 2, endLine: 7 }, 'changed-line'],
    [{ line: 4, endLine: 5, endColumn: 1 }, 'changed-file'],
    [{ line: 4, endLine: 5, endColumn: 2 }, 'changed-line'],
    [{}, 'changed-line'],
    [{ line: 14 }, 'changed-file'],
    [{ line: 15 }, 'changed-file'],
    [{ line: 14, endLine: 15 }, 'changed-line'],
    [{ path: undefined }, 'elsewhere'],
  ])('with line 5 edited and line 15 removed, %j is %s', async (place, nearness) => {
    const folder = writeFiles(branchOffMain({ a: numbered(20) }), { a: numbered(20, { 5: 'x', 15: null }) });
    const { diff } = await changesIn(folder, { base: 'main' });
    expect(diff.nearness({ path: 'a', ...place })).toBe(nearness);
  });

  test('reads renames, odd names and content that looks like a diff', async () => {
    const odd = [
      'with space.rs',
      'é 😀.rs',
      'b/a b',
      ...(process.platform === 'win32' ? [] : ['q"uo\\te', 't\tab\nline']),
    ];
    const lookalike = '++ b/other\ndiff --git x x\n@@ -1 +40,9 @@\rrename to y';
    const each = (text) => Object.fromEntries(odd.map((name) => [name, `${name.length}${text}`]));
    const folder = branchOffMain({ ...each('\n'), 'old é': numbered(30) });
    commit(folder, { ...each('\nnew\n'), 'old é': null, 'new é': numbered(30, { 9: lookalike }) });

    const changes = await changesIn(folder, { base: 'main' });
    expect(changes.diff.paths.toSorted()).toEqual([...odd, 'old é', 'new é'].toSorted());
    for (const name of odd) expect(changedLines(changes, name)).toEqual([2]);
    expect(changedLines(changes, 'new é')).toEqual([9, 10, 11]);
  });

  test("is not disturbed by the user's settings, and leaves the index alone", async () => {
    const folder = branchOffMain({ 'sub/a': numbered(20), same: 'x\n', '.gitattributes': 'a -diff\nsame diff=odd\n' });
    writeFiles(folder, { 'sub/a': numbered(20, { 5: 'x', 8: 'y' }) });
    appendFileSync(
      join(folder, '.git/config'),
      '[diff]\nnoprefix\nmnemonicPrefix\nrelative\nexternal = false\ncontext = 9\ninterHunkContext = 9\n' +
        '[diff "odd"]\ntextconv = false\n[color]\nui = always\n[core]\nquotePath = false\n',
    );
    utimesSync(join(folder, 'same'), 1, 1);
    const index = readFileSync(join(folder, '.git/index'));

    const changes = await changesIn(folder, {
      base: 'main',
      env: { GIT_DIFF_OPTS: '-u9', GIT_EXTERNAL_DIFF: 'false' },
    });
    expect(changes.diff.paths).toEqual(['sub/a']);
    expect(changedLines(changes, 'sub/a')).toEqual([5, 8]);
    expect(readFileSync(join(folder, '.git/index')).equals(index)).toBe(true);
  });

  test.each([
    ['mian', 'base: "mian" is not a branch, tag or commit of this repository. Did you mean "main"?'],
    ['--all', 'base: "--all" is not a branch, tag or commit of this repository. Fetch it, or name another.'],
  ])('refuses %s', async (base, message) => {
    await expect(changesIn(branchOffMain({}), { base })).rejects.toStrictEqual(new InputError(message));
  });

  test('refuses a folder that is no repository', async () => {
    await expect(changesIn(tempFolder(), { base: 'main' })).rejects.toThrow('is not a git repository');
  });

  test('says so when the histories are unrelated, or git is missing', async () => {
    const folder = newRepository({ a: '' });
    git(folder, 'checkout', '--quiet', '--orphan', 'other');
    commit(folder, { b: '' });
    expect((await changesIn(folder, { base: 'main' })).whyNoDiff).toMatch(/no history in common with "main"/);
    const withoutGit = await changesIn(folder, { base: 'main', env: { PATH: tempFolder() } });
    expect(withoutGit.whyNoDiff).toBe('git is not installed');
  });
});

describe('staged', () => {
  test('gives the staged lines where they are on disk', async () => {
    const folder = newRepository({ a: numbered(20), b: 'x\n' });
    writeFiles(folder, { a: numbered(20, { 5: 'staged', 10: 'staged too' }) });
    git(folder, 'add', 'a');
    writeFiles(folder, {
      a: `1\n2\n${numbered(20, { 5: 'staged', 10: 'edited again', 15: 'x' })}`,
      b: 'y\n',
      c: 'z\n',
    });
    git(folder, 'add', '--intent-to-add', 'c');

    const changes = await changesIn(folder, { staged: true });
    expect(changes.diff.paths).toEqual(['a']);
    expect(changedLines(changes, 'a')).toEqual([7, 12]);
  });

  test('works before the first commit', async () => {
    const folder = writeFiles(newRepository(), { a: numbered(2), b: '' });
    git(folder, 'add', 'a');
    expect((await changesIn(folder, { staged: true })).diff.paths).toEqual(['a']);
  });

  test('reads the index that git hands to a hook', async () => {
    const folder = writeFiles(newRepository({ a: 'x\n' }), { a: 'y\n' });
    copyFileSync(join(folder, '.git/index'), join(folder, '.git/next-index'));
    const env = { GIT_INDEX_FILE: '.git/next-index' };
    execFileSync('git', ['add', 'a'], { cwd: folder, env: { ...GIT_ENV, ...env } });
    expect((await changesIn(folder, { staged: true, env })).diff.paths).toEqual(['a']);
    expect((await changesIn(folder, { staged: true })).diff.paths).toEqual([]);
  });

  test('has no diff outside a repository', async () => {
    expect((await changesIn(tempFolder(), { staged: true })).whyNoDiff).toMatch(/not a git repository/);
  });
});

test("a line maps back to the same text, by git's diff and by a patch with context alike", async () => {
  const folder = newRepository({ a: numbered(40) });
  const edit = fc.constantFrom(null, 'one', 'one\ntwo\nthree');
  const edits = fc.dictionary(fc.integer({ min: 1, max: 40 }).map(String), edit, { minKeys: 1 });
  const property = fc.asyncProperty(edits, async (chosen) => {
    writeFiles(folder, { a: numbered(40, chosen) });
    const step = await new Git(folder, GIT_ENV, new AbortController().signal).diff('diff-index', 'HEAD');
    for (const [index, text] of numbered(40, chosen).split('\n').slice(0, -1).entries()) {
      const expected = text.startsWith('line ') ? Number(text.slice(5)) : undefined;
      expect(step.back({ path: 'a', line: index + 1 }).line).toBe(expected);
    }
    expect(parsePatch(gitOutput(folder, 'diff')).flatMap((hunk) => hunk.changes)).toEqual(step.files[0].hunks);
  });
  await fc.assert(property, { numRuns: 40 });
});
