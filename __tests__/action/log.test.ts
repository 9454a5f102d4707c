import { expect, test } from '@jest/globals';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { places, runAction, startAction } from '../support/action.js';
import { checkout, crate, describeWithCargo, lint, LINTED, withTool } from '../support/crates.js';
import { Job } from '../support/runner.js';

const command = 'node tool.js';
const pattern = '^(?<file>[ab].txt):(?<line>\\d+) (?<severity>\\w+) (?<code>\\S+) (?<message>.*)';
const many = (count, line) => Array.from({ length: count }, (_, index) => `${line(index + 1)}\n`).join('');

/** A job in which set-up actions have left matchers of the usual kinds. */
function jobWithLeftovers(workspace) {
  const single = (owner, regexp) => ({ owner, pattern: [{ regexp, message: 0 }] });
  const problemMatcher = [
    single('typescript', '\\(\\d+,\\d+\\): error TS\\d+'),
    single('typescript-pretty', ':\\d+:\\d+ - error TS\\d+'),
    single('compact', ': line \\d+, col \\d+, '),
    single('go', '\\.go:(\\d+:\\d+:)? '),
    single('format', '^Diff in .*( at line |:)\\d+:$'),
    single('panic', "panicked at '.*', .*:\\d+:\\d+$"),
    { owner: 'two-lines', pattern: [{ regexp: 'warning.*: (.*)', message: 1 }, { regexp: '--> ' }] },
  ];
  const job = new Job(workspace);
  job.addMatchers(JSON.stringify({ problemMatcher }));
  return job;
}

test("other steps' matchers neither repeat annotations nor spend slots, and work again afterwards", async () => {
  const lines = [
    'a.ts(1,2): error TS2322: no',
    '\x1b[96mb.ts\x1b[0m:\x1b[93m1\x1b[0m:\x1b[93m2\x1b[0m - error TS2322: no',
    'c.js: line 1, col 2, Error - no (rule)',
    'sub/d.go:1:2: no',
    'sub/d.go: echo hello',
    'Diff in e.rs:1:',
    'Diff in e.rs at line 1:',
    "thread 'x' panicked at 'no', e.rs:1:2",
    'warning: no\n --> gone',
  ].join('\n');
  const workspace = withTool(
    lines,
    0,
    Object.fromEntries(['a.ts', 'b.ts', 'c.js', 'sub/d.go', 'e.rs'].map((name) => [name, 'let a\n'])),
  );
  const job = jobWithLeftovers(workspace);
  const { annotations } = await runAction({ workspace, job, inputs: { command, matcher: 'tsc' } });
  expect(annotations.filter(({ owner }) => owner)).toEqual([]);
  expect(places(annotations)[0]).toBe('a.ts:1');
  expect(job.step(lines).annotations).toHaveLength(8);
});

describeWithCargo('with a Rust matcher left in the job', () => {
  test('each finding is annotated once', async () => {
    const workspace = checkout(crate('', 'a', LINTED));
    const { annotations } = await runAction({ workspace, job: jobWithLeftovers(workspace) });
    expect(places(annotations)).toEqual(['src/lib.rs:2']);
  });

  test('register-matchers leaves cargo to the runner', async () => {
    const workspace = checkout(crate('rust/', 'a', LINTED));
    const { annotations, findings } = await lint(workspace, { 'working-directory': 'rust', 'register-matchers': true });
    expect(annotations).toMatchObject([{ file: 'rust/src/lib.rs', line: 2, owner: expect.stringContaining('rustc') }]);
    expect(places(findings)).toEqual(['rust/src/lib.rs:2']);
  });
});

test('output reaches the log while the command still runs', async () => {
  const workspace = checkout({ 'tool.js': "console.log('started'); setInterval(() => {}, 1000);" });
  const { printed, child, done } = startAction({ workspace, inputs: { command } });
  await printed('started\n');
  child.kill('SIGINT');
  expect((await done).status).toBe(1);
});

test('ten of each level are annotated, every rule before any repeat, and the rest are counted', async () => {
  const text = [
    many(30, (n) => `a.txt:${n} error common x`),
    'b.txt:1 error rare x\n',
    many(12, (n) => `a.txt:${n} warning w${n} x`),
    many(3, (n) => `a.txt:${n} info n x`),
  ].join('');
  const result = await lint(withTool(text, 1), { command, pattern, 'max-annotations': 50 });
  expect(result.lost).toEqual([]);
  expect(result.annotations).toHaveLength(23);
  expect(places(result.annotations).slice(0, 3)).toEqual(['a.txt:1', 'b.txt:1', 'a.txt:2']);
  expect(result.log).toContain('23 more findings not annotated');
  expect(result.summary).toMatch(/23 findings/);
  expect(result.outputs).toMatchObject({ errors: '31', warnings: '12', notices: '3', total: '46' });
});

test("lintpin's own error takes one of the ten slots", async () => {
  const workspace = withTool(many(12, (n) => `a.txt:${n} error e x`));
  const { annotations, lost, log } = await runAction({
    workspace,
    inputs: { command, pattern, 'sarif-file': 'a.txt/no' },
  });
  expect([annotations.length, lost.length]).toEqual([10, 0]);
  expect(log).toContain('3 more findings not annotated');
});

test('max-annotations: 0 and summary: false write neither', async () => {
  const result = await lint(withTool('a.txt:1 warning w x\n', 1), {
    command,
    pattern,
    'max-annotations': 0,
    summary: false,
  });
  expect([result.annotations, result.summary, result.status]).toEqual([[], '', 1]);
});

test('long messages are cut and impossible ranges mended before the runner sees them', async () => {
  const range = '^(?<file>a.txt) (?<line>\\d+):(?<col>\\d+)-(?<endLine>\\d+):(?<endCol>\\d+) (?<message>.*)';
  const text = `a.txt 1:1-1:2 ${'😀'.repeat(3000)}\na.txt 3:1-2:1 b\na.txt 1:5-1:2 c\na.txt 1:2-3:4 d\na.txt 0:0-0:0 e\na.txt 1:1-3:1 f\n`;
  const { annotations, repaired } = await lint(withTool(text), { command, pattern: range });
  expect(repaired).toEqual([]);
  expect(annotations[0].message).toMatch(/^(?:😀)+…$/u);
  expect(annotations.slice(1).map(({ line, endLine, col }) => [line, endLine, col])).toEqual([
    [3, undefined, 1],
    [1, undefined, 5],
    [1, 3, undefined],
    [undefined, undefined, undefined],
    [1, 2, undefined],
  ]);
});

test('the summary leaves room for what the command wrote there', async () => {
  const tool = `require('fs').writeFileSync(process.env.GITHUB_STEP_SUMMARY, 'x'.repeat(1000000));
    for (let line = 1; line < 5000; line++) console.log('a.txt:' + line + ' warning w a message of some length');`;
  const { summary } = await lint(withTool('', 0, { 'tool.js': tool }), { command, pattern });
  expect(Buffer.byteLength(summary)).toBeLessThanOrEqual(1024 * 1024);
  expect(summary).toContain('4,999 warnings');
});

test('the token reaches neither the command nor any output', async () => {
  const token = 'ghs_0123456789abcdef';
  const tool = `require('fs').writeFileSync('env.json', JSON.stringify(process.env)); console.log('a.txt:1: found ${token}');`;
  const workspace = withTool('', 0, { 'tool.js': tool });
  const result = await lint(workspace, { command, 'github-token': token }, { env: { GH_TOKEN: token, OTHER: 'kept' } });
  expect(result.readJson('env.json').OTHER).toBe('kept');
  expect(result.log).toContain('GH_TOKEN');
  const files = ['env.json', 'report.json'].map((name) => readFileSync(join(workspace, name), 'utf8'));
  for (const text of [...files, result.stdout, result.summary]) expect(text).not.toContain(token);
  expect(result.findings[0].message).toBe('found ***');
});

const MATCHER = JSON.stringify({
  problemMatcher: [{ owner: 'mine', pattern: [{ regexp: '^BAD (.+)@(\\d+) (.*)$', file: 1, line: 2, message: 3 }] }],
});
const IN_SUBFOLDER = { 'm.json': MATCHER, 'web/c.txt': '\n', 'c.txt': '\n' };

test('register-matchers has the runner annotate from working-directory, and removes the matchers after', async () => {
  const workspace = withTool('\x1b[31mBAD\x1b[0m c.txt@1 no\n', 1, IN_SUBFOLDER);
  const inputs = {
    command: 'node ../tool.js',
    matcher: 'm.json',
    'register-matchers': true,
    'working-directory': 'web',
  };
  const { annotations, findings, job, summary, status } = await lint(workspace, inputs);
  expect(annotations).toMatchObject([{ owner: 'mine', file: 'web/c.txt', line: 1 }]);
  expect([places(findings), job.matchers, status]).toEqual([['web/c.txt:1'], [], 1]);
  expect(summary).toContain('web/c.txt');
});

test('matcher alone registers for later steps', async () => {
  const inputs = { matcher: 'm.json, gcc', 'working-directory': 'web' };
  const { job, status } = await runAction({ workspace: checkout(IN_SUBFOLDER), inputs });
  expect(status).toBe(0);
  expect(places(job.step('BAD c.txt@1 no\nc.txt:2:1: warning: unused [-Wunused]').annotations)).toEqual([
    'web/c.txt:1',
    'web/c.txt:2',
  ]);
});

test('with no annotations, the log still says why a command did not start', async () => {
  const { log } = await lint(withTool(''), { command: 'no-such-tool', 'max-annotations': 0 });
  expect(log).toContain('"no-such-tool" was not found on PATH');
});
