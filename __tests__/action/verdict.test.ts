import { describe, expect, test } from '@jest/globals';
import { places } from '../support/action.js';
import { checkout, lint, withTool } from '../support/crates.js';

const command = 'node tool.js';
const WARNING = 'a.txt:1:1: warning: first\n';
/** A tool that prints no levels fails on any finding. */
const PLAIN = 'a.txt:1:1: first\n';
const ERROR = 'b.txt:2:1: error: second\n';

test.each([
  [WARNING, 0, {}, 0],
  [WARNING, 1, {}, 1],
  [ERROR, 0, {}, 0],
  [WARNING, 1, { 'fail-on': 'error' }, 1],
  [PLAIN, 1, { 'fail-on': 'error' }, 0],
  [ERROR, 0, { 'fail-on': 'error' }, 1],
  [WARNING, 0, { 'fail-on': 'warning' }, 1],
  ['a.txt:1:1: note: third\n', 0, { 'fail-on': 'warning' }, 0],
  ['a.txt:1:1: note: third\n', 0, { 'fail-on': 'notice' }, 1],
  [ERROR, 1, { 'fail-on': 'never' }, 0],
  [WARNING, 1, { 'min-level': 'error' }, 1],
  [PLAIN, 1, { 'min-level': 'error' }, 0],
  [PLAIN, 1, { ignore: '*.md, a.{txt,c}' }, 0],
  [WARNING + ERROR, 1, { ignore: 'a.txt' }, 1],
  [PLAIN, 1, { ignore: '*.txt\n!a.txt' }, 1],
  ['', 3, { 'ignore-exit-codes': '2, 3' }, 0],
  ['', 3, { 'fail-on': 'never' }, 1],
  [ERROR, 126, { 'fail-on': 'never' }, 1],
  [ERROR, 127, { 'fail-on': 'never' }, 1],
  [ERROR, 137, { 'fail-on': 'never' }, 1],
])('%j with exit %i and %j gives %i', async (text, code, inputs, expected) => {
  const { status, report, outputs, annotations } = await lint(withTool(text, code), { command, ...inputs });
  expect([status, report.passed, outputs['exit-code']]).toEqual([expected, expected === 0, String(code)]);
  // A failure always has its red mark, and never a second one that only says so.
  if (expected === 1) expect(annotations.some(({ level }) => level === 'error')).toBe(true);
  if (outputs.errors !== '0') expect(annotations).toHaveLength(Number(outputs.total));
});

test('an unexplained exit is a blocking error with the end of the output', async () => {
  const text = Array.from({ length: 100 }, (_, index) => `step ${index}\n`).join('');
  const { findings } = await lint(withTool(`${text}out of luck`, 3), { command });
  expect(findings).toMatchObject([{ level: 'error', blocking: true }]);
  expect(findings[0].message).toMatch(/^"node tool.js" exited with 3[^]*step 99\nout of luck$/);
  expect(findings[0].message).not.toContain('step 50');
});

test('death by signal is never explained', async () => {
  const workspace = withTool('', 0, {
    'tool.js': `console.log(${JSON.stringify(ERROR)}); process.kill(process.pid, 'SIGKILL');`,
  });
  const { findings, status, outputs } = await lint(workspace, { command, 'fail-on': 'never' });
  expect(findings[0].message).toContain('was killed by SIGKILL');
  expect([status, outputs.errors, outputs['exit-code']]).toEqual([1, '2', '137']);
});

test('a failure inside a pipeline is not lost', async () => {
  expect((await lint(withTool('', 4), { command: 'node tool.js | cat' })).outputs['exit-code']).toBe('4');
});

test('with only input files, errors fail and warnings do not', async () => {
  const workspace = withTool('', 0, { 'logs/w.log': WARNING, 'logs/e.log': ERROR });
  expect((await lint(workspace, { 'input-file': 'logs/w.log' })).status).toBe(0);
  const both = await lint(workspace, { 'input-file': 'logs/*.log' });
  expect([both.status, places(both.annotations)]).toEqual([1, ['b.txt:2', 'a.txt:1']]);
  expect(both.log).toContain('b.txt:2:1: error: second');
  expect((await lint(workspace, { 'input-file': '-' }, { input: ERROR })).status).toBe(1);
});

test("the report that a command wrote explains the command's exit", async () => {
  const xml = '<checkstyle><file name="a.txt"><error line="2" severity="warning" message="m"/></file></checkstyle>';
  const tool = `require('fs').writeFileSync('out.xml', ${JSON.stringify(xml)}); process.exit(1);`;
  const inputs = { command, 'input-file': 'out.xml', format: 'checkstyle' };
  const workspace = checkout({ 'tool.js': tool, 'a.txt': '\n\n' });
  expect(await lint(workspace, inputs)).toMatchObject({ status: 1, findings: [{ path: 'a.txt', line: 2 }] });
  expect((await lint(workspace, { ...inputs, 'fail-on': 'error' })).status).toBe(0);
});

test('the same input gives the same report and summary', async () => {
  const tool = `console.log(${JSON.stringify(WARNING)}); console.error('b.txt:1:1: warning: on stderr'); console.log('a.txt:3:1: warning: last');`;
  const workspace = withTool('', 0, { 'tool.js': tool });
  const [first, second] = [await lint(workspace, { command }), await lint(workspace, { command })];
  expect(places(first.findings)).toEqual(['a.txt:1', 'a.txt:3', 'b.txt:1']);
  expect([second.findings, second.summary]).toEqual([first.findings, first.summary]);
});

test('the verdict names only the checks that failed', async () => {
  const { log, summary } = await lint(withTool(ERROR, 1), { command: `true\n${command}` });
  expect(log).toContain('\nnode tool.js failed: 1 error.');
  expect(summary).toMatch(/^## \S+ node tool.js failed: 1 error\n/);
});

test('text in which no tool is recognised is said to be so', async () => {
  const workspace = withTool('all is well\n', 0, { 'odd.log': 'BAD thing in a.txt\n', 'known.log': WARNING });
  expect((await lint(workspace, { command })).log).toContain('No tool was recognised in the output of "node tool.js"');
  const { log } = await lint(workspace, { 'input-file': '*.log' });
  expect(log.match(/No tool was recognised in [^,]+/g)).toEqual(['No tool was recognised in odd.log']);
});

test('an error in an unknown file is kept without a place, and no filter sets it aside', async () => {
  const text = [
    '/srv/gone.c:3:1: warning: idle',
    '/srv/gone.c:4:1: error: broken',
    'db.example.com:5432: error: refused',
    '/srv/gone.js',
    '  1:1  warning  Dated  no-old',
    '  2:1  error    Wrong  no-wrong',
  ].join('\n');
  const { status, findings } = await lint(withTool('', 0, { 'build.log': text }), {
    'input-file': 'build.log',
    ignore: '**',
  });
  expect([status, findings.map(({ path, message }) => [path, message])]).toEqual([
    1,
    [
      [undefined, 'broken (at /srv/gone.c:4:1)'],
      [undefined, 'Wrong (at /srv/gone.js:2:1)'],
    ],
  ]);
});

test('a flood of errors in unknown files is counted', async () => {
  const text = Array.from({ length: 1005 }, (_, index) => `gone/${index}.c:1:1: error: broken\n`).join('');
  const { findings } = await lint(withTool('', 0, { 'build.log': text }), { 'input-file': 'build.log' });
  expect(findings).toHaveLength(1001);
  expect(findings.map(({ message }) => message)).toContain(
    'build.log has 5 more errors in files that are not in the repository.',
  );
});

describe('what the log and the summary call a check', () => {
  test('two lines of one tool are told apart by their commands', async () => {
    const { log, summary } = await lint(withTool('a.txt:1:1: error: no\n', 1), {
      command: 'node tool.js check\nnode tool.js format',
    });
    expect(log).toContain('node tool.js check exited with 1.\nnode tool.js format exited with 1.');
    expect(summary).toMatch(/^\| node tool\.js check \|.*\n\| node tool\.js format \|/m);
  });

  test('a script is shown by its first command', async () => {
    const { summary } = await lint(withTool('a.txt:1:1: error: no\n', 1), { run: 'node \\\n  tool.js\necho done' });
    expect(summary).toContain('`node tool.js …`');
  });
});

test('an empty patch is explained when there are findings', async () => {
  const withPatch = (text) => lint(withTool(text), { command, 'patch-file': 'fixes.patch' });
  expect((await withPatch(WARNING)).summary).toContain('The patch is empty: no finding came with a safe fix.');
  expect((await withPatch('')).summary).not.toContain('patch');
});

test("a rule of typescript-eslint has its link in ESLint's JSON too", async () => {
  const messages = [{ ruleId: '@typescript-eslint/no-explicit-any', severity: 2, message: 'No.', line: 1, column: 1 }];
  const report = JSON.stringify([{ filePath: 'a.txt', messages, errorCount: 1, warningCount: 0 }]);
  const { findings } = await lint(withTool(report, 1), { command });
  expect(findings).toMatchObject([{ url: 'https://typescript-eslint.io/rules/no-explicit-any' }]);
});
