import { describe, expect, test } from '@jest/globals';
import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, statSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runAction, runCli } from '../../support/action.js';
import { checkout, crate, describeWithCargo, LINTED } from '../../support/crates.js';
import { PROJECT, tempFolder } from '../../support/folders.js';
import { git } from '../../support/git.js';
import { describeWith } from '../../support/tools.js';

const read = (folder, name) => readFileSync(join(folder, name));
const latin1 = (text) => Buffer.from(text, 'latin1');
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

/** A SARIF result with one safe fix. An edit is `[path, line, column, endLine, endColumn, text]`. */
function fix(...edits) {
  const changes = edits.map(([path, startLine, startColumn, endLine, endColumn, text]) => ({
    artifactLocation: { uri: encodeURI(path) },
    replacements: [{ deletedRegion: { startLine, startColumn, endLine, endColumn }, insertedContent: { text } }],
  }));
  const { artifactLocation, replacements } = changes[0];
  return {
    message: { text: `Fix ${edits[0].slice(1, 5).join()}` },
    locations: [{ physicalLocation: { artifactLocation, region: replacements[0].deletedRegion } }],
    fixes: [{ artifactChanges: changes, properties: { safe: true } }],
  };
}

function withReport(files, results) {
  const run = { tool: { driver: { name: 'lint' } }, columnKind: 'unicodeCodePoints', results };
  const cwd = checkout(files);
  writeFileSync(join(cwd, 'lint.sarif'), JSON.stringify({ version: '2.1.0', runs: [run] }));
  return cwd;
}

const REPORT = ['--input-file', 'lint.sarif'];
const WAYS = {
  '--fix': (cwd, args) => runCli(['--fix', ...args], { cwd }),
  'patch-file': async (cwd, args) => {
    const result = await runCli(['--patch-file', 'fixes.patch', ...args], { cwd });
    if (read(cwd, 'fixes.patch').length > 0) git(cwd, 'apply', '--whitespace=nowarn', 'fixes.patch');
    return result;
  },
};

describe.each(Object.entries(WAYS))('%s', (_, apply) => {
  test('keeps line ends, encodings and modes', async () => {
    const cases = {
      'crlf.txt': ['a\r\nb\r\n', [1, 1, 2, 1, 'x\ny\n'], 'x\r\ny\r\nb\r\n'],
      'mixed.txt': ['a\nb\r\nc\n', [2, 1, 2, 2, 'x\ny'], 'a\nx\r\ny\r\nc\n'],
      'no final break.txt': ['a\nb', [2, 1, 2, 2, 'x'], 'a\nx'],
      'gains-break.txt': ['a', [1, 2, 1, 2, '\n'], 'a\n'],
      'bom.txt': ['\ufeffab\n', [1, 1, 1, 2, 'x'], '\ufeffxb\n'],
      'é "😀".txt': ['😀é a\n', [1, 4, 1, 5, 'ü'], '😀é ü\n'],
      'latin1.txt': [latin1('é\ncafé a\n'), [2, 6, 2, 7, 'ü'], latin1('é\ncafé ü\n')],
      'utf16.txt': [utf16('a\r\né b\r\n'), [2, 3, 2, 4, 'x'], utf16('a\r\né x\r\n')],
      'emptied.txt': ['a\n', [1, 1, 2, 1, ''], ''],
      'empty.txt': ['', [1, 1, 1, 1, 'x\n'], 'x\n'],
      'run.sh': ['a\n', [1, 1, 1, 2, 'x'], 'x\n'],
    };
    const entries = Object.entries(cases);
    const cwd = withReport(
      Object.fromEntries(entries.map(([name, [before]]) => [name, before])),
      entries.map(([name, [, edit]]) => fix([name, ...edit])),
    );
    chmodSync(join(cwd, 'run.sh'), 0o755);
    await apply(cwd, REPORT);
    expect(entries.map(([name]) => [name, read(cwd, name).toString('latin1')])).toEqual(
      entries.map(([name, [, , after]]) => [name, Buffer.from(after).toString('latin1')]),
    );
    expect(statSync(join(cwd, 'run.sh')).mode & 0o777).toBe(0o755);
  });

  test('takes a fix whole or not at all, and never mixes two that overlap', async () => {
    const cwd = withReport({ a: 'one two three\n', b: 'four\n', c: latin1('é\n') }, [
      fix(['a', 1, 1, 1, 8, 'ONE TWO']),
      fix(['b', 1, 1, 1, 5, 'half'], ['a', 1, 5, 1, 10, 'overlap']),
      fix(['a', 1, 8, 1, 9, '+']),
      fix(['a', 1, 9, 1, 14, 'THREE'], ['a', 1, 8, 1, 9, '+']),
      fix(['b', 1, 2, 1, 40, 'too far']),
      fix(['c', 1, 1, 1, 2, '日']),
    ]);
    const { stdout } = await apply(cwd, REPORT);
    expect(['a', 'b', 'c'].map((name) => read(cwd, name).toString('latin1'))).toEqual([
      'ONE TWO+THREE\n',
      'four\n',
      'é\n',
    ]);
    expect(stdout).toContain('Left out 1 fix in b, a: another fix changes the same text');
    expect(stdout).toContain('Left out 2 fixes in b, c: the edit does not fit');
  });

  test('leaves a file that changed while its check ran', async () => {
    const cwd = withReport({ a: 'one\n', b: 'two\n' }, [fix(['a', 1, 1, 1, 4, 'x']), fix(['b', 1, 1, 1, 4, 'y'])]);
    const script = 'test -e ran || { cat lint.sarif; sleep 0.1; echo edited > a; touch ran; }';
    const { stdout } = await apply(cwd, ['--', script]);
    expect([read(cwd, 'a'), read(cwd, 'b')].map(String)).toEqual(['edited\n', 'y\n']);
    expect(stdout).toContain('Left out 1 fix in a: the file has changed');
  });

  test('leaves a file that is newer than its report', async () => {
    const cwd = withReport({ a: 'one\n' }, [fix(['a', 1, 1, 1, 4, 'x'])]);
    utimesSync(join(cwd, 'lint.sarif'), 1e9, 1e9);
    expect((await apply(cwd, REPORT)).stdout).toContain('the file has changed');
    expect(String(read(cwd, 'a'))).toBe('one\n');
  });

  test("a saved report reaches neither git's files nor anything outside, nor a line that has changed", async () => {
    const outside = tempFolder({ file: 'kept\n' });
    const cwd = checkout({ a: 'kept\n' });
    symlinkSync(join(outside, 'file'), join(cwd, 'link'));
    const config = read(cwd, '.git/config');
    const findings = ['.git/config', 'link', 'a'].map((path) => ({
      ...{ tool: 't', level: 'warning', message: path, blocking: false, path: 'a', line: 1 },
      fingerprint: path === 'a' ? '0123456789abcdef:01234567:1' : undefined,
      fixes: [
        { description: 'd', safe: true, edits: [{ path, line: 1, column: 1, endLine: 1, endColumn: 2, text: 'x' }] },
      ],
    }));
    writeFileSync(join(cwd, 'r.json'), JSON.stringify({ version: 1, passed: true, setAside: 0, checks: [], findings }));
    expect((await apply(cwd, ['--input-file', 'r.json'])).stdout).toContain(
      'Left out 1 fix in a: the file has changed',
    );
    expect([read(cwd, '.git/config'), read(outside, 'file'), read(cwd, 'a')].map(String)).toEqual([
      String(config),
      'kept\n',
      'kept\n',
    ]);
  });

  test('changes every line of a long file', async () => {
    const lines = Array.from({ length: 1100 }, (_, index) => index + 1);
    const cwd = withReport(
      { a: lines.join('\n') },
      lines.map((line) => fix(['a', line, 1, line, 1, '#'])),
    );
    await apply(cwd, REPORT);
    expect(String(read(cwd, 'a'))).toBe(`#${lines.join('\n#')}`);
  });

  test('gives what eslint --fix gives', async () => {
    const files = {
      'eslint.config.mjs':
        "export default [{ rules: { 'no-extra-boolean-cast': 'error', 'prefer-const': 'error' } }];\n",
      'a.js': "\ufeffconst a = ['😀', !!globalThis ? 1 : 2];\r\nlet b = a;\r\nexport { b };",
    };
    const [cwd, other] = [checkout(files), checkout(files)];
    const eslint = join(PROJECT, 'node_modules', '.bin', 'eslint');
    await apply(cwd, ['--', eslint, '--format', 'json', 'a.js']);
    spawnSync(eslint, ['--fix', 'a.js'], { cwd: other });
    expect(String(read(cwd, 'a.js'))).toBe(String(read(other, 'a.js')));
    expect(String(read(cwd, 'a.js'))).toContain('const b');
  });

  describeWithCargo('in a crate', () => {
    test("makes clippy's and rustfmt's fixes together", async () => {
      const crlf = (text) => text.replaceAll('\n', '\r\n');
      const cwd = checkout(crate('sub/', 'one', crlf(`${LINTED}\npub fn two( ) {}\n`)));
      await apply(cwd, ['--working-directory', 'sub', '--command', 'cargo clippy\ncargo fmt --check']);
      expect(String(read(cwd, 'sub/src/lib.rs'))).toBe(crlf('pub fn one() -> i32 {\n    1\n}\n\npub fn two() {}\n'));
    });
  });

  describeWith('ruff --version')('with ruff', () => {
    test.each(['--output-format sarif', '--output-format rdjson', '--diff'])(
      'makes only the safe fixes of %s',
      async (flags) => {
        const cwd = checkout({ 'a.py': 'import os\nimport sys\nprint("😀", f"plain")\nprint(id == None)\n' });
        await apply(cwd, ['--', `ruff check --select F401,F541,E711 ${flags} a.py`]);
        expect(String(read(cwd, 'a.py'))).toBe('print("😀", "plain")\nprint(id == None)\n');
      },
    );
  });
});

describeWithCargo('--fix', () => {
  test('runs again, and its verdict is that of what is left', async () => {
    const cwd = checkout(crate('', 'one', LINTED));
    const args = ['--fix', '--fail-on', 'warning', '--', 'cargo', 'clippy'];
    const fixed = await runCli(args, { cwd });
    expect([fixed.status, fixed.stdout]).toEqual([0, 'Fixed 1 finding in src/lib.rs.\nclippy passed: no findings.\n']);

    writeFileSync(join(cwd, 'src/lib.rs'), `${LINTED}fn unused() {}\n`);
    const partly = await runCli(args, { cwd });
    expect(partly.status).toBe(1);
    expect(partly.stdout).toMatch(/^src\/lib.rs:4:4: warning: function `unused` is never used/);
    expect((await runCli(args, { cwd })).stdout).toContain('Nothing was fixed: no finding came with a safe fix.');
  });
});

test('--fix makes one round of fixes, also on a runner, and says when another would help', async () => {
  const cwd = withReport({ a: 'one\n' }, [fix(['a', 1, 1, 1, 1, '#'])]);
  const { stdout } = await runCli(['--fix', '--', 'cat', 'lint.sarif'], {
    cwd,
    env: { GITHUB_ACTIONS: 'true', GITHUB_WORKSPACE: cwd },
  });
  expect(String(read(cwd, 'a'))).toBe('#one\n');
  expect(stdout).toContain('Run --fix again.');
  expect(stdout.match(/^::warning/gm)).toHaveLength(1);
});

test('--fix is refused with --watch', async () => {
  const { status, stderr } = await runCli(['--fix', '--watch', '--', 'true'], { cwd: tempFolder() });
  expect([status, stderr]).toEqual([2, expect.stringContaining('--fix cannot be used with --watch')]);
});

describe('the patch of a step', () => {
  const step = (workspace, env = {}) =>
    runAction({ workspace, env, inputs: { 'input-file': 'lint.sarif', 'patch-file': 'fixes.patch' } });

  test('is shown in the summary when it is small, and no file is changed', async () => {
    const cwd = withReport({ 'a.md': '```\none\n```\n' }, [fix(['a.md', 2, 1, 2, 4, 'two'])]);
    const { summary } = await step(cwd);
    expect(summary).toContain(`\`\`\`\`diff\n${String(read(cwd, 'fixes.patch'))}\`\`\`\`\n`);
    expect(summary).toContain('`git apply fixes.patch` fixes 1 finding in 1 file.');
    expect(String(read(cwd, 'a.md'))).toContain('one');

    const large = await step(withReport({ a: 'one\n' }, [fix(['a', 1, 1, 1, 4, 'word '.repeat(5000)])]));
    expect(large.summary).toContain('fixes 1 finding');
    expect(large.summary).not.toContain('```diff');
  });

  test('leaves out a file that would give a secret away, but not one that only looks so', async () => {
    const files = { a: 'one\nfig-90b1d7\n', b: 'one\npostgres://user:pass@localhost\n' };
    const cwd = withReport(files, [fix(['a', 1, 1, 1, 4, 'x']), fix(['b', 1, 1, 1, 4, 'x'])]);
    const { summary } = await step(cwd, { API_KEY: 'fig-90b1d7' });
    expect(String(read(cwd, 'fixes.patch')).match(/^diff .*/gm)).toEqual(['diff --git a/b b/b']);
    expect(summary).toContain('The patch leaves out a: it would hold a secret.');
    expect(summary).not.toMatch(/fig-90b1d7|user:pass/);
  });
});
