import { describe, expect, test } from '@jest/globals';
import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { cleanEnv, places, runAction, runCli } from '../support/action.js';
import { checkout, CLEAN, crate, describeWithCargo, LINTED } from '../support/crates.js';
import { tempFolder } from '../support/folders.js';
import { Job } from '../support/runner.js';

const FAILING_CONFIG = '[[checks]]\nname = "no"\ncommand = "touch ran"\n';
const gcc = (level, count = 1) => `for n in $(seq ${count}); do echo "a.c:$n:1: ${level}: no $n"; done`;

/** Runs the install step. The result runs a `run:` step as the runner does, with `shell` as its shell. */
async function jobWithShell(workspace = checkout({ 'a.c': CLEAN, 'web/b.c': CLEAN, 'lintpin.toml': FAILING_CONFIG })) {
  const temp = tempFolder({ path: '', 'my scripts/.keep': '' });
  const installed = await runAction({
    workspace,
    inputs: { install: true },
    env: { RUNNER_TEMP: temp, GITHUB_PATH: join(temp, 'path') },
  });
  const PATH = readFileSync(join(temp, 'path'), 'utf8').trim() + delimiter + process.env.PATH;
  const job = new Job(workspace);
  const step = (script, { shell = 'lintpin run {0}', env = {}, folder = '.' } = {}) => {
    const file = join(temp, 'my scripts', randomUUID());
    const files = { GITHUB_OUTPUT: `${file}.out`, GITHUB_ENV: `${file}.env`, GITHUB_STEP_SUMMARY: `${file}.md` };
    for (const name of Object.values(files)) writeFileSync(name, '');
    writeFileSync(file, script);
    const [program, ...args] = Array.isArray(shell) ? shell : shell.replace('{0}', file).split(' ');
    const { status, stdout, stderr } = spawnSync(program, args, {
      cwd: join(workspace, folder),
      encoding: 'utf8',
      env: cleanEnv({ GITHUB_ACTIONS: 'true', GITHUB_WORKSPACE: workspace, RUNNER_TEMP: temp, PATH, ...files, ...env }),
    });
    const [outputs, exported, summary] = Object.values(files).map((name) => readFileSync(name, 'utf8'));
    return { status, stdout, stderr, outputs, exported, summary, ...job.step(stdout, stderr) };
  };
  return { step, installed, workspace };
}

describe('install', () => {
  test('alone it runs no check, and a step does not run those of lintpin.toml', async () => {
    const { step, installed, workspace } = await jobWithShell();
    expect([installed.status, installed.annotations, installed.summary]).toEqual([0, [], '']);
    expect(['', '# nothing\n', 'true'].map((script) => step(script).status)).toEqual([0, 0, 0]);
    expect(existsSync(join(workspace, 'ran'))).toBe(false);
  });

  test("it needs no checkout, and the launcher uses neither the job's Node nor its options", async () => {
    const { step } = await jobWithShell(tempFolder());
    const env = { NODE_OPTIONS: '--require ./not-there.cjs', 'a.b': 'kept', INPUT_NAME: 'mine' };
    expect(step('printenv NODE_OPTIONS a.b INPUT_NAME; env | grep -c ^LINTPIN_NODE_O || :', { env }).stdout).toBe(
      '--require ./not-there.cjs\nkept\nmine\n0\n',
    );
    const shell = `${step('command -v lintpin').stdout.trim()} --version`;
    expect(step('', { shell, env: { PATH: '/nowhere' } }).stdout).toMatch(/^lintpin \d/);
  });

  test('BASH_ENV is read once', async () => {
    const { step } = await jobWithShell(tempFolder({ 'env.sh': 'echo read' }));
    expect(step('true', { env: { BASH_ENV: './env.sh' } }).stdout).toBe('read\n');
  });

  test('beside a command it does both, and without a runner it says so', async () => {
    const workspace = checkout({ path: '' });
    const inputs = { install: true, command: 'touch ran' };
    await runAction({ workspace, inputs, env: { GITHUB_PATH: join(workspace, 'path') } });
    expect([existsSync(join(workspace, 'ran')), readFileSync(join(workspace, 'path'), 'utf8') !== '']).toEqual([
      true,
      true,
    ]);
    const { status, annotations } = await runAction({ workspace, inputs });
    expect([status, annotations[0].message]).toEqual([1, expect.stringContaining('GITHUB_PATH')]);
  });
});

describe('lintpin run', () => {
  test.each([
    'echo hello',
    'echo hello; exit 42',
    'echo "::group::a"; echo a.c:1 is fine; echo ::endgroup::; false; echo never',
    'echo total=7 >> "$GITHUB_OUTPUT"; echo A=b >> "$GITHUB_ENV"; echo "# Mine" >> "$GITHUB_STEP_SUMMARY"',
    'no-such-program 2> /dev/null',
    `echo '{"name": "a"}'; echo '<a>'; echo '[1,'; echo 2]`,
    `echo '{"reason":"compiler-message"'`,
  ])('%j, which has no findings, gives just what bash gives', async (script) => {
    const { step } = await jobWithShell();
    const plain = step(script, { shell: ['bash', '-eo', 'pipefail', '-c', script] });
    expect(step(script)).toEqual(plain);
  });

  test('a remark on the encoding is only made beside findings', async () => {
    const { step } = await jobWithShell();
    expect(step(String.raw`printf 'caf\xe9\n'`).stdout).toBe('café\n');
    expect(step(String.raw`printf 'a.c:1:1: error: caf\xe9\n'`).log).toContain('is not UTF-8');
  });

  test("findings are annotated and summed up, beside the script's own outputs, summary and exit code", async () => {
    const { step } = await jobWithShell();
    const script =
      'echo total=7 >> "$GITHUB_OUTPUT"\r\necho Mine >> "$GITHUB_STEP_SUMMARY"\r\necho "b.c:2:1: error: no"\r\nexit 3\r\n';
    const { status, annotations, outputs, summary } = step(script, { folder: 'web' });
    expect([status, places(annotations), outputs]).toEqual([3, ['web/b.c:2'], 'total=7\n']);
    expect(summary).toMatch(/^Mine\n[^]*web\/b\.c/);
  });

  test('a step with tests and no findings gets a summary', async () => {
    const { step } = await jobWithShell();
    const result = 'test result: ok. 2 passed; 0 failed; 0 ignored; 0 measured; 0 filtered out; finished in 0.00s';
    expect(step(`printf 'running 2 tests\\n..\\n${result}\\n'`).summary).toContain('2 passed');
  });

  test('flags change the verdict', async () => {
    const { step, workspace } = await jobWithShell();
    expect(step(gcc('warning'), { shell: 'lintpin run --fail-on warning {0}' }).status).toBe(1);
    expect(step('exit 5', { shell: 'lintpin run --ignore-exit-codes 5 --json-file a.json --summary {0}' }).status).toBe(
      0,
    );
    expect(JSON.parse(readFileSync(join(workspace, 'a.json'), 'utf8')).passed).toBe(true);
    const shells = ['lintpin run {0}', 'lintpin run --no-pipefail {0}'];
    expect(shells.map((shell) => step('(exit 4) | cat', { shell }).status)).toEqual([4, 0]);
  });

  test('a diff that a passing step only shows gives no findings', async () => {
    const { step } = await jobWithShell();
    step('git add a.c; echo "int added;" >> a.c');
    const scripts = ['git --no-pager diff', 'git diff > p; cat p', 'git diff --exit-code', 'git diff; exit 1'];
    expect(scripts.map((script) => step(script).summary.includes('a.c'))).toEqual([false, false, true, true]);
    expect(step('git diff').annotations).toEqual([]);
    expect(step('git diff', { shell: 'lintpin run --fail-on warning {0}' }).status).toBe(1);
  });

  test('a cd into a variable of the environment is followed', async () => {
    const { step } = await jobWithShell(checkout({ 'a.c': CLEAN, 'web/a.c': CLEAN }));
    const scripts = ['cd "$GITHUB_WORKSPACE/web"', 'pushd ${PART}', 'PART=.; cd "$PART"'];
    const found = scripts.map((cd) => step(`${cd}\nsh -c 'echo a.c:1:1: warning: no'`, { env: { PART: 'web' } }));
    expect(found.map(({ annotations }) => places(annotations))).toEqual([['web/a.c:1'], ['web/a.c:1'], ['a.c:1']]);
  });

  test('the diff is only looked up for a step with findings', async () => {
    const { step } = await jobWithShell();
    const shell = 'lintpin run --base no-such-ref --filter changed-lines {0}';
    expect(step('echo hello', { shell }).stdout).toBe('hello\n');
    expect(step(gcc('warning'), { shell }).log).toContain('The diff is not known');
  });

  test('a script runs once, and all of its output is read, whenever the readers take over', async () => {
    const { step, workspace } = await jobWithShell();
    const starts = ['printf a.; sleep 0.1; echo c:2:1: warning: no', 'seq 50000', 'echo hello; sleep 0.7', 'true'];
    for (const [index, start] of starts.entries()) {
      const { annotations, log } = step(`echo ${index} >> runs; ${start}; echo a.c:1:1: error: last`);
      expect(places(annotations)).toEqual(index === 0 ? ['a.c:1', 'a.c:2'] : ['a.c:1']);
      if (index === 1) expect(log.match(/^\d+$/gm)).toHaveLength(50_000);
    }
    expect(readFileSync(join(workspace, 'runs'), 'utf8')).toBe('0\n1\n2\n3\n');
  });

  test('a bad flag is refused before the script starts', async () => {
    const { step, workspace } = await jobWithShell();
    const { status } = step('touch ran', { shell: 'lintpin run --filter changed {0}' });
    expect([status, existsSync(join(workspace, 'ran'))]).toEqual([2, false]);
  });

  test('a signal stops a script that has printed nothing', async () => {
    const cwd = tempFolder({ 'a.sh': 'kill -INT $PPID; sleep 600; touch ran' });
    const { status } = await runCli(['run', 'a.sh'], { cwd, env: { GITHUB_ACTIONS: 'true' } });
    expect([status > 128, existsSync(join(cwd, 'ran'))]).toEqual([true, false]);
  });

  test('a server that one step starts can still write in the next', async () => {
    const { step } = await jobWithShell();
    step('(until [ -f go ]; do sleep 0.05; done; trap "touch ended" EXIT; seq 100000; seq 100000 >&2; touch wrote) &');
    expect(step('touch go; until [ -f ended ]; do sleep 0.05; done; ls wrote').status).toBe(0);
  });

  test.each([
    [['run'], 'needs one script file'],
    [['run', 'cargo', 'test'], 'needs one script file'],
    [['run', 'gone.sh'], 'gone.sh cannot be read'],
    [['run', 'a.sh', '--', 'ls'], 'leave out --command'],
    [['--no-pipefail', '--', 'ls'], 'is for "lintpin run FILE"'],
  ])('%j is refused', async (args, message) => {
    const { status, stderr } = await runCli(args, { cwd: tempFolder({ 'a.sh': '' }) });
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });

  test('works away from a runner', async () => {
    const cwd = checkout({ 'a.c': CLEAN, 'a.sh': `${gcc('error')}\nexit 9` });
    const { status, stdout } = await runCli(['run', 'a.sh'], { cwd });
    expect([status, stdout.split('\n')[0]]).toEqual([9, 'a.c:1:1: error: no 1']);
  });
});

describe("the job's limits", () => {
  test('early warnings leave annotations for a later error', async () => {
    const { step } = await jobWithShell();
    const early = Array.from({ length: 5 }, () => step(gcc('warning', 12)));
    expect(early.map(({ annotations }) => annotations.length)).toEqual([10, 10, 10, 0, 0]);
    expect(early[4].log).toMatch(/12 more findings not annotated, as GitHub shows 50 for a job.* See the job summary/);
    const later = [gcc('error', 12), gcc('error', 12), `${gcc('error', 12)}; exit 1`].map((script) => step(script));
    expect(later.map(({ annotations }) => annotations.length)).toEqual([9, 0, 10]);
  });

  test("passing steps leave summaries for one that fails, and the scripts' own count", async () => {
    const { step } = await jobWithShell();
    for (let count = 0; count < 14; count++) step('echo Mine >> "$GITHUB_STEP_SUMMARY"');
    const steps = [gcc('warning'), gcc('warning'), `${gcc('error')}; exit 1`].map((script) => step(script));
    expect(steps.map(({ summary }) => summary !== '')).toEqual([true, false, true]);
    expect(steps[1].log).toContain('This step has no summary');
  });
});

describeWithCargo('a step that is one cargo command', () => {
  test("is read from cargo's JSON, and keeps its exit code", async () => {
    const { step } = await jobWithShell(checkout(crate('', 'a', LINTED)));
    const { status, annotations } = step('cargo clippy -- -D warnings\n');
    expect(status).toBe(101);
    expect(annotations).toMatchObject([{ line: 2, message: expect.stringContaining('help: remove `return`') }]);
  });

  test('adds nothing when the crate is clean', async () => {
    const { step } = await jobWithShell(checkout(crate('', 'a', CLEAN)));
    expect(step('cargo check --quiet\n')).toMatchObject({ status: 0, stdout: '', stderr: '', summary: '' });
  });
});
