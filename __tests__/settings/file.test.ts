import { describe, expect, test } from '@jest/globals';
import Ajv from 'ajv';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { getStaticTOMLValue, parseTOML } from 'toml-eslint-parser';
import { InputError } from '../../src/common/errors.js';
import { planFromConfig } from '../../src/settings/config/index.js';
import { runAction, runCli } from '../support/action.js';
import { PROJECT, tempFolder } from '../support/folders.js';
import { toml } from '../support/config.js';

const read = (path) => readFileSync(join(PROJECT, path), 'utf8');
const validate = new Ajv({ strict: true, strictRequired: false }).compile(JSON.parse(read('lintpin.schema.json')));
const fitsSchema = (text) => validate(JSON.parse(JSON.stringify(getStaticTOMLValue(parseTOML(text)))));

function plan(text, given = {}) {
  const workspace = tempFolder({ 'lintpin.toml': text, 'web/a.js': '', 'api/a.py': '' });
  return planFromConfig(join(workspace, 'lintpin.toml'), given, workspace);
}

const CHECK = '[[checks]]\nname = "lint"\ncommand = "make lint"\n';
const FULL = `ignore = "vendor, gen/{a,b}"
max-annotations = 3
summary = false
fail-on = "warning"
working-directory = "web"

[[checks]]
name = "größe"
command = """
make one
make two {files}
"""
if-changed = "**/*.{js,ts}"
ignore-exit-codes = [3, 4]
ignored-lines = ['^a, b\\d', 'c']
timeout = "1h30m"
parallel = true
env.ONE = "1"
env.TWO = 2

[[checks]]
name = "api"
command = ["make three", "make four"]
working-directory = "api"
fail-on = "never"
ignore-exit-codes = 5
matcher = ["ruff", "mypy"]

[checks.env]
ON = true
`;

describe('a valid file', () => {
  test('gives each key its value, with the top level as the default for checks', () => {
    const { settings, checks, workspace } = plan(FULL);
    expect(settings).toMatchObject({ ignore: ['vendor', 'gen/{a,b}'], 'max-annotations': 3, summary: false });
    expect(checks).toMatchObject([
      {
        name: 'größe',
        commands: [{ text: 'make one' }, { text: 'make two {files}', usesFiles: true }],
        directory: join(workspace, 'web'),
        settings: { 'fail-on': 'warning', 'ignore-exit-codes': [3, 4] },
        ifChanged: ['**/*.{js,ts}'],
        ignoredLines: ['^a, b\\d', 'c'],
        timeoutSeconds: 5400,
        parallel: true,
        env: { ONE: '1', TWO: '2' },
      },
      {
        name: 'api',
        commands: [{ text: 'make three' }, { text: 'make four' }],
        directory: join(workspace, 'api'),
        settings: { 'fail-on': 'never', 'ignore-exit-codes': [5], matcher: ['ruff', 'mypy'] },
        env: { ON: 'true' },
      },
    ]);
  });

  test('gives way to an input, unless that is blank', () => {
    const { settings, checks } = plan(FULL, { 'fail-on': 'error', summary: 'true', 'max-annotations': ' ' });
    expect(checks.map((check) => check.settings['fail-on'])).toEqual(['error', 'error']);
    expect(settings).toMatchObject({ summary: true, 'max-annotations': 3 });
  });

  test.each([
    ['90', 90],
    ['0.5', 0.5],
    ['"90s"', 90],
    ['"5m"', 300],
    ['"1.5 h"', 5400],
  ])('reads timeout = %s', (written, seconds) => {
    expect(plan(`${CHECK}timeout = ${written}`).checks[0].timeoutSeconds).toBe(seconds);
  });

  test.each([
    ['a byte-order mark', `\ufeff${FULL}`],
    ['a comment in a code page', Buffer.concat([Buffer.from('# café\n', 'latin1'), Buffer.from(FULL)])],
    ['CRLF', FULL.replaceAll('\n', '\r\n')],
    ['CR', FULL.replaceAll('\n', '\r')],
    ['UTF-16 LE', Buffer.from(`\ufeff${FULL.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['UTF-16 BE', Buffer.from(`\ufeff${FULL}`, 'utf16le').swap16()],
  ])('is the same with %s', (_, content) => {
    const essence = ({ checks }) => checks.map((check) => ({ ...check, directory: '', workspace: '', places: '' }));
    expect(essence(plan(content))).toEqual(essence(plan(FULL)));
  });

  test.each([
    ['every kind of value', FULL],
    ['inline checks', 'checks = [{ name = "saved", input-file = "*.log" }]'],
    ['the example', read('examples/lintpin.toml')],
    ['the one in the docs', /```toml\n([^]*?)```/.exec(read('docs/config.md'))[1]],
  ])('fits the schema: %s', (_, text) => {
    expect(fitsSchema(text)).toBe(true);
    expect(plan(text).checks).not.toHaveLength(0);
  });
});

describe('the checks input', () => {
  const text = toml([
    { name: 'format', command: 'a' },
    { name: 'absent', command: 'b', 'working-directory': 'nowhere' },
    { name: 'unit tests', command: 'c' },
  ]);

  test("selects by name, in the file's order, and needs only the folders of those", () => {
    expect(plan(text, { checks: 'unit tests, format' }).checks.map(({ name }) => name)).toEqual([
      'format',
      'unit tests',
    ]);
  });

  test('names the nearest check', () => {
    expect(() => plan(text, { checks: 'fromat' })).toThrow(
      'checks: lintpin.toml has no check "fromat". Did you mean "format"? It has format, absent, unit tests.',
    );
  });
});

describe('a mistake is named with its line', () => {
  const expectFault = (text, line, words) => {
    expect(() => plan(text)).toThrow(InputError);
    expect(() => plan(text)).toThrow(new RegExp(`^lintpin\\.toml:${line}: `));
    expect(() => plan(text)).toThrow(words);
  };

  test.each([
    [`${CHECK}paralel = true`, 4, '"paralel" is not a key of a check. Did you mean "parallel"?'],
    [`${CHECK}if_changed = ["a"]`, 4, 'Did you mean "if-changed"?'],
    [`${CHECK}ignoreExitCodes = 1`, 4, 'Did you mean "ignore-exit-codes"?'],
    [`${CHECK}cwd = "web"`, 4, 'Did you mean "working-directory"?'],
    [`${CHECK}zzzzzzzz = 1`, 4, 'The keys are name, if-changed,'],
    [`${CHECK}constructor = 1`, 4, '"constructor" is not a key of a check.'],
    [`${CHECK}[checks.envs]\nA = "1"`, 4, 'Did you mean "env"?'],
    [`${CHECK}sarif_file = "a"`, 4, 'is for the whole run. Put sarif-file at the top, above the first [[checks]].'],
    [`\nsarif_file = "a"\n${CHECK}`, 2, 'is not a key of the top level. Did you mean "sarif-file"?'],
    [`command = "a"\n${CHECK}`, 1, '"command" belongs to a check.'],
    [`timeout = 5\n${CHECK}`, 1, '"timeout" belongs to a check.'],
    [`github-token = "a"\n${CHECK}`, 1, 'cannot be set in this file'],
    [`\n${CHECK.replace('[[checks]]', '[[check]]')}`, 2, 'Did you mean "checks"?'],
    [`\n${CHECK.replace('[[checks]]', '[checks]')}`, 2, 'each check starts with [[checks]], in double brackets'],
    ['[checks.lint]\ncommand = "a"', 1, 'each check starts with [[checks]]'],
    ['checks = ["lint"]', 1, 'To run only some, use the checks input'],
    ['', 1, 'there are no checks'],
    ['\nchecks = []', 2, 'there are no checks'],
    [`${CHECK}parallel = "true"`, 4, 'parallel: it must be true or false, without quotes, not the string "true".'],
    [
      `${CHECK}if-changed = [\n"a",\n7]`,
      6,
      'if-changed: it must be a string or an array of strings, not the integer 7.',
    ],
    [`${CHECK}fail-on = "warnings"`, 4, 'Did you mean "warning"?'],
    [`${CHECK}fail-on = ["error"]`, 4, 'it must be a string, not an array'],
    [`${CHECK}env = ["A=1"]`, 4, 'env: it must be a table'],
    [`${CHECK}[checks.env]\nA = "1"\nB = 1.10`, 6, 'env: B: it must be a string, a whole number or a boolean'],
    [`${CHECK}env = { "A=B" = "1" }`, 4, 'the name cannot'],
    [`${CHECK}timeout = 0`, 4, 'timeout: it must be more than 0 seconds'],
    [`${CHECK}timeout = 9999999999`, 4, 'at most a week'],
    [`${CHECK}timeout = "500ms"`, 4, 'not the string "500ms"'],
    [`${CHECK}timeout = 00:05:00`, 4, 'not the date 00:05:00'],
    [`max-annotations = -1\n${CHECK}`, 1, 'max-annotations: "-1" is not a whole number'],
    [`max-annotations = 1.5\n${CHECK}`, 1, 'not the float 1.5'],
    [`${CHECK}[[checks]]\ncommand = "a"`, 4, 'this check has no name'],
    ['[[checks]]\nname = " "\ncommand = "a"', 2, 'name: it must be one line of text'],
    ['[[checks]]\nname = "a,b"\ncommand = "a"', 2, 'without commas'],
    [`${CHECK}[[checks]]\nname = "b"`, 4, 'the check "b" has nothing to run'],
  ])('and the schema refuses it too: %j', (text, line, words) => {
    expectFault(text, line, words);
    expect(fitsSchema(text)).toBe(false);
  });

  test.each([
    [CHECK + CHECK, 5, 'the check on line 2 is called "lint" too'],
    [`${CHECK}working-directory = "wob"`, 4, 'working-directory: "wob" is not a folder'],
    [`\nworking-directory = "wob"\n${CHECK}`, 2, 'working-directory: "wob" is not a folder'],
    [`${CHECK}ignored-lines = [\n'a',\n'(b']`, 6, 'ignored-lines: Invalid regular expression'],
    ['[[checks]]\nname = "a"\ncommand = "# later"', 1, 'has nothing to run'],
    ['[[checks]]\nname = "a"\ncommand = "cd web"', 3, 'would have no effect'],
    ['[[checks]]\nname = "a"\ncommand = "lint --only={files}"', 3, '{files} must be a word of its own'],
    ['[[checks]]\nname = "a"\ncommand = ["cargo", "test"]', 3, 'For one command, write "cargo test".'],
    ['[[checks]]\nname = "a"\ncommand = "a\\u0000"', 3, 'NUL'],
    [`${CHECK}pattern = "\\d+"`, 4, "Put text with backslashes in 'single quotes'."],
    [`${CHECK}fail-on = warning`, 4, 'Put text in quotes.'],
    [`${CHECK}fail-on: warning`, 4, 'Write key = "value"'],
    [`${CHECK}fail-on = “warning”`, 4, 'Use straight quotes'],
    [`${CHECK}fail-on\u00a0= "warning"`, 4, 'Replace the invisible Unicode space'],
    [Buffer.from(`${CHECK}if-changed = "café/**"`, 'latin1'), 4, 'Save the file as UTF-8.'],
    [`${CHECK}name = "again"`, 4, 'this is not valid TOML'],
  ])('that no schema can see: %#', expectFault);

  test('also where an input would win, and with CRLF', () => {
    const text = `${CHECK}fail-on = "x"`.replaceAll('\n', '\r\n');
    expect(() => plan(text, { 'fail-on': 'never' })).toThrow('lintpin.toml:4: fail-on:');
  });
});

describe('through the bundle', () => {
  test('a mistake is one error, and nothing runs', async () => {
    const workspace = tempFolder({ 'ci/checks.toml': `${CHECK}paralel = true\n` });
    const message = 'ci/checks.toml:4: "paralel" is not a key of a check. Did you mean "parallel"?';
    const action = await runAction({ workspace, inputs: { config: 'ci/checks.toml' } });
    expect(action).toMatchObject({ status: 1, annotations: [{ level: 'error', message }] });
    expect(action.log).not.toContain('make lint');
    const cli = await runCli(['--config', 'ci/checks.toml'], { cwd: workspace });
    expect(cli).toMatchObject({ status: 2, stdout: '', stderr: `lintpin: ${message}\n` });
  });

  test('a file that is not there is named', async () => {
    const { status, stderr } = await runCli(['--config', 'none.toml'], { cwd: tempFolder() });
    expect(status).toBe(2);
    expect(stderr).toContain('config: none.toml cannot be read: it does not exist');
  });

  test.each([
    ['matcher = "eslnt"', 'Did you mean "eslint"?'],
    ["pattern = '(?<file>'", 'pattern'],
    ["errorformat = '%f:%y'", 'errorformat'],
  ])('%s is refused with its line', async (line, words) => {
    const { status, stderr } = await runCli([], { cwd: tempFolder({ 'lintpin.toml': `${CHECK}${line}\n` }) });
    expect(status).toBe(2);
    expect(stderr).toContain(words);
    expect(stderr).toContain('lintpin.toml:4: ');
  });
});
