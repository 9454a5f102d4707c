import { expect, test } from '@jest/globals';
import { join } from 'node:path';
import { SETTING_NAMES } from '../../src/settings/declaration.js';
import { SWITCHES } from '../../src/settings/flags.js';
import { runCli } from '../support/action.js';
import { tempFolder } from '../support/folders.js';
import { git, newRepository } from '../support/git.js';
import { count, LINT, textOf, toml } from './support.js';

const PROJECT_FILES = {
  'lint.sh': LINT,
  'a.txt': 'TODO\n',
  'web/[id]/a.txt': 'TODO\n',
  'web/[id]/b.txt': 'TODO\n',
  'lintpin.toml': toml({ name: 'todo', command: "sh lint.sh a.txt 'web/[id]/a.txt' 'web/[id]/b.txt'" }),
};

test('from a subfolder, runs the lintpin.toml above, with paths and flags that lead from here', async () => {
  const cwd = join(newRepository(PROJECT_FILES), 'web', '[id]');
  const { status, stdout } = await runCli(['--json-file', 'report.json', '--ignore', 'a.txt'], { cwd });
  expect(status).toBe(1);
  expect(stdout.split('\n').slice(0, 2)).toEqual([
    '../../a.txt:1:1: error: left to do',
    'b.txt:1:1: error: left to do',
  ]);
  expect(JSON.parse(textOf(cwd, 'report.json')).findings.map(({ path }) => path)).toEqual(['a.txt', 'web/[id]/b.txt']);
});

test('a command runs where the user is', async () => {
  const cwd = join(newRepository(PROJECT_FILES), 'web', '[id]');
  const { stdout } = await runCli(['--', 'sh', '../../lint.sh', 'b.txt'], { cwd });
  expect(stdout).toMatch(/^b.txt:1:1: error/);
});

test.each([true, false])('takes no lintpin.toml from outside the repository (there is one: %s)', async (hasGit) => {
  const cwd = join(tempFolder(PROJECT_FILES), 'web');
  if (hasGit) git(cwd, 'init', '--quiet');
  const { status, stderr } = await runCli([], { cwd });
  expect([status, stderr]).toEqual([2, expect.stringContaining('nothing to run')]);
});

test('says once which flags need a runner', async () => {
  const args = ['--review', '--upload-sarif', '--check-run', 'false', '--', 'true'];
  const { status, stderr } = await runCli(args, { cwd: tempFolder() });
  expect([status, count(stderr, 'GitHub Actions acts on --review and --upload-sarif.')]).toEqual([0, 1]);
});

test("piped output holds none of a tool's control characters", async () => {
  const cwd = tempFolder({ 'a.txt': 'a\n', log: 'a.txt:1:1: error: \x1b[31mred\x1b[0m\x07\x08\u009b\x1b]0;x\x07\n' });
  const { stdout, stderr } = await runCli(['--', 'cat', 'log'], { cwd });
  expect(stdout).toContain('a.txt:1:1: error: red');
  expect(stdout + stderr).not.toMatch(/[\x00-\x09\x0b-\x1f\x7f-\x9f]/);
});

test('--help lists each flag once, within 100 columns', async () => {
  const { stdout } = await runCli(['--help'], { cwd: tempFolder() });
  const flags = [...SETTING_NAMES, ...Object.keys(SWITCHES)];
  expect(stdout.match(/(?<=^ {2}--)\S+/gm).sort()).toEqual(flags.sort());
  expect(stdout).not.toMatch(/.{101}/);
});

test('init writes a lintpin.toml, and takes no arguments', async () => {
  const cwd = newRepository({ 'go.mod': 'module shop\n' });
  expect((await runCli(['init', 'elsewhere'], { cwd })).status).toBe(2);
  expect(textOf(cwd, 'lintpin.toml')).toBe('');
  expect(await runCli(['init'], { cwd })).toMatchObject({ status: 0, stdout: expect.stringContaining('lintpin.toml') });
  expect(textOf(cwd, 'lintpin.toml')).toContain('go vet');
});
