import { describe, expect, test } from '@jest/globals';
import { runAction } from '../../support/action.js';
import { tempFolder } from '../../support/folders.js';

const lines = (...values) => values.map((value) => `${JSON.stringify(value)}\n`).join('');
const sarif = (run) => lines({ version: '2.1.0', runs: [{ tool: { driver: { name: 'scan' } }, ...run }] });
const invoked = (invocation) => sarif({ results: [], invocations: [{ executionSuccessful: true, ...invocation }] });
const notice = (level) => [{ level, message: { text: 'out of memory' } }];
const at = (uri) => [{ physicalLocation: { artifactLocation: { uri }, region: { startLine: 3 } } }];

const step = (report, inputs = {}) =>
  runAction({ workspace: tempFolder({ 'a.js': 'x\n', report }), inputs: { 'input-file': 'report', ...inputs } });

describe('a report of a run that did not finish', () => {
  const described = {
    tool: { driver: { name: 'scan', notifications: [{ id: 'oom', defaultConfiguration: { level: 'error' } }] } },
    results: [],
    invocations: [{ toolExecutionNotifications: [{ descriptor: { id: 'oom' }, message: { text: 'out of memory' } }] }],
  };

  test.each([
    ['no results', sarif({}), 'did not finish'],
    ['null results', sarif({ results: null }), 'did not finish'],
    ['results elsewhere', sarif({ externalPropertyFileReferences: { results: [{}] } }), 'external property files'],
    ['an error notification', invoked({ toolExecutionNotifications: notice('error') }), 'out of memory'],
    ['a configuration error', invoked({ toolConfigurationNotifications: notice('error') }), 'out of memory'],
    ['a notification that is an error by default', sarif(described), 'out of memory'],
    ['a failed invocation', invoked({ executionSuccessful: false, exitCode: 3 }), 'exit code 3'],
    ['a signal', invoked({ exitSignalName: 'SIGKILL' }), 'SIGKILL'],
    ['a tool that did not start', invoked({ processStartFailureMessage: 'not found' }), 'not found'],
    ["Checkstyle's exception", '<checkstyle><exception>no memory</exception></checkstyle>', 'no memory'],
  ])('fails under any setting: %s', async (_, report, cause) => {
    const { status, annotations } = await step(report, { 'fail-on': 'never', ignore: '**' });
    expect([status, annotations]).toMatchObject([1, [{ message: expect.stringContaining(cause) }]]);
  });

  test('ESLint errors that are counted but not named fail', async () => {
    const { status, annotations } = await step(lines([{ filePath: 'a.js', messages: [], errorCount: 2 }]));
    expect([status, annotations]).toMatchObject([1, [{ file: 'a.js', message: expect.stringContaining('2 errors') }]]);
  });

  test.each([
    ['empty results', sarif({ results: [] })],
    ['a warning about the tool', invoked({ toolExecutionNotifications: notice('warning') })],
  ])('is not one with %s', async (_, report) => {
    expect(await step(report)).toMatchObject({ status: 0, annotations: [] });
  });
});

describe('JSON that no reader knows', () => {
  const UNKNOWN = lines({ kind: 'start' }, { kind: 'broken' });

  test.each([
    ['objects', UNKNOWN],
    ['lists', lines([{ a: 1 }], [{ a: 2 }])],
    ['indented documents', '{\n  "a": 1\n}\n{\n  "a": 2\n}\n'],
    ['a last line that is cut', `${UNKNOWN}{"kind":"en`],
    ['more than the first 64 KiB', UNKNOWN.repeat(5000)],
    ['CRLF and a BOM', `\ufeff${UNKNOWN.replaceAll('\n', '\r\n')}`],
    ["a key of cargo's", lines({ reason: 'timeout' }, { reason: 'retry' })],
  ])('is refused in a file of %s', async (_, report) => {
    const { status, annotations } = await step(report);
    expect([status, annotations]).toMatchObject([
      1,
      [{ message: expect.stringMatching(/^report is JSON.*format: text/) }],
    ]);
  });

  test('is refused beside a bundled matcher too', async () => {
    expect((await step(UNKNOWN, { matcher: 'gcc' })).status).toBe(1);
  });

  test.each([
    ['format: text', UNKNOWN, { format: 'text' }],
    ["the user's pattern", UNKNOWN, { pattern: '"error":"(?<message>[^"]+)"' }],
    ['text around it', `${UNKNOWN}done\n`, {}],
    ["cargo's clean build", lines({ reason: 'build-finished', success: true }), {}],
    ["a command's log", UNKNOWN, { 'input-file': '', command: 'cat report' }],
  ])('passes with %s', async (_, report, inputs) => {
    expect(await step(report, inputs)).toMatchObject({ status: 0, annotations: [] });
  });
});

/** One finding in each format. */
const reportsOf = (level, path) => [
  ['SARIF', sarif({ results: [{ level, message: { text: 'bad' }, locations: at(path) }] })],
  ['rdjson', lines({ message: 'bad', severity: level, location: { path, range: { start: { line: 3 } } } })],
  [
    'Checkstyle',
    `<checkstyle><file name="${path}"><error line="3" severity="${level}" message="bad"/></file></checkstyle>`,
  ],
  ['ESLint', lines([{ filePath: path, messages: [{ severity: level, message: 'bad', line: 3 }] }])],
];

test.each(reportsOf('eror', 'a.js'))('the log names an unknown level in %s', async (_, report) => {
  const { stdout, annotations } = await step(report);
  expect(stdout).toContain('report has the unknown level "eror", which is read as warning.');
  expect(annotations).toMatchObject([{ file: 'a.js', message: 'bad' }]);
});

test.each(reportsOf('error', 'gone/b.js'))('an error in an unknown file is kept from %s', async (_, report) => {
  const { status, annotations } = await step(report, { 'fail-on': 'error' });
  expect([status, annotations]).toMatchObject([1, [{ message: 'bad (at gone/b.js:3)' }]]);
});

test('a report is read from stderr, and beside a bundled matcher', async () => {
  const [[, report]] = reportsOf('error', 'a.js');
  for (const inputs of [{ command: 'cat report >&2' }, { command: 'cat report', matcher: 'gcc' }]) {
    expect((await step(report, { 'input-file': '', ...inputs })).annotations).toMatchObject([{ file: 'a.js' }]);
  }
});
