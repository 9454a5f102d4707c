import { describe, expect, test } from '@jest/globals';
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { places, runAction, runCli } from '../support/action.js';
import { checkout, CLEAN, crate, describeWithCargo, lint, LINTED } from '../support/crates.js';
import { tempFolder } from '../support/folders.js';
import { Job } from '../support/runner.js';

const TOKEN = 'ghs_0123456789abcdef';
const project = (files = {}) => checkout({ 'a.c': CLEAN, 'a.txt': CLEAN, 'web/b.c': CLEAN, ...files });
const textOf = (workspace, name) => readFileSync(join(workspace, name), 'utf8');

describe('run', () => {
  test('is one script: cd, export, functions, loops and here-documents work', async () => {
    const run = [
      'cd web',
      'export WORD=idle',
      'warn() { echo "b.c:$1:1: warning: $WORD is unused [-Wunused]"; }',
      'for line in 1 2; do\n  warn $line\ndone',
      "cat > ../out <<'END'\nit's a\\\\b $WORD\nEND",
    ].join('\r\n');
    const workspace = project();
    const { annotations, status } = await lint(workspace, { run });
    expect([status, places(annotations)]).toEqual([0, ['web/b.c:1', 'web/b.c:2']]);
    expect(textOf(workspace, 'out')).toBe("it's a\\\\b $WORD\n");
  });

  test.each([
    ['false\ntouch ran', '1'],
    ['(exit 7) | cat\ntouch ran', '7'],
    ['if true; then\ntouch ran', '2'],
  ])('%j stops as under shell: bash', async (run, code) => {
    const workspace = project();
    const { status, outputs } = await lint(workspace, { run });
    expect([status, outputs['exit-code'], existsSync(join(workspace, 'ran'))]).toEqual([1, code, false]);
  });

  test.each([
    ['(cd web && echo ready)\n./lint', ['src/x.c:1']],
    ['echo ready\ncd web\n../lint\ncd ..', ['web/src/x.c:1']],
    ['pushd web > /dev/null\ncd src && cd ..\n../lint\npopd > /dev/null', ['web/src/x.c:1']],
    ['cd web/src\nuname\ncd ..\n../lint', ['web/src/x.c:1']],
    ['uname\ncd web\nenv ../lint gcc', ['web/src/x.c:1']],
    // Either folder may have printed it.
    ['uname\ncd web\n../lint', ['undefined:undefined']],
  ])('%j gives %j, when two folders have a src/x.c', async (run, expected) => {
    const workspace = project({ 'src/x.c': CLEAN, 'web/src/x.c': CLEAN });
    const tool = '#!/bin/sh\necho "src/x.c:1:1: warning: idle [-Wunused]"';
    writeFileSync(join(workspace, 'lint'), tool, { mode: 0o755 });
    execFileSync('git', ['add', '.'], { cwd: workspace });
    expect(places((await lint(workspace, { run })).findings)).toEqual(expected);
  });

  test('is a key of a check in lintpin.toml', async () => {
    const workspace = project({ 'lintpin.toml': `[[checks]]\nname = "web"\nrun = '''\ncd web\nls\n'''\n` });
    const { status, stderr } = await runCli([], { cwd: workspace });
    expect([status, /^b\.c$/m.test(stderr)]).toEqual([0, true]);
  });

  test("gets the workflow's environment with the token, but not lintpin's inputs", async () => {
    const workspace = project();
    const env = { GH_TOKEN: TOKEN, INPUT_OTHER: 'kept' };
    const run = 'env > env.txt\necho "mine=1" >> "$GITHUB_OUTPUT"';
    const { log, outputs } = await lint(workspace, { run, 'github-token': TOKEN }, { env });
    expect(
      textOf(workspace, 'env.txt')
        .match(/^(?:GH_TOKEN|INPUT_).*/gm)
        ?.sort(),
    ).toEqual([`GH_TOKEN=${TOKEN}`, 'INPUT_OTHER=kept']);
    expect([outputs.mine, log.includes('do not get')]).toEqual(['1', false]);
  });

  test('is refused beside command', async () => {
    const { status, annotations } = await runAction({ workspace: project(), inputs: { run: 'a', command: 'b' } });
    expect([status, annotations[0].message]).toEqual([1, expect.stringContaining('cannot be used with command')]);
  });
});

describeWithCargo('run with cargo', () => {
  test('places a lint from the folder that the script entered', async () => {
    const { annotations } = await lint(checkout(crate('rust/', 'a', LINTED)), { run: 'cd rust\ncargo clippy' });
    expect(annotations).toMatchObject([{ file: 'rust/src/lib.rs', line: 2, title: 'clippy::needless_return' }]);
  });

  const withPatch = async (run, options = {}) => {
    const workspace = checkout(crate('', 'a', LINTED));
    const result = await lint(workspace, { run, 'patch-file': 'fixes.patch' }, options);
    return { ...result, workspace, patch: readFileSync(join(workspace, 'fixes.patch'), 'utf8') };
  };

  test.each(['cargo clippy', "# Lint.\nNOTE='a b' cargo clippy \\\n  -- -D warnings\n"])(
    'has the fixes of one plain command: %j',
    async (run) => {
      const { patch, log } = await withPatch(run);
      expect(patch).toContain('-    return 1;\n+    1\n');
      expect(log).toContain('unneeded `return` statement');
      expect(log).not.toMatch(/"reason"|\$ cargo/);
    },
  );

  test('leaves the output as it is for a script that uses it', async () => {
    const { workspace } = await withPatch('cargo clippy > out.txt');
    expect(readFileSync(join(workspace, 'out.txt'), 'utf8')).toBe('');
  });

  test('still runs a plain command under bash', async () => {
    const BASH_ENV = join(tempFolder({ env: 'cargo() { echo "wrapped $1"; command cargo "$@"; }\n' }), 'env');
    const { log, patch } = await withPatch('cargo clippy', { env: { BASH_ENV } });
    expect(log).toContain('wrapped clippy');
    expect(patch).toContain('+    1\n');
  });
});

describe("other steps' matchers under run", () => {
  const problemMatcher = [
    { owner: 'one', pattern: [{ regexp: '^ODD at (\\S+):(\\d+) (.*)$', file: 1, line: 2, message: 3 }] },
    { owner: 'two', pattern: [{ regexp: '^FIRST (.*)', message: 1 }, { regexp: '^SECOND' }] },
    { owner: 'gcc', pattern: [{ regexp: '^(\\S+):(\\d+):\\d+: warning: (.*)', file: 1, line: 2, message: 3 }] },
  ];
  const json = JSON.stringify({ problemMatcher });
  const UNKNOWN = String.raw`ODD at a.txt:1 odd\nFIRST pair\nSECOND\n`;
  const KNOWN = String.raw`a.c:2:1: warning: idle [-Wunused]\n`;

  test('work until lintpin recognises a tool, even within one write', async () => {
    const workspace = project();
    const job = new Job(workspace);
    job.addMatchers(json);
    const run = `echo '::notice::no tool yet'\nprintf 'error: only prose\\nCompiling on\\n${UNKNOWN}${KNOWN}FIRST late\\nSECOND\\n'`;
    const { annotations } = await lint(workspace, { run }, { job });
    expect(annotations.map(({ owner, message }) => [owner, message])).toEqual([
      ['one', 'odd'],
      ['two', 'pair'],
      [undefined, 'idle'],
      [undefined, 'no tool yet'],
    ]);
    expect(job.matchers).toHaveLength(3);
  });

  test.each(['warning: only prose', 'error: only prose', 'Traceback (most recent call last):'])(
    'the line %j does not mute them, and a known finding after it is annotated once',
    async (line) => {
      const workspace = project({ 'm.json': json });
      const job = new Job(workspace);
      job.step('::add-matcher::m.json');
      const { annotations } = await lint(workspace, { run: `printf '${line}\\n${UNKNOWN}${KNOWN}'` }, { job });
      expect(annotations.map(({ owner }) => owner)).toEqual(['one', 'two', undefined]);
    },
  );

  test('the script can add its own, which work after a known tool and outlast the step', async () => {
    const run = `printf '${KNOWN}::add-matcher::m.json\\n${UNKNOWN}${KNOWN}::remove-matcher owner=one::\\n'`;
    const { annotations, job } = await lint(project({ 'm.json': json }), { run });
    expect(annotations.map(({ owner }) => owner)).toEqual(['one', 'two', undefined]);
    expect(job.matchers.map(({ owner }) => owner)).toEqual(['two', 'gcc']);
  });
});

describe('command', () => {
  test('runs a construct that spans lines as one, and every other line afresh', async () => {
    const workspace = project();
    const command =
      'if [ -f missing ]; then\n  touch ran\nfi\nfalse\ncat > out <<END\nfi\nEND\ncd web && true\npwd > where';
    const { log, report } = await lint(workspace, { command });
    expect(report.checks.map(({ status }) => status)).toEqual(['passed', 'failed', 'passed', 'passed', 'passed']);
    expect([existsSync(join(workspace, 'ran')), textOf(workspace, 'out'), textOf(workspace, 'where')]).toEqual([
      false,
      'fi\n',
      `${workspace}\n`,
    ]);
    expect(log.match(/does not hold for the lines after it.*use run/g)).toHaveLength(1);
  });

  test.each([
    ['a key', { GIT_CONFIG_KEY_1: `url.https://x:${TOKEN}@example.com/.insteadOf`, GIT_CONFIG_VALUE_1: 'x:' }],
    ['a value', { GIT_CONFIG_KEY_1: 'http.extraHeader', GIT_CONFIG_VALUE_1: `Authorization: bearer ${TOKEN}` }],
  ])("loses a whole entry of git's when %s holds the token, and keeps the runtime token", async (_, entry) => {
    const env = {
      ...{ GIT_CONFIG_COUNT: '3', GIT_CONFIG_KEY_0: 'my.first', GIT_CONFIG_VALUE_0: '', ...entry },
      ...{ GIT_CONFIG_KEY_2: 'my.last', GIT_CONFIG_VALUE_2: 'b', ACTIONS_RUNTIME_TOKEN: 'for-sccache' },
    };
    const workspace = project();
    const command = 'git config --list --show-scope | grep ^command > seen\nprintenv ACTIONS_RUNTIME_TOKEN >> seen';
    const { status } = await lint(workspace, { command, 'github-token': TOKEN }, { env });
    expect([status, textOf(workspace, 'seen')]).toEqual([0, 'command\tmy.first=\ncommand\tmy.last=b\nfor-sccache\n']);
  });
});

describe('without a temporary folder that the runner shares', () => {
  const env = { RUNNER_TEMP: '/not/mounted/here' };
  const command = 'echo "a.c:2:1: warning: idle [-Wunused]"';
  const addedFiles = ({ stdout }) => stdout.match(/(?<=^::add-matcher::).*/gm) ?? [];

  test('the action uses a file in its own folder, and annotates in place of register-matchers', async () => {
    const result = await lint(project(), { command, matcher: 'gcc', 'register-matchers': true }, { env });
    expect([result.status, places(result.annotations)]).toEqual([0, ['a.c:2']]);
    expect(addedFiles(result)).toEqual([expect.stringMatching(/matchers.runner.mute\.json$/)]);
  });

  test('a bundled matcher is still registered for later steps, and any other gives a warning', async () => {
    const { job } = await runAction({ workspace: project(), inputs: { matcher: 'gcc' }, env });
    expect(places(job.step('a.c:2:1: warning: idle [-Wunused]').annotations)).toEqual(['a.c:2']);
    const own = await runAction({ workspace: project(), inputs: { pattern: '(?<message>.+)' }, env });
    expect([own.status, addedFiles(own), own.annotations[0].level]).toEqual([0, [], 'warning']);
  });

  test.each([env, {}])('the CLI names no file at all, given %j', async (variables) => {
    const result = await runCli(['--command', command], {
      cwd: project(),
      env: { GITHUB_ACTIONS: 'true', ...variables },
    });
    expect([result.status, addedFiles(result), result.stdout.includes('::warning ')]).toEqual([0, [], true]);
  });
});
