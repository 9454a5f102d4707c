import { expect, test } from '@jest/globals';
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { ACTION, cleanEnv, NODE } from './support/action.js';
import { checkout, crate, describeWithCargo, LINTED } from './support/crates.js';
import { PROJECT, tempFolder } from './support/folders.js';
import { git } from './support/git.js';
import { describeWith } from './support/tools.js';

const run = (program, args, cwd) =>
  execFileSync(program, args, { cwd, env: cleanEnv(), encoding: 'utf8', stdio: 'pipe' });

/** A repository with what users get of this one, and `files` beside it. */
function release(files = {}) {
  const folder = checkout(files);
  for (const name of ['action.yml', 'matchers', 'package.json']) {
    cpSync(join(PROJECT, name), join(folder, name), { recursive: true });
  }
  cpSync(dirname(dirname(ACTION)), join(folder, 'dist'), { recursive: true });
  git(folder, 'add', '.');
  git(folder, 'commit', '-m', 'Release');
  return folder;
}

test.each([
  ['the HTTP client', 'UND_ERR_'],
  ['the XML parser', 'unclosed tag'],
  ['the tables of legacy encodings', 'Encoding not recognized'],
  ['the matchers', 'detection needs a file that exists'],
  ["the test runners' readers", 'Test timeout computed'],
])('the entry bundle leaves %s to be loaded on demand', (_, text) => {
  const holding = readdirSync(dirname(ACTION)).filter((name) =>
    readFileSync(join(dirname(ACTION), name)).includes(text),
  );
  expect(holding).not.toEqual([]);
  expect(holding).not.toContain('index.js');
});

test.each([
  ['without cargo', '', 'recorded output is replayed'],
  ['as the machine is', process.env.PATH, 'examples/demo'],
])('the demo works %s', (_, PATH, expected) => {
  const { status, stdout } = spawnSync(NODE, ['scripts/demo.js'], {
    cwd: PROJECT,
    env: cleanEnv({ PATH }),
    encoding: 'utf8',
  });
  expect(stdout).toContain(expected);
  expect(stdout).toMatch(/Annotations\s+error at examples\/demo\/src\/discount.rs:2[^]*1 error, 4 warnings[^]*SARIF/);
  expect(status).toBe(0);
});

describeWithCargo('installed elsewhere', () => {
  const tarball = () => {
    const folder = tempFolder();
    return join(folder, run('npm', ['pack', '--pack-destination', folder], PROJECT).trim());
  };
  test.each([
    ['a tarball', tarball],
    ['a git URL', () => `git+file://${release()}`],
  ])('from %s, lintpin runs clippy and finds its matchers', (_, source) => {
    const prefix = tempFolder();
    run('npm', ['install', '--global', '--offline', '--prefix', prefix, source()], prefix);
    const lintpin = (...args) => run(join(prefix, 'bin', 'lintpin'), args, checkout(crate('', 'a', LINTED)));
    expect(lintpin()).toContain('src/lib.rs:2:5: warning: unneeded `return` statement [clippy::needless_return]');
    expect(lintpin('--', 'echo', 'src/lib.rs:1: warning: text')).toContain(
      'src/lib.rs:1: warning: text\necho passed: 1 warning',
    );
  });
});

const WORKFLOW = `
on: push
jobs:
  lint:
    runs-on: ubuntu-latest
    strategy: { matrix: { leg: [one] } }
    steps:
      - uses: actions/checkout@v6
      - id: lint
        uses: ./
        with: { working-directory: my crate, sarif-file: out.sarif }
      - run: echo "RESULT \${{ steps.lint.outputs.warnings }} $(grep -o '"id":"[^"]*/"' \${{ steps.lint.outputs.sarif-file }})"
      - id: broken
        uses: ./
        continue-on-error: true
        with: { command: exit 3 }
      - run: echo "RESULT \${{ steps.broken.outcome }} \${{ steps.broken.outputs.exit-code }}"
`;

/** Runs the `push` workflows of `cwd` on this machine, with no Docker and no network. */
function act(cwd, ...more) {
  const home = tempFolder();
  const args = [
    ...['push', '-P', 'ubuntu-latest=-self-hosted', '--no-cache-server', '--action-offline-mode'],
    ...['--container-daemon-socket', '-', '--env', 'GITHUB_API_URL=http://127.0.0.1:9', '--secret', 'GITHUB_TOKEN='],
    ...['--artifact-server-addr', '127.0.0.1', '--cache-server-addr', '127.0.0.1'],
  ];
  const env = cleanEnv({
    ...{ ACT_DISABLE_VERSION_CHECK: '1', XDG_CACHE_HOME: home, XDG_CONFIG_HOME: home, XDG_STATE_HOME: home },
    PATH: dirname(NODE) + delimiter + process.env.PATH,
  });
  const { stdout, stderr, status } = spawnSync('act', [...args, ...more], { cwd, env, encoding: 'utf8' });
  return { log: stdout + stderr, status };
}

describeWith('act --version && cargo clippy --version')('under nektos/act', () => {
  test('a workflow with uses: ./ annotates, sets outputs and fails on a crash', () => {
    const files = { ...crate('my crate/', 'a', LINTED), '.github/workflows/lint.yml': WORKFLOW };
    const { log, status } = act(release(files));
    expect(log).toContain('::warning title=clippy');
    expect(log).toContain('file=my crate/src/lib.rs,line=2');
    expect(log).toMatch(/RESULT 1 "id":".*lint\/clippy\/my crate\/one\/"/);
    expect(log).toContain('RESULT failure 3');
    expect(status).toBe(0);
  });

  test("the example of the job's shell installs before the checkout, annotates, and keeps the exit code", () => {
    const cwd = checkout({
      ...crate('', 'a', LINTED),
      'package.json': JSON.stringify({ scripts: { test: 'echo "a.js:1:1: error: no" && exit 7' } }),
      'package-lock.json': '{ "lockfileVersion": 3 }',
      '.npmrc': 'offline=true\naudit=false\n',
      'a.js': '\n',
      '.github/workflows/check.yml': readFileSync(join(PROJECT, 'examples', 'job-shell.yml'), 'utf8'),
    });
    git(cwd, 'add', '.');
    git(cwd, 'commit', '-m', 'Start');
    const { log, status } = act(cwd, '--local-repository', `OWNER/lintpin@v1=${release()}`);
    expect(log).toMatch(/::warning title=clippy.*file=src\/lib.rs,line=2[^]*Success - Main cargo clippy/);
    expect(log).toMatch(/::error .*file=a.js,line=1[^]*exit status 7/);
    expect(status).toBe(1);
  });
});
