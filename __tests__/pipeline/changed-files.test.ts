import { expect, test } from '@jest/globals';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { batchFiles } from '../../src/process/file-batches.js';
import { tempFolder } from '../support/folders.js';
import { commit, cutOff, newRepository, PullRequest } from '../support/git.js';
import { prints, runReporting, script, toml, toolsOf } from '../support/config.js';

const PASSES = prints(['fine']);

/** A tool that notes the arguments of each of its runs. */
function recorder() {
  const file = join(tempFolder(), 'calls');
  const source = `require('fs').appendFileSync(${JSON.stringify(file)}, JSON.stringify(process.argv.slice(2)) + '\\n');`;
  const calls = () => (existsSync(file) ? readFileSync(file, 'utf8').trimEnd().split('\n').map(JSON.parse) : []);
  return { command: script(source, '{files}'), calls };
}

async function runOnChange(checks, change, { start = {}, inputs = {} } = {}) {
  const workspace = newRepository({ ...start, 'lintpin.toml': toml(checks) });
  commit(workspace, change);
  return { workspace, ...(await runReporting({ workspace, inputs: { base: 'HEAD~1', ...inputs } })) };
}

const byLanguage = [
  { name: 'python', command: PASSES, 'if-changed': ['**/*.py', '!gen/**'] },
  { name: 'rust', command: PASSES, 'if-changed': '**/*.rs' },
  { name: 'always', command: PASSES },
];

test("if-changed follows the pull request's own changes, and a skipped check closes no alerts", async () => {
  const pull = new PullRequest({
    start: { 'lintpin.toml': toml(byLanguage) },
    change: { 'src/lib.rs': 'a\n', 'gen/a.py': 'a\n' },
    meanwhile: { 'main.py': 'a\n' },
  });
  const result = await runReporting({ workspace: pull.checkOut(), env: pull.env(), inputs: { 'sarif-file': 's' } });
  expect([result.status, result.statuses]).toEqual([0, { python: 'skipped', rust: 'passed', always: 'passed' }]);
  expect(result.log).toContain('python was skipped: no changed file matches.');
  expect(toolsOf(result.readJson('s'))).toEqual(['rust', 'always']);
});

test('when the diff cannot be had, everything runs and the log says why', async () => {
  const pull = new PullRequest({ start: { 'lintpin.toml': toml(byLanguage) }, change: { 'src/lib.rs': 'a\n' } });
  const { statuses, log } = await runReporting({ workspace: cutOff(pull.checkOut()), env: pull.env() });
  expect(statuses).toEqual({ python: 'passed', rust: 'passed', always: 'passed' });
  expect(log).toContain('The diff is not known, so every check ran');
});

test('with no diff, {files} is empty and the check counts as whole', async () => {
  const [direct, shell] = [recorder(), recorder()];
  const checks = [
    { name: 'direct', command: direct.command, 'if-changed': '*.py' },
    { name: 'shell', command: `${shell.command} | cat` },
  ];
  const { readJson } = await runOnChange(checks, { 'a.py': '' }, { inputs: { base: '', 'sarif-file': 's' } });
  expect([direct.calls(), shell.calls()]).toEqual([[[]], [[]]]);
  expect(toolsOf(readJson('s'))).toEqual(['direct', 'shell']);
});

test('{files} is the matching files that still exist, and its check closes no alerts', async () => {
  const { command, calls } = recorder();
  const start = { 'same.py': 'a\n', 'gone.py': 'b\n', 'old.py': 'moved\n', 'edit.py': 'c\n' };
  const change = { 'gone.py': null, 'old.py': null, 'new.py': 'moved\n', 'edit.py': 'd\n', 'a.rs': '' };
  const checks = [{ name: 'python', command, 'if-changed': '*.py' }, byLanguage[2]];
  const { readJson } = await runOnChange(checks, change, { start, inputs: { 'sarif-file': 's' } });
  expect(calls().map((files) => files.sort())).toEqual([['edit.py', 'new.py']]);
  expect(toolsOf(readJson('s'))).toEqual(['always']);
});

test('a deletion runs a whole check, and not one that would get no files', async () => {
  const { command, calls } = recorder();
  const checks = [{ name: 'each', command, 'if-changed': '*.py' }, byLanguage[0]];
  const { statuses } = await runOnChange(checks, { 'a.py': null }, { start: { 'a.py': 'a\n' } });
  expect([statuses, calls()]).toEqual([{ each: 'skipped', python: 'passed' }, []]);
});

test.each([
  ['directly', ''],
  ['in a shell line', ' | cat'],
])('a file name is one argument, never code or a flag, %s', async (_, rest) => {
  const plain = ['a b.py', '$(touch made).py', '`touch made`.py', 'a;touch made;.py', "it's.py", '%PATH%&a.py'];
  plain.push('ünï 😀.py', '[id].py', '{files}.py', '$&.py', '~.py', '#a.py');
  if (process.platform !== 'win32') plain.push('*.py', 'a"b.py', 'a\nb.py', 'a\\b.py', 'a|b>made.py', '::error::.py');
  const flags = ['--fix.py', '-rf.py', '@args.py', '+nightly.py'];
  const { command, calls } = recorder();
  const change = Object.fromEntries([...plain, ...flags].map((name) => [name, `${name}\n`]));
  const check = { name: 'a', command: command + rest, 'if-changed': '**/*.py' };
  const { status, workspace, annotations } = await runOnChange([check], change);
  expect([status, annotations]).toEqual([0, []]);
  expect(calls().flat().sort()).toEqual([...plain, ...flags.map((name) => `./${name}`)].sort());
  expect(existsSync(join(workspace, 'made'))).toBe(false);
});

test('{files} is relative to where the command runs, and holds only the files there', async () => {
  const [set, entered, unknown] = [recorder(), recorder(), recorder()];
  const checks = [
    { name: 'set', command: set.command, 'working-directory': 'web' },
    { name: 'entered', command: `cd web && ${entered.command}` },
    { name: 'unknown', command: `cd "$PART" && ${unknown.command}`, env: { PART: 'web' }, 'if-changed': 'web' },
  ];
  const { workspace } = await runOnChange(checks, { 'web/src/a.js': 'a', 'api/b.js': 'b' });
  expect([set.calls(), entered.calls()]).toEqual([[['src/a.js']], [['src/a.js']]]);
  expect(unknown.calls()).toEqual([[join(workspace, 'web/src/a.js')]]);
});

test('many files go in batches, each once, and a failure in any batch fails the check', async () => {
  const names = Array.from({ length: 2500 }, (_, index) => `src/${'é'.repeat(45)}-${1000 + index}.py`);
  const { command, calls } = recorder();
  const failsOnFirst = script(
    `if (process.argv.includes('${names[0]}')) { console.log('${names[0]}:1:1: error: bad'); process.exitCode = 1; }`,
    '{files}',
  );
  const checks = [
    { name: 'all', command },
    { name: 'first', command: failsOnFirst },
  ];
  const { statuses, report } = await runOnChange(checks, Object.fromEntries(names.map((name) => [name, 'a\n'])));
  expect(calls().length).toBeGreaterThan(2);
  expect(calls().flat()).toEqual(names);
  expect(statuses).toEqual({ all: 'passed', first: 'failed' });
  expect(report.findings).toMatchObject([{ path: names[0] }]);
});

test('a batch counts bytes, and a file too long for any batch still gets one', () => {
  expect(batchFiles(['éé', 'ab', 'cd', 'x'.repeat(50)], 7, 30)).toEqual([['éé'], ['ab', 'cd'], ['x'.repeat(50)]]);
});
