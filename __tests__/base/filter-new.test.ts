import { describe, expect, test } from '@jest/globals';
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { places, runAction, runCli } from '../support/action.js';
import { crate, describeWithCargo } from '../support/crates.js';
import { PROJECT, tempFolder, writeFiles } from '../support/folders.js';
import { commit, cutOff, git, newRepository, PullRequest } from '../support/git.js';
import { describeWith } from '../support/tools.js';

/** Reports each line with TODO in it, and counts its runs in the file that RUNS names. */
const LINTER = `#!/bin/sh
[ -z "$RUNS" ] || echo run >> "$RUNS"
! grep -rnH TODO --include='*.c' "\${@:-.}" | sed 's/^\\([^:]*:[0-9]*\\):/\\1:1: /' | grep .
`.replace('/bin/sh', '/bin/bash');

const todo = new PullRequest({
  start: { 'lint.sh': LINTER, 'a.c': 'TODO old\nTODO mended\n', 'moved.c': 'TODO moved\n' },
  change: { 'a.c': 'first\nTODO old\nTODO new\n', 'moved.c': null, 'b/moved.c': 'TODO moved\n' },
  meanwhile: { 'main.c': 'TODO from main\n' },
});

async function onPull(pull, inputs, { workspace = pull.checkOut(), env = {} } = {}) {
  const temp = tempFolder({ runs: '' });
  const step = await runAction({
    workspace,
    env: { ...pull.env(), RUNS: join(temp, 'runs'), RUNNER_TEMP: temp, ...env },
    inputs: { filter: 'new', 'json-file': join(temp, 'report.json'), ...inputs },
  });
  const { findings } = JSON.parse(readFileSync(join(temp, 'report.json'), 'utf8'));
  const runs = readFileSync(join(temp, 'runs'), 'utf8').split('\n').length - 1;
  return { ...step, findings, runs, leftOver: readdirSync(temp).filter((name) => /lintpin-(?:base|git)/.test(name)) };
}

/** Every file under a folder, with its time. */
const snapshot = (folder) =>
  readdirSync(folder, { recursive: true }).map((name) => [name, statSync(join(folder, name)).mtimeMs]);

describe('any tool', () => {
  test('keeps what is new, counts the rest, and leaves the workspace as it was', async () => {
    const workspace = todo.checkOut();
    const before = snapshot(workspace);
    const step = await onPull(todo, { command: 'bash lint.sh' }, { workspace });
    expect([step.status, places(step.findings), step.runs, step.leftOver]).toEqual([1, ['a.c:3'], 2, []]);
    expect(step.summary).toContain(`Compared with \`${todo.base.slice(0, 7)}\`: 1 new, 3 old, 1 fixed.`);
    expect(step.log).not.toContain('TODO mended');
    expect(snapshot(workspace)).toEqual(before);
  });

  test('passes when all is old', async () => {
    const step = await onPull(todo, { command: 'bash lint.sh main.c' });
    expect([step.status, step.findings]).toEqual([0, []]);
    expect(step.summary).toContain('passed: no new findings');
  });

  test('fails when an old finding keeps a later check from running, and does not count that as new', async () => {
    const step = await onPull(todo, { run: 'bash lint.sh main.c\nnode --test' });
    expect(step.status).toBe(1);
    expect(step.log).toContain('1 error; 0 new,');
  });

  test('starts at the merge base when the head is checked out', async () => {
    const step = await onPull(todo, { command: 'bash lint.sh' }, { workspace: todo.checkOut(todo.head) });
    expect(step.log).toContain('1 new, 2 old, 1 fixed');
  });

  test.each([
    ['no findings', { command: 'bash lint.sh lint.sh' }],
    ['only ignored ones', { command: 'bash lint.sh', ignore: '**/*.c' }],
  ])('does not run the base for %s', async (_, inputs) => {
    expect((await onPull(todo, inputs)).runs).toBe(1);
  });

  test('runs the base for those checks only that need it, before the next check is skipped', async () => {
    const workspace = todo.checkOut();
    const check = (name, file) => `[[checks]]\nname = "${name}"\ncommand = "bash lint.sh ${file}"\n`;
    writeFiles(workspace, { 'lintpin.toml': check('old', 'main.c') + check('clean', 'lint.sh') });
    const step = await onPull(todo, {}, { workspace });
    expect([step.status, step.runs]).toEqual([0, 3]);
  });

  test.each([
    ['in the command', (workspace) => ({ command: `bash lint.sh ${workspace}/a.c` })],
    ['in a variable', () => ({ run: 'cd "$GITHUB_WORKSPACE"\nbash lint.sh a.c' })],
  ])("follows the workspace's path %s into the base", async (_, inputs) => {
    const workspace = todo.checkOut();
    expect(places((await onPull(todo, inputs(workspace), { workspace })).findings)).toEqual(['a.c:3']);
  });

  test("sets nothing aside when the base's command still reads the head", async () => {
    const workspace = todo.checkOut();
    const script = join(tempFolder({ script: `bash lint.sh ${workspace}/a.c` }), 'script');
    const step = await onPull(todo, { command: `bash ${script}` }, { workspace });
    expect(places(step.findings).sort()).toEqual(['a.c:2', 'a.c:3']);
  });

  test('uses a program that an earlier step put into the checkout', async () => {
    const workspace = todo.checkOut();
    writeFiles(workspace, { 'bin/lint': LINTER });
    chmodSync(join(workspace, 'bin/lint'), 0o755);
    expect(places((await onPull(todo, { command: './bin/lint' }, { workspace })).findings)).toEqual(['a.c:3']);
  });

  test("obeys only the base's masks, and keeps it from the step's files", async () => {
    const run = [
      'if [ -e moved.c ]; then echo "::add-mask::quince-4417"; echo "::group::base"; echo "from=base" >> "$GITHUB_OUTPUT"; fi',
      'bash lint.sh',
    ].join('\n');
    const step = await onPull(todo, { run });
    expect(step.stdout).toContain('::add-mask::quince-4417');
    expect([step.stdout.includes('::group::base'), step.outputs.from]).toEqual([false, undefined]);
  });

  test.each([
    ['cannot be fetched', { command: 'bash lint.sh' }, cutOff, /git fetch failed/],
    ['crashes', { run: '[ -d b ] || exit 3\nbash lint.sh' }, (it) => it, /on \w{7} it exited with 3/],
    ['would be installed', { run: 'true pip install -e .\nbash lint.sh' }, (it) => it, /"pip install" would install/],
  ])('sets nothing aside when the base %s, and says why', async (_, inputs, alter, reason) => {
    const step = await onPull(todo, inputs, { workspace: alter(todo.checkOut()) });
    expect([step.status, step.findings.length]).toEqual([1, 4]);
    expect(step.log.match(/Nothing of .* is set aside.*/)[0]).toMatch(reason);
  });

  test('gives the base its submodules and its own workspace packages', async () => {
    const library = newRepository({ 'lib.c': 'TODO library\n' });
    const folder = newRepository({ 'lint.sh': LINTER, 'pkg/p.c': 'fine\n', '.gitignore': 'node_modules\n' });
    git(folder, '-c', 'protocol.file.allow=always', 'submodule', 'add', library, 'lib');
    commit(folder);
    writeFiles(folder, { 'pkg/p.c': 'TODO new\n', 'node_modules/.cache/x': '' });
    symlinkSync('../pkg', join(folder, 'node_modules/pkg'));
    const args = ['--base', 'main', '--filter', 'new', '--', 'bash', 'lint.sh', 'lib', 'node_modules/pkg/'];
    const { status, stdout } = await runCli(args, { cwd: folder });
    expect([status, stdout]).toEqual([1, expect.stringContaining('1 new, 1 old, 0 fixed')]);
  });
});

test("the CLI compares uncommitted work, with the project's own ESLint", async () => {
  const config = "export default [{ rules: { 'no-unused-vars': 'error' } }];\n";
  const folder = newRepository({
    'eslint.config.mjs': config,
    'package.json': '{ "scripts": { "lint": "eslint ." } }',
    '.gitignore': 'node_modules\n',
    'a.js': 'const old = 1;\nconst used = 2;\nexport default used;\n',
  });
  writeFiles(folder, { 'a.js': 'const old = 1;\nconst used = 2;\n', 'node_modules/.bin/x': '' });
  symlinkSync(join(PROJECT, 'node_modules/eslint/bin/eslint.js'), join(folder, 'node_modules/.bin/eslint'));
  const args = ['--base', 'main', '--filter', 'new', '--json-file', 'out.json', '--', 'npm', 'run', 'lint'];
  const { status } = await runCli(args, { cwd: folder });
  expect([status, places(JSON.parse(readFileSync(join(folder, 'out.json'), 'utf8')).findings)]).toEqual([
    1,
    ['a.js:2'],
  ]);
  expect(git(folder, 'status', '--short')).toBe('M a.js\n?? out.json');
});

describeWith('python3 -m venv --help')('a Python project that is installed', () => {
  const check =
    'import limits, sys\nfor n in range(limits.COUNT): print(f"check.py:{n + 1}:1: error: over")\nsys.exit(1)\n';

  /** The change raises a limit, which gives a new finding in a file that it does not touch. */
  function project(environment = tempFolder()) {
    const folder = newRepository({ 'check.py': check, 'src/limits.py': 'COUNT = 1\n', '.gitignore': 'env\n' });
    const home = resolve(folder, environment);
    execFileSync('python3', ['-m', 'venv', '--without-pip', home]);
    writeFiles(folder, { 'src/limits.py': 'COUNT = 2\n' });
    const [python] = readdirSync(join(home, 'lib'));
    const site = join(home, 'lib', python, 'site-packages');
    return { folder, bin: join(home, 'bin'), site };
  }

  async function expectOneNew(folder, words, bin = undefined) {
    const env = bin ? { PATH: `${bin}${delimiter}${process.env.PATH}` } : {};
    const { stdout, status } = await runCli(['--base', 'main', '--filter', 'new', '--', ...words], {
      cwd: folder,
      env,
    });
    expect(stdout).toContain('1 new, 1 old, 0 fixed');
    expect(status).toBe(1);
  }

  test.each([
    ['in the checkout', 'env'],
    ['elsewhere', undefined],
  ])("imports the base's code when the command names an environment %s", async (_, environment) => {
    const { folder, bin, site } = project(environment);
    writeFiles(site, { 'own.pth': `${folder}/src\n` });
    await expectOneNew(folder, [environment ? 'env/bin/python' : join(bin, 'python'), 'check.py']);
  });

  test.each([
    ['a path file', (folder) => ({ 'own.pth': `${folder}/src\n` })],
    [
      "setuptools' finder",
      (folder) => ({
        '__editable___own_finder.py': `MAPPING: dict[str, str] = {'limits': '${folder}/src/limits'}\n`,
        'own.pth': `import sys; sys.path.append('${folder}/src')\n`,
      }),
    ],
    [
      'a copy, as by "pip install ."',
      (folder) => ({
        'limits.py': 'COUNT = 2\n',
        'own-1.0.dist-info/direct_url.json': JSON.stringify({ url: pathToFileURL(folder).href, dir_info: {} }),
      }),
    ],
  ])("imports the base's code when the Python on PATH has the head's through %s", async (_, files) => {
    const { folder, bin, site } = project();
    writeFiles(site, files(folder));
    await expectOneNew(folder, ['python', 'check.py'], bin);
  });

  test.each([
    ['python3', ['python3'], (home) => `exec ${home}/bin/python "$@"`],
    // Like Poetry, this one has an environment only for the project's own path, unless one is active.
    [
      'poetry',
      ['poetry', 'run', 'python'],
      (home, folder) => `[ "$PWD" = ${folder} ] && VIRTUAL_ENV=${home}\nexec "$VIRTUAL_ENV/bin/python" "\${@:3}"`,
    ],
  ])('asks a launcher called %s where its packages are', async (name, words, script) => {
    const { folder, bin, site } = project();
    writeFiles(site, { 'own.pth': `${folder}/src\n` });
    const launchers = tempFolder();
    writeFileSync(join(launchers, name), `#!/usr/bin/env bash\n${script(dirname(bin), folder)}\n`, { mode: 0o755 });
    await expectOneNew(folder, [...words, 'check.py'], launchers);
  });
});

describeWithCargo('cargo', () => {
  const OLD = 'pub fn one() -> i32 {\n    return 1;\n}\n';
  const start = {
    'Cargo.toml': '[workspace]\nmembers = ["a", "b"]\nresolver = "2"\n',
    '.gitignore': 'target\nCargo.lock\n',
    ...crate('a/', 'a', OLD),
    ...crate(
      'b/',
      'b',
      'fn helper() {}\n\npub fn run() {\n    helper();\n}\n',
      '[dependencies]\na = { path = "../a" }\n',
    ),
  };
  const dead = new PullRequest({ start, change: { 'b/src/lib.rs': 'fn helper() {}\n\npub fn run() {}\n' } });
  const harmless = new PullRequest({ start, change: { README: '' } });

  test("finds dead code on an untouched line, and keeps the base out of the head's target folder", async () => {
    const target = tempFolder();
    const inputs = { command: `cargo clippy --target-dir ${target}`, 'fail-on': 'warning' };
    const step = await onPull(dead, inputs, { env: { CARGO_TARGET_DIR: target } });
    expect([step.status, places(step.findings)]).toEqual([1, ['b/src/lib.rs:1']]);
    const stored = readdirSync(target, { recursive: true }).filter((name) => /output-|\.d$/.test(name));
    const texts = stored.map((name) => readFileSync(join(target, name), 'utf8')).join();
    expect([texts.includes('never used'), texts.includes('lintpin-base')]).toEqual([true, false]);
  });

  describe.each([
    ['as an argument', { command: 'cargo clippy -- -D warnings' }, {}],
    ['in RUSTFLAGS', { command: 'cargo clippy' }, { RUSTFLAGS: '-Dwarnings' }],
    ['in a script', { run: 'export RUSTFLAGS="-D warnings"\ncargo clippy\necho done' }, {}],
  ])('-D warnings %s', (_, inputs, env) => {
    test('passes on old lints', async () => {
      const step = await onPull(harmless, inputs, { env });
      expect([step.status, step.findings]).toEqual([0, []]);
    });

    test('fails on a new lint in a crate that the build never reached', async () => {
      const step = await onPull(dead, inputs, { env });
      expect([step.status, step.findings]).toMatchObject([1, [{ path: 'b/src/lib.rs', line: 1, level: 'error' }]]);
    });
  });

  test('never sets aside an error that the base has too, also one behind a denied lint', async () => {
    const broken = new PullRequest({
      start: { ...start, 'b/src/lib.rs': 'fn f() { nope() }\n' },
      change: { README: '' },
    });
    const workspace = broken.checkOut();
    const step = await onPull(broken, { command: 'cargo clippy -- -D warnings' }, { workspace });
    expect([step.status, places(step.findings.filter(({ blocking }) => blocking))]).toEqual([1, ['b/src/lib.rs:1']]);
    expect([step.log.includes('it does not build'), existsSync(join(workspace, 'target'))]).toEqual([true, true]);
  });
});
