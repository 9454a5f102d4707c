import { expect, test } from '@jest/globals';
import { join } from 'node:path';
import { places, runCli } from '../support/action.js';
import { checkout, lint, withTool } from '../support/crates.js';
import { PROJECT, tempFolder } from '../support/folders.js';
import { describeWith } from '../support/tools.js';

const bin = (name) => `"${join(PROJECT, 'node_modules', '.bin', name)}"`;
const SCRIPTS = {
  'eslint.config.mjs': "export default [{ rules: { 'no-var': 'error' } }];\n",
  'src/my file.js': '\nvar a = 1;\nexport { a };\n',
  'src/types.ts': 'export const f: (a: string) => void = (a: number) => a;\n',
};

test.each(['', '--format json', '--color'])('real eslint %s needs no other input', async (flags) => {
  const { findings, log, status } = await lint(checkout(SCRIPTS), { command: `${bin('eslint')} src ${flags}` });
  expect(findings).toMatchObject([{ tool: 'eslint', rule: 'no-var', path: 'src/my file.js', line: 2, level: 'error' }]);
  expect(log).not.toContain('"filePath"');
  expect(status).toBe(1);
});

test('several tools behind npm run are told apart by their output', async () => {
  const scripts = { lint: `${bin('eslint')} src; ${bin('tsc')} --noEmit --strict src/types.ts` };
  const workspace = checkout({ ...SCRIPTS, 'package.json': JSON.stringify({ scripts }) });
  const { findings } = await lint(workspace, { command: 'npm run lint' });
  expect(findings).toMatchObject([
    { tool: 'tsc', rule: 'TS2322', blocking: true, message: expect.stringContaining('are incompatible') },
    { tool: 'eslint', rule: 'no-var' },
  ]);
});

describeWith('make --version && gcc --version')('make', () => {
  test('is followed into its folders', async () => {
    const folder = (name, line) => ({
      [`${name}/Makefile`]: 'all:\n\tgcc -Wall -c main.c -o /dev/null\n',
      [`${name}/main.c`]: `${'\n'.repeat(line - 1)}void f(void) { int unused; }\n`,
    });
    const files = {
      Makefile: 'all:\n\t$(MAKE) -C one\n\t$(MAKE) -C two\n',
      'main.c': '\n\n\n',
      ...folder('one', 1),
      ...folder('two', 2),
    };
    expect(places((await lint(checkout(files), { command: 'make' })).annotations)).toEqual([
      'one/main.c:1',
      'two/main.c:2',
    ]);
  });
});

const LOG = 'building\nsrc/a.c:2:1: warning: café “quoted” [-Wx]\n';
const STAMP = '2026-01-02T03:04:05.1234567Z ';

test.each([
  ['a byte-order mark', `\ufeff${LOG.slice(9)}`],
  ['UTF-16', Buffer.from(`\ufeff${LOG.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', Buffer.from(LOG, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from(LOG.replace('“', '\x93').replace('”', '\x94'), 'latin1')],
  ['CR line ends, as locations', 'warning src/a.c:2:1 café “quoted”\r'.repeat(2)],
  ['backslashes', LOG.replace('/', '\\')],
  ['escapes', LOG.replace('src/a.c', '\x1b(B\x1b[m\x1b]8;;file:///x\x1b\\src/a.c\x1b]8;;\x07')],
  ['an Actions log', `\ufeff${STAMP}building\n${STAMP}##[warning]/home/runner/work/r/r/${LOG.slice(9)}`],
  ["gh's log of a Windows job", `job\tstep\t${STAMP}D:\\a\\r\\r\\${LOG.slice(9)}`],
])('a log saved with %s reads as a clean one', async (_, content) => {
  const { findings } = await lint(checkout({ 'src/a.c': '\n\n', 'saved.log': content }), { 'input-file': 'saved.log' });
  expect(findings).toMatchObject([{ path: 'src/a.c', line: 2, level: 'warning', message: 'café “quoted”' }]);
});

test('errorformat and code-url', async () => {
  const inputs = {
    command: 'node tool.js',
    errorformat: '%EOops %n in %f\n%Zat %l: %m',
    'code-url': 'https://example.com/${code}',
  };
  const { findings } = await lint(withTool('Oops 7 in a.txt\nat 2: no\n'), inputs);
  expect(findings).toMatchObject([{ path: 'a.txt', line: 2, message: 'no', url: 'https://example.com/7' }]);
});

test('a named matcher keeps the message of a finding whose file does not exist', async () => {
  const { annotations } = await lint(withTool('gone.c:3:1: error: no\n', 1), {
    command: 'node tool.js',
    matcher: 'gcc',
  });
  expect(annotations).toMatchObject([{ file: undefined, message: 'no (at gone.c:3:1)' }]);
});

test('a command can write to /dev/stderr by name', async () => {
  const { findings } = await lint(withTool(''), { command: 'echo "a.txt:1: by name" > /dev/stderr' });
  expect(findings).toMatchObject([{ message: 'by name' }]);
});

test("the CLI takes the same flags, and passes a command's words on as they are", async () => {
  const cwd = withTool('', 0, { 'tool.js': "console.log('a.txt:2:3: warning: ' + process.argv.slice(2).join('|'))" });
  const words = ['a b', "it's", '$HOME', '*', '', '--x=#'];
  const { status, stdout } = await runCli(['--fail-on=warning', '--name', 'mine', '--', 'node', 'tool.js', ...words], {
    cwd,
  });
  expect(stdout).toContain(`a.txt:2:3: warning: ${words.join('|')}\n`);
  expect(stdout).toContain('mine failed: 1 warning.');
  expect([status, stdout.includes('::')]).toEqual([1, false]);
});

test('lintpin matchers lists the catalogue, and explains a matcher', async () => {
  const cwd = withTool('');
  expect((await runCli(['matchers'], { cwd })).stdout).toMatch(/^\s*shellcheck/m);
  const { stdout } = await runCli(['matchers', 'test', 'gcc'], { cwd, input: 'gone.c:1:2: error: no\n' });
  expect(stdout).toContain('"gone.c" does not exist');
});

test('a stray byte spoils only itself', async () => {
  const log = Buffer.concat([Buffer.from('a.txt:1: déjà '), Buffer.of(0xff)]);
  const { findings } = await lint(withTool('', 0, { 'saved.log': log }), { 'input-file': 'saved.log' });
  expect(findings[0].message).toBe('déjà \ufffd');
});

test('a config file outside the repository does not move its root', async () => {
  const config = join(
    tempFolder({ 'shared.toml': '[[checks]]\nname = "a"\ncommand = "node tool.js"\n' }),
    'shared.toml',
  );
  expect(places((await lint(withTool('a.txt:1: found\n'), { config })).annotations)).toEqual(['a.txt:1']);
});

test("a matcher file can read make's announcements itself", async () => {
  const pattern = [
    { regexp: "Entering directory '(.*)'", code: 1 },
    { regexp: '^BAD (.*)', message: 1 },
  ];
  const files = { 'm.json': JSON.stringify({ problemMatcher: [{ owner: 'm', pattern }] }) };
  const workspace = withTool("make: Entering directory 'sub'\nBAD one\n", 0, files);
  const { findings } = await lint(workspace, { command: 'node tool.js', matcher: 'm.json' });
  expect(findings).toMatchObject([{ rule: 'sub', message: 'one' }]);
});
