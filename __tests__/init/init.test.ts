import { describe, expect, test } from '@jest/globals';
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { planFromConfig } from '../../src/settings/config/index.js';
import { places, runCli } from '../support/action.js';
import { PROJECT, tempFolder, writeFiles } from '../support/folders.js';
import { commit, newRepository } from '../support/git.js';
import { describeWith } from '../support/tools.js';
import { runReporting, workflowFaults } from '../support/config.js';

const WORKFLOW = '.github/workflows/lintpin.yml';
const CRATE = {
  'Cargo.toml': '[package]\nname = "shop"\nversion = "0.1.0"\nedition = "2021"\n',
  'src/lib.rs': 'pub fn one() -> u8 {\n    1\n}\n',
};
const GO = { 'go.mod': 'module shop\n\ngo 1.21\n', 'shop.go': 'package shop\n\nfunc One() int { return 1 }\n' };
const manifest = (fields) => `${JSON.stringify(fields, undefined, 2)}\n`;

async function init(files, { folder = tempFolder(files), env = {} } = {}) {
  const { status, stdout, stderr } = await runCli(['init'], { cwd: folder, env });
  expect([status, stderr]).toEqual([0, '']);
  const { checks } = planFromConfig(join(folder, 'lintpin.toml'), {}, folder);
  const commands = Object.fromEntries(checks.map(({ name, settings }) => [name, settings.command]));
  return { folder, stdout, checks, commands, read: (name) => readFileSync(join(folder, name), 'utf8') };
}

/** The written config passes as it is, and finds what `faults` bring in. */
async function expectToWork(workspace, faults, statuses, found) {
  const clean = await runReporting({ workspace });
  expect([clean.status, clean.annotations]).toEqual([0, []]);
  expect(Object.keys(clean.statuses)).toEqual(Object.keys(statuses));
  const faulty = await runReporting({ workspace: writeFiles(workspace, faults) });
  expect(faulty.statuses).toEqual(statuses);
  expect([...new Set(places(faulty.report.findings))].sort()).toEqual(found);
}

describeWith('cargo clippy --version')('a crate', () => {
  test('gets checks that work', async () => {
    const { folder, stdout } = await init(CRATE);
    expect(stdout).toContain('Wrote lintpin.toml with 3 checks: rustfmt, clippy, cargo-test.');
    const source = 'pub fn one()  -> u8 {\n    return 1;\n}\n\n#[test]\nfn two() {\n    assert_eq!(one(), 2);\n}\n';
    const statuses = { rustfmt: 'failed', clippy: 'passed', 'cargo-test': 'failed' };
    await expectToWork(folder, { 'src/lib.rs': source }, statuses, ['src/lib.rs:1', 'src/lib.rs:2', 'src/lib.rs:7']);
  });

  test("gets bacon's jobs in place of them", async () => {
    const jobs = `env.CARGO_TERM_COLOR = "always"
      [jobs.check]
      command = ["cargo", "check", "--color", "always"]
      [jobs.lint]
      command = ["cargo", "clippy", "--", "-W", "clippy::dbg_macro"]
      allow_warnings = false`;
    const { folder } = await init({ ...CRATE, 'bacon.toml': jobs });
    const faults = { 'src/lib.rs': 'pub fn one() -> u8 {\n    return 1;\n}\n' };
    await expectToWork(folder, faults, { check: 'passed', lint: 'failed' }, ['src/lib.rs:2']);
  });
});

describeWith('go version')('a Go module', () => {
  test('gets checks that work', async () => {
    const faults = {
      'shop.go': 'package shop\n\nfunc One() int {  return 1 }\n',
      'odd/odd.go': 'package odd\n\nfunc Same(a int) int {\n\ta = a\n\treturn a\n}\n',
      'shop_test.go': 'package shop\n\nimport "testing"\n\nfunc TestOne(t *testing.T) {\n\tt.Error("no")\n}\n',
    };
    const statuses = { gofmt: 'failed', 'go-vet': 'failed', 'go-test': 'failed' };
    await expectToWork((await init(GO)).folder, faults, statuses, ['odd/odd.go:4', 'shop.go:3', 'shop_test.go:6']);
  });
});

describe('an npm package', () => {
  test('gets checks that work', async () => {
    const folder = tempFolder({
      'package.json': manifest({
        scripts: { lint: 'eslint src', format: 'prettier --write .' },
        devDependencies: { eslint: '*', prettier: '*', typescript: '*' },
      }),
      'eslint.config.mjs': 'export default [{ rules: { "no-var": "error" } }];\n',
      'tsconfig.json': '{ "compilerOptions": { "types": [], "lib": ["es5"] } }\n',
      '.prettierignore': 'out.json\n',
      'src/a.js': 'export const a = 1;\n',
      'src/b.ts': 'export const b: number = 1;\n',
    });
    symlinkSync(join(PROJECT, 'node_modules'), join(folder, 'node_modules'), 'junction');
    await init({}, { folder });
    const faults = { 'src/a.js': '// a\nvar a = 1;\n', 'src/b.ts': 'export const b: number = "1";\n' };
    const statuses = { lint: 'failed', tsc: 'failed', prettier: 'passed' };
    await expectToWork(folder, faults, statuses, ['src/a.js:2', 'src/b.ts:1']);
  });

  test('gets no script that rewrites, watches or is a placeholder', async () => {
    const scripts = {
      lint: 'pnpm run fix',
      fix: 'eslint --fix .',
      typecheck: 'tsc --watch',
      test: 'echo "Error: no test specified" && exit 1',
      'format:check': 'prettier --check .',
    };
    const { commands } = await init({ 'package.json': `\ufeff${manifest({ scripts })}`, 'pnpm-lock.yaml': '' });
    expect(commands).toEqual({ 'format:check': 'pnpm run format:check' });
  });
});

describeWith('ruff --version && mypy --version && python -m pytest --version')('a Python project', () => {
  test('gets checks that work', async () => {
    const { folder } = await init({
      'pyproject.toml':
        '[dependency-groups]\ndev = ["mypy>=1", "pytest"]\n\n[tool.ruff]\nfix = true\n[tool.ruff.format]\n',
      'shop.py': 'def one() -> int:\n    return 1\n',
      'tests/test_shop.py': 'from shop import one\n\n\ndef test_one():\n    assert one() == 1\n',
    });
    const faults = { 'shop.py': 'import os\n\n\ndef one()  -> int:\n    return "1"\n' };
    const statuses = { ruff: 'failed', mypy: 'failed', 'ruff-format': 'failed', pytest: 'failed' };
    await expectToWork(folder, faults, statuses, ['shop.py:1', 'shop.py:4', 'shop.py:5', 'tests/test_shop.py:5']);
  });
});

describeWith('python3 --version')('a Python project that names no tool', () => {
  const bare = { 'pyproject.toml': '[project]\nname = "shop"\n', 'shop.py': 'ONE = 1\n' };

  test('gets a syntax check', async () => {
    const { folder } = await init({ ...bare, '.venv/lib/old.py': 'print 1\n' });
    await expectToWork(folder, { 'new.py': 'ONE = 1\ndef (\n' }, { syntax: 'failed' }, ['new.py:2']);
  });

  test('gets unittest for its test cases', async () => {
    const source = (value) =>
      `import unittest, shop\nclass One(unittest.TestCase):\n  def test_one(self):\n    self.assertEqual(shop.ONE, ${value})\n`;
    const { folder } = await init({ ...bare, 'tests/test_shop.py': source(1) });
    await expectToWork(folder, { 'tests/test_shop.py': source(22) }, { unittest: 'failed' }, ['tests/test_shop.py:4']);
  });
});

describe("another runner's jobs", () => {
  test('bacon.toml', async () => {
    const jobs = String.raw`default_job = "check"
      env.SHARED = "1"
      ignored_lines = ['^\s+Blocking']
      [jobs.check]
      command = ["cargo", "check", "--features", "a b", "--target-dir", "$OUT/it's"]
      need_stdout = false
      env = { SHARED = "2", OWN = 'say "hi"' }
      on_success = "back"
      [jobs.py]
      command = ["ruff", "check", "*.py", "$LITERAL"]
      expand_env_vars = false
      workdir = "src"
      default_watch = false
      watch = ["src"]
      [jobs.run]
      command = ["cargo", "run"]
      kill = ["kill"]
      [jobs.doc-open]
      command = ["cargo", "doc", "--open"]
      [jobs.nextest]
      command = ["cargo", "nextest", "run"]
      [jobs.away]
      command = ["make"]
      workdir = "gone"
      [jobs.odd]
      command = ["make"]
      ignored_lines = ['(?x) a']
      [keybindings]
      c = "job:check"`;
    const { checks, stdout } = await init({ ...CRATE, 'bacon.toml': jobs }, { env: { PATH: tempFolder() } });
    expect(checks).toMatchObject([
      {
        name: 'check',
        commands: [{ script: `cargo check --features 'a b' --target-dir "$OUT/it's"` }],
        env: { SHARED: '2', OWN: 'say "hi"' },
        ignoredLines: ['^\\s+Blocking'],
        parallel: true,
      },
      {
        name: 'py',
        commands: [{ words: ['ruff', 'check', '*.py', '$LITERAL'], script: undefined }],
        settings: { 'working-directory': 'src' },
        ifChanged: ['src'],
      },
    ]);
    expect(stdout.match(/(?<=^ {2}- ).*/gm)).toEqual([
      'default_job',
      'keybindings',
      '"check": on_success',
      '"nextest": cargo-nextest is not installed',
      '"run": it runs the program, which may never end',
      '"doc-open": it opens a browser',
      '"away": gone is not a folder of this project',
      expect.stringMatching(/^"odd": ignored-lines: Invalid regular expression/),
    ]);
    expect(stdout).toContain('The workflow does not install ruff');
    expect(stdout).toContain('Not found on PATH: cargo, ruff.');
  });

  test('.baraddur.toml', async () => {
    const steps = `[watch]
      extensions = ["ex", "exs"]
      [on_failure]
      cmd = "notify"
      [profiles]
      quick = ["format", "credo"]
      [[steps]]
      name = "format"
      cmd = "mix format --check-formatted {files}"
      [[steps]]
      name = "credo"
      cmd = "mix credo lib/*.ex"
      parallel = true
      if_changed = ["*.ex", "lib/*.exs", "**/*.heex", "mix.lock"]
      [[steps]]
      name = "inner"
      cmd = "sh -c 'lint {files}'"`;
    const { checks, stdout, read } = await init({ '.baraddur.toml': steps });
    expect(checks).toMatchObject([
      { name: 'format', parallel: undefined, ifChanged: ['**/*.ex', '**/*.exs'], commands: [{ usesFiles: true }] },
      {
        name: 'credo',
        parallel: true,
        ifChanged: ['**/*.ex', 'lib/**/*.exs', '**/*.heex', 'mix.lock'],
        commands: [{ words: ['mix', 'credo', 'lib/*.ex'], script: undefined }],
      },
    ]);
    expect(stdout).toMatch(/\[watch\].*\n.*\[on_failure\]\n.*"quick": use --checks format,credo\n.*"inner": command/);
    expect(read(WORKFLOW)).toContain('# Install mix here');
  });

  test.each(['target', 'targets'])('a Baconfile with %s', async (key) => {
    const targets = `version: "1.0"
${key}:
  default:
    dir: api
    watch: ["**/*.go"]
    exclude: ["gen/**"]
    command: ["go vet ./...", 'golint "$BACON_CHANGED"']
    pass: ["./cheer.sh"]
  other:
    watch: ["/etc/*"]
    shell: zsh
    command: ["print $BACON_CHANGED"]
`;
    const { checks, commands, stdout } = await init({ ...GO, 'api/a.go': '', 'Baconfile.yml': targets });
    expect(commands).toEqual({ default: 'go vet ./...\ngolint {files}', other: `zsh -c 'print "$@"' zsh {files}` });
    expect(checks.map(({ ifChanged }) => ifChanged)).toEqual([['api/**/*.go', '!api/gen/**'], undefined]);
    expect(stdout).toMatch(/"default": pass\n.*"default": stopping at the first.*\n.*"other": watch/);
  });
});

describeWith('actionlint --version')('the workflow', () => {
  const scripts = { test: 'jest' };
  const python = '[project]\nname = "a"\noptional-dependencies = { dev = ["pytest"] }\n[tool.ruff]\n';
  test.each([
    ['Cargo', CRATE, ['rustup component add clippy rustfmt']],
    ['npm', { 'package.json': manifest({ scripts }), 'package-lock.json': '' }, ['setup-node', 'npm ci']],
    [
      'Yarn',
      { 'package.json': manifest({ scripts, packageManager: 'yarn@4.1.0' }) },
      ['node', 'corepack', 'yarn install'],
    ],
    ['pip', { 'pyproject.toml': python }, ['setup-python', "pip install --editable '.[dev]' ruff"]],
    ['uv', { 'pyproject.toml': python, 'uv.lock': '' }, ['setup-python', 'pipx install uv', 'uv sync']],
    ['Go', { ...GO, '.golangci.yml': 'version: "2"\n' }, ['setup-go', 'golangci-lint/v2']],
    [
      "bacon's toolchains",
      { ...CRATE, 'bacon.toml': '[jobs.a]\ncommand = ["cargo", "+nightly", "check", "--target", "wasm32-wasip1"]' },
      ['component add', 'toolchain install nightly', 'target add wasm32-wasip1'],
    ],
  ])('sets up %s', async (_, files, setUp) => {
    const { folder, read } = await init(files);
    expect(workflowFaults(join(folder, WORKFLOW))).toBe('');
    const steps = parse(read(WORKFLOW)).jobs.checks.steps.map(({ uses, run }) => uses ?? run);
    expect(steps).toEqual(
      ['actions/checkout', ...setUp, 'OWNER/lintpin@v1'].map((text) => expect.stringContaining(text)),
    );
  });

  test("is at the repository's root for a project in a subfolder, and runs its checks there", async () => {
    const root = newRepository({
      'web/src/a.txt': 'a\n',
      'web/Baconfile': 'target:\n  a: { dir: src, watch: ["*.txt"], command: ["cat $BACON_CHANGED"] }\n',
    });
    await init({}, { folder: join(root, 'web') });
    const file = join(root, '.github/workflows/lintpin-web.yml');
    expect(workflowFaults(file)).toBe('');
    commit(root, { 'web/src/a.txt': 'the new text\n' });
    const inputs = { ...parse(readFileSync(file, 'utf8')).jobs.checks.steps.at(-1).with, base: 'HEAD~1' };
    expect((await runReporting({ workspace: root, inputs })).log).toContain('the new text');
    expect((await runCli(['--base', 'HEAD~1'], { cwd: join(root, 'web') })).stdout).toContain('a passed');
  });
});

describe('it overwrites nothing', () => {
  test.each(['lintpin.toml', WORKFLOW])('%s stays, and the other is written', async (name) => {
    const folder = tempFolder({ ...GO, [name]: 'mine' });
    const { status, stdout } = await runCli(['init'], { cwd: folder });
    expect([status, readFileSync(join(folder, name), 'utf8')]).toEqual([0, 'mine']);
    expect(stdout).toContain(`${name} exists already`);
    expect(['lintpin.toml', WORKFLOW].filter((file) => existsSync(join(folder, file)))).toHaveLength(2);
  });

  test.each([
    [{ 'a.txt': '' }, 'init: there is nothing to check'],
    [{ 'package.json': '{ "scripts": ' }, 'package.json is not valid'],
    [{ ...GO, 'bacon.toml': '\n[jobs.a' }, 'bacon.toml:2: this is not valid TOML'],
    [{ ...GO, Baconfile: 'target: [' }, 'Baconfile is not valid'],
  ])('and writes nothing for %j', async (files, words) => {
    const folder = tempFolder(files);
    const { status, stderr } = await runCli(['init'], { cwd: folder });
    expect([status, readdirSync(folder).sort()]).toEqual([2, Object.keys(files).sort()]);
    expect(stderr).toContain(words);
  });
});
