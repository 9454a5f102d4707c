import { expect, test } from '@jest/globals';
import { spawnSync } from 'node:child_process';
import { renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { runCli, startCli } from '../support/action.js';
import { tempFolder, writeFiles } from '../support/folders.js';
import { GIT_ENV, git, newRepository } from '../support/git.js';
import { afterThisTest, count, LINT, textOf, toml, until } from './support.js';

/** Starts a watch. Its commands may write to `$NOTES`, a folder outside the project. */
function startWatch(cwd, args = [], env = {}) {
  const notes = tempFolder();
  const { child, done } = startCli(['--watch', ...args], { cwd, env: { NOTES: notes, ...env } });
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (log += text));
  const stop = () => (child.kill('SIGTERM'), done);
  afterThisTest(stop);
  const rests = async (times) => {
    await until(
      () => log,
      (seen) => count(seen, 'Watching for changes.') >= times,
    );
    // File times come from a clock that ticks every few milliseconds, so an earlier edit may be dated inside the run.
    await sleep(30);
    return log;
  };
  return {
    notes,
    stop,
    rests,
    until: (wanted) => until(() => log, wanted),
    /** Does something between runs, and gives the log of the run that follows. */
    async after(action) {
      const before = log;
      action();
      return (await rests(count(before, 'Watching for changes.') + 1)).slice(before.length);
    },
  };
}

const commandsIn = (log) => log.match(/(?<=^\$ ).*/gm);
const changesIn = (log) => log.match(/(?<=^Changed: ).*/gm);

test('reruns only the checks that a change concerns, and still reports the others', async () => {
  const project = newRepository({
    'lint.sh': LINT,
    'a.py': 'TODO\n',
    'a.js': '',
    'lintpin.toml': toml(
      { name: 'py', command: 'sh lint.sh a.py', 'if-changed': ['**/*.py'], parallel: true },
      { name: 'js', command: 'sh lint.sh a.js', 'if-changed': ['**/*.js'], parallel: true },
    ),
  });
  const watch = startWatch(project, ['--locations-file', 'found']);
  expect(commandsIn(await watch.rests(1))).toEqual(['sh lint.sh a.py', 'sh lint.sh a.js']);

  const log = await watch.after(() => writeFiles(project, { 'notes.md': '', 'a.js': '\nTODO\n' }));
  expect([changesIn(log), commandsIn(log)]).toEqual([['a.js'], ['sh lint.sh a.js']]);
  expect(textOf(project, 'found')).toBe('error a.py:1:1 left to do\nerror a.js:2:1 left to do\n');

  await watch.after(() => renameSync(join(tempFolder({ saved: '' }), 'saved'), join(project, 'a.py')));
  expect(textOf(project, 'found')).toBe('error a.js:2:1 left to do\n');
  expect(changesIn(await watch.after(() => writeFiles(project, { 'new/deep/b.py': '' })))).toEqual(['new/deep/b.py']);
  expect(changesIn(await watch.after(() => rmSync(join(project, 'new'), { recursive: true })))).toEqual([
    'new/deep/b.py',
  ]);
  expect((await watch.stop()).status).toBe(0);
});

test('runs the checks that a failure held back, once it is mended', async () => {
  const project = newRepository({
    'lint.sh': LINT,
    'a.py': 'TODO\n',
    'lintpin.toml': toml(
      { name: 'gate', command: 'sh lint.sh a.py', 'if-changed': ['*.py'] },
      { name: 'later', command: 'true', 'if-changed': ['*.js'] },
    ),
  });
  const watch = startWatch(project);
  expect(commandsIn(await watch.rests(1))).toEqual(['sh lint.sh a.py']);
  expect(commandsIn(await watch.after(() => writeFiles(project, { 'a.py': '' })))).toEqual(['sh lint.sh a.py', 'true']);
});

test('stops the run in flight with its children, for each of several saves', async () => {
  const script = 'grep -q done a.txt && exit; sleep 600 & echo $! >> $NOTES/children; wait';
  const project = newRepository({ 'slow.sh': script, 'a.txt': '' });
  const watch = startWatch(project, ['--', 'sh', 'slow.sh']);
  for (const [index, text] of ['one', 'two', 'done'].entries()) {
    await until(
      () => count(textOf(watch.notes, 'children'), '\n'),
      (started) => started > index,
    );
    writeFiles(project, { 'a.txt': text });
  }
  const log = await watch.rests(1);
  expect(log).toContain('passed: no findings');
  expect(log).not.toContain('cancelled');
  const children = textOf(watch.notes, 'children').trim().replaceAll('\n', ',');
  expect(spawnSync('ps', ['-o', 'state=', '-p', children], { encoding: 'utf8' }).stdout).toMatch(/^[Z\s]*$/);
});

test('takes no notice of what git ignores, of build folders or of its own files', async () => {
  const project = newRepository({ '.gitignore': 'out/\n*.log\n', 'sub/.gitignore': '*.tmp\n', 'a.txt': '' });
  writeFiles(project, { '.git/info/exclude': 'private\n', 'logs/old.log': '', 'nested/.gitignore': 'inner\n' });
  git(join(project, 'nested'), 'init', '--quiet');
  const home = tempFolder({ 'git/ignore': '*.global\n' });
  const env = { XDG_CONFIG_HOME: home, GIT_CONFIG_GLOBAL: GIT_ENV.GIT_CONFIG_GLOBAL };
  const watch = startWatch(project, ['--json-file', 'r.json', '--sarif-file', 'new/r.sarif', '--', 'true'], env);
  await watch.rests(1);
  const noise = 'out/a b.log sub/c.tmp private d.global target/debug/e .git/f .a.txt.swp a.txt~ nested/inner';
  const log = await watch.after(() => {
    writeFiles(project, Object.fromEntries(noise.split(' ').map((name) => [name, 'x'])));
    writeFiles(project, { 'logs/kept.txt': 'x' });
  });
  expect(changesIn(log)).toEqual(['logs/kept.txt']);

  await watch.after(() => writeFiles(project, { '.gitignore': '' }));
  expect(changesIn(await watch.after(() => writeFiles(project, { 'out/a': 'y' })))).toEqual(['out/a']);
});

test('honours .gitignore without a repository', async () => {
  const project = tempFolder({ '.gitignore': '*.log\n' });
  const watch = startWatch(project, ['--', 'true']);
  await watch.rests(1);
  expect(changesIn(await watch.after(() => writeFiles(project, { 'a.log': '', 'a.txt': '' })))).toEqual(['a.txt']);
});

test.each([
  ['a new report', 'echo $$ > report.txt', 2],
  ['a report under a new name each time', 'echo > report-$$.txt', 2],
  ['a report that was there', 'echo $$ > untracked.txt', 3],
  ['a tracked file', 'echo $$ >> a.txt', 7],
])('comes to rest when a check writes %s', async (_, command, runs) => {
  const project = newRepository({ 'a.txt': '', 'b.txt': '', 'tool.sh': command });
  writeFiles(project, { 'untracked.txt': '' });
  const watch = startWatch(project, ['--', 'sh', 'tool.sh']);
  expect(commandsIn(await watch.until('which the checks seem to write'))).toHaveLength(runs);
  writeFiles(project, { 'b.txt': 'edited' });
  await watch.until('Changed: b.txt\n');
});

test.each([
  ['Cargo.lock', 'echo $$ > Cargo.lock', []],
  ['a marked cache', 'mkdir -p cache; touch cache/CACHEDIR.TAG; echo $$ > cache/data', []],
  ['the same fix again', 'echo fixed > a.txt', ['a.txt']],
])('is not kept going by %s', async (_, command, reruns) => {
  // The tool outlasts the debounce, so a run that ends was not stopped by what it wrote.
  const project = newRepository({ 'a.txt': '', 'b.txt': '', 'tool.sh': `${command}; sleep 2` });
  const watch = startWatch(project, ['--', 'sh', 'tool.sh']);
  await watch.rests(1);
  writeFiles(project, { 'b.txt': 'edited' });
  expect(changesIn(await watch.rests(2))).toEqual([...reruns, 'b.txt']);
});

test('reloads lintpin.toml, and outlives a broken one', async () => {
  const project = newRepository({ 'lintpin.toml': toml({ name: 'one', command: 'echo one' }) });
  const watch = startWatch(project);
  await watch.rests(1);
  const configure = (check) => watch.after(() => writeFiles(project, { 'lintpin.toml': toml(check) }));
  expect(await configure({ name: 'two', comand: 'echo two' })).toMatch(/lintpin.toml:3: .*Did you mean "command"/);
  expect(await configure({ name: 'two', command: 'echo two', matcher: 'gone.json' })).toMatch(/lintpin: .*gone.json/);
  expect(commandsIn(await configure({ name: 'two', command: 'echo two' }))).toEqual(['echo two']);
});

test('refuses standard input', async () => {
  const { status, stderr } = await runCli(['--watch', '--input-file', '-'], { cwd: tempFolder() });
  expect([status, stderr]).toEqual([2, expect.stringContaining('standard input can be read only once')]);
});
