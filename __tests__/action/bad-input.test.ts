import { expect, test } from '@jest/globals';
import { runAction, runCli } from '../support/action.js';
import { withTool } from '../support/crates.js';

const command = 'node tool.js';
const FILES = {
  'bad.json': '{ "problemMatcher": [ ',
  'regex.json': '{ "problemMatcher": [{ "owner": "o", "pattern": [{ "regexp": "(", "message": 0 }] }] }',
  'cut.sarif': '{ "version": "2.1.0", "runs": [{ "tool": ',
  'future.json': '{ "version": 2, "passed": true, "checks": [], "findings": [] }',
  'empty.xml': '',
  'empty.sarif': '',
  'plain.sh': 'true\n',
};

const CASES = [
  [{}, /^command: nothing to run/],
  [{ command: '# nothing' }, /^command: it holds only comments/],
  [{ command: 'nodee tool.js' }, /^command: "nodee" was not found on PATH.*Did you mean "node"/],
  [{ command: './plan.sh' }, /^command: ".\/plan.sh" was not found.*Did you mean "plain.sh"/],
  [{ command: './plain.sh' }, /^command: .* is not executable.*chmod/],
  [{ command: 'echo "open' }, /^command: this quote is never closed: "open/],
  [{ command: `cd web\n${command}` }, /^command: "cd web".*working-directory/],
  [{ command: `export A=$(date)\n${command}` }, /^command: "export A.*env/],
  [{ command, 'working-directory': 'wbe' }, /^working-directory: "wbe" is not a folder/],
  [{ command, 'fail-on': 'warnings' }, /^fail-on: "warnings" is not one of .*Did you mean "warning"/],
  [{ command, format: 'sariff' }, /^format: .*Did you mean "sarif"/],
  [{ command, summary: 'no' }, /^summary: "no" is not one of true, false/],
  [{ command, 'max-annotations': '-1' }, /^max-annotations: "-1" is not a whole number/],
  [{ command, 'ignore-exit-codes': '1, two' }, /^ignore-exit-codes: "two"/],
  [{ command, matcher: 'eslnit' }, /^matcher: "eslnit".*Did you mean "eslint"/],
  [{ command, matcher: 'bad.json' }, /^matcher: bad.json.*line 1/],
  [{ matcher: 'regex.json' }, /^matcher: regex.json/],
  [{ command, pattern: '(?<file>' }, /^pattern: /],
  [{ command, errorformat: '%y' }, /^errorformat: /],
  [{ command, 'code-url': 'example.com' }, /^code-url: /],
  [{ 'input-file': 'reports/*.xml' }, /^input-file: "reports\/\*.xml" matches no file/],
  [{ 'input-file': '.git' }, /^input-file: .git cannot be read: it is a folder/],
  [{ 'input-file': 'empty.xml' }, /^input-file: empty.xml is empty/],
  [{ 'input-file': 'empty.sarif' }, /^input-file: empty.sarif is empty/],
  [{ 'input-file': 'cut.sarif' }, /^cut.sarif cannot be read as SARIF: at line 1/],
  [{ command, format: 'junit' }, /^The output of "node tool.js" cannot be read as JUnit XML/],
  [{ command, baseline: 'future.json' }, /^baseline: future.json is a report of version 2/],
  [
    { command, 'json-file': 'a.txt/out.json' },
    /^json-file: a.txt\/out.json cannot be written: a part of the path is a file/,
  ],
];

test.each(CASES)('%j gives one clear error', async (inputs, expected) => {
  const { annotations, status, stdout, stderr, job } = await runAction({ workspace: withTool('', 0, FILES), inputs });
  expect(annotations).toMatchObject([{ level: 'error', message: expect.stringMatching(expected) }]);
  expect(stdout).not.toMatch(/index\.js:\d/);
  expect([status, stderr, job.matchers]).toEqual([1, '', []]);
});

test('a reporter that fails does not stop the others', async () => {
  const workspace = withTool('a.txt:1: one\n');
  const inputs = { command, 'json-file': '.git', 'sarif-file': 'a.sarif' };
  const result = await runAction({ workspace, inputs, env: { GITHUB_OUTPUT: `${workspace}/gone/output` } });
  expect(result.readJson('a.sarif').runs[0].results).toHaveLength(1);
  expect(result.summary).toContain('a.txt');
  expect(result.annotations.map(({ message }) => message.split(':')[0]).sort()).toEqual([
    'json-file',
    'one',
    'outputs',
  ]);
});

test('a runaway regex is stopped and named, and so is its command', async () => {
  const workspace = withTool('', 0, { 'tool.js': "console.log('a'.repeat(60) + '!'); setInterval(() => {}, 1000);" });
  const { annotations } = await runAction({ workspace, inputs: { command, pattern: '^(?<message>(a+)+)$' } });
  expect(annotations).toMatchObject([{ message: expect.stringMatching(/^pattern: .*\(a\+\)\+.* was stopped/) }]);
});

test.each([
  [['--fail-no', 'error'], /--fail-no is not a flag.*Did you mean "--fail-on"/],
  [['--format'], /--format needs a value/],
  [['cargo', 'clippy'], /lintpin -- cargo clippy/],
  [['--min-level', 'warn', '--', 'true'], /Did you mean "warning"/],
  [['--matcher', 'gcc'], /nothing for it to read/],
  [['--input-file', 'gone.log'], /matches no file/],
])('the CLI exits with 2 on %j', async (args, expected) => {
  const { status, stdout, stderr } = await runCli(args, { cwd: withTool('') });
  expect(stdout + stderr).toMatch(expected);
  expect(status).toBe(2);
});
