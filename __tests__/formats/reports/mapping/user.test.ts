import { describe, expect, test } from '@jest/globals';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../../../src/common/errors.js';
import { readReport } from '../../../../src/formats/reports/index.js';
import { userMapping } from '../../../../src/formats/reports/mapping/files.js';
import { places, runAction } from '../../../support/action.js';
import { FIXTURES, PROJECT, tempFolder } from '../../../support/folders.js';
import { readContext } from '../../../support/reading.js';
import { applied, brief } from '../support.js';

const SOURCE = { 'src/a.txt': 'one\n\té🎉 teh end\n' };

/** Reads a report with a mapping that has one entry under `findings`. */
async function mapped(entry, report, top = {}) {
  const mapping = { detect: [['issues']], findings: [{ each: 'issues', message: 'm', ...entry }], ...top };
  const root = tempFolder({ ...SOURCE, 'my.json': JSON.stringify(mapping) });
  const context = readContext(root);
  await readReport(
    await userMapping('my.json', root),
    typeof report === 'string' ? report : JSON.stringify(report),
    context,
  );
  return { ...context, root };
}

describe('expressions', () => {
  const REPORT = {
    tool: 'spell',
    rules: [{ id: 'r', help: 'Mind it' }],
    issues: [{ rule: 'r', span: [4, 7], level: 'Low', none: null, off: false, 'a.b': 0, by: { ann: { n: 1 } } }],
  };

  test.each([
    ['{rule} at {span[1]}', 'r at 7'],
    ['{/tool} {../tool}', 'spell spell'],
    ['{a.b}', '0'],
    ['{by/*/#key} {**/n}', 'ann 1'],
    ['{#rule/help}', 'Mind it'],
    ['{{{rule}}}', '{r}'],
    [['{none}', '{rule} {gone/deeper}', '{by}', '{constructor}', 'last'], 'last'],
    [['{.[off]/rule}', '{.[!none][level=l*|high][rule!=x]/level}'], 'Low'],
    [
      [
        { value: 'no', when: 'level=high' },
        { value: 'yes', when: ['off', 'span'] },
      ],
      'yes',
    ],
    [{ value: '{level}', match: '^(.)(.*)', as: '$2-$1', convert: 'lowerCase' }, 'ow-l'],
    [[{ value: '{level}', match: '^x' }, 'no match'], 'no match'],
  ])('%j gives %j', async (message, expected) => {
    const lookups = { rule: { in: 'rules', key: '{id}', by: '{rule}' } };
    expect((await mapped({ message }, REPORT, { lookups })).findings).toMatchObject([{ message: expected }]);
  });
});

test.each([
  [{}, { line: 2, column: 5, endColumn: 8 }],
  [
    { columns: 'utf16', firstLine: 0, firstColumn: 0 },
    { line: 1, column: 5, endColumn: 8 },
  ],
  [
    { columns: 'bytes', inclusiveEnd: true },
    { line: 2, column: 9, endColumn: 11 },
  ],
  [{ columns: 'tabStops' }, { line: 2, column: 12, endColumn: 15 }],
  [{}, { offset: 8, endOffset: 11 }],
  [{ offsets: 'bytes' }, { offset: 12, endOffset: 15 }],
])('a finding and its fix are placed with %j from %j', async (units, issue) => {
  const place = Object.fromEntries(Object.keys(issue).map((key) => [key, `{${key}}`]));
  const entry = { path: 'src/a.txt', ...place, fixes: [{ safe: true, edits: [{ ...place, text: 'the' }] }] };
  const { findings, root } = await mapped(entry, { issues: [issue] }, units);
  expect(findings).toMatchObject([{ line: 2, column: 5, endColumn: 8, fixes: [{ safe: true }] }]);
  expect(applied(findings[0].fixes, root)).toBe('one\n\té🎉 the end\n');
});

test('a fix is left out when one of its edits has no range', async () => {
  const edit = { each: 'edits', line: '{line}', column: '1', endColumn: '2' };
  const report = { issues: [{ edits: [{ line: 1 }, {}] }] };
  const { findings } = await mapped({ path: 'src/a.txt', fixes: [{ edits: [edit] }] }, report);
  expect(findings).toMatchObject([{ path: 'src/a.txt', fixes: undefined }]);
});

test('an unknown level is named, and an unknown file loses only the place', async () => {
  const report = { issues: [{ level: 'S1' }, { level: 'odd' }] };
  const { findings, notes } = await mapped({ level: '{level}', path: 'gone.txt' }, report, { levels: { s1: 'error' } });
  expect(brief(findings)).toEqual(['error m (at gone.txt)', 'warning m (at gone.txt)']);
  expect(notes).toEqual([expect.stringContaining('"odd"')]);
});

test.each([
  [{ mesage: 'x' }, {}, 'at findings[0]: the key "mesage" means nothing here. Did you mean "message"?'],
  [{ message: null }, {}, 'at findings[0]: it needs "message"'],
  [{ line: '{start/line' }, {}, 'at findings[0].line: in "{start/line", "}" was expected at character 12.'],
  [{ each: 'issues[level=x' }, {}, '"]" was expected'],
  [{ each: 'issues/' }, {}, 'a key was expected'],
  [{ rule: '{#rules/id}' }, {}, '"#rules" is not under "lookups"'],
  [{ rule: { value: '{id}', match: '(' } }, {}, 'at findings[0].rule.match'],
  [{ fixes: [{}] }, {}, 'at findings[0].fixes[0].edits: a value is missing'],
  [{}, { columns: 'chars' }, 'at columns: it must be one of codePoints'],
  [{}, { levels: { high: 'fatal' } }, 'at levels.high: it must be one of error'],
  [{}, { detect: [] }, 'it needs "detect"'],
  [{}, { detect: [['issues[0]']] }, 'at detect[0][0]: it must be plain keys'],
  [{}, { findings: [] }, 'it needs "findings"'],
  [{}, { fails: {} }, 'at fails: it needs "level"'],
])('the mapping %j %j is refused', async (entry, top, cause) => {
  const error = await mapped(entry, {}, top).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(/^matcher: my.json/);
  expect(error.message).toContain(cause);
});

test.each([
  ['{"issues":[{"text":"a"},{}]}', {}, '$.issues[1] of the document on line 1, column 1, a finding has no message'],
  ['{"problems":[]}', {}, '"issues" was expected'],
  ['', {}, 'it is empty'],
  ['['.repeat(300), {}, 'limit of 200 levels'],
  ['<issues>'.repeat(300), { syntax: 'xml' }, 'limit of 200 levels'],
  ['<!DOCTYPE issues [<!ENTITY a "b">]><issues>&a;</issues>', { syntax: 'xml' }, 'malformed'],
])('the report %.30j is refused', async (report, top, cause) => {
  await expect(mapped({ message: '{text}' }, report, top)).rejects.toThrow(cause);
});

test('a regex that runs away is stopped', async () => {
  const read = mapped({ message: { value: '{text}', match: '^(a+)+$' } }, { issues: [{ text: `${'a'.repeat(60)}!` }] });
  await expect(read).rejects.toThrow(/^matcher: my.json, at findings\[0\].message.match: the regex .* was stopped/);
});

describe("the guide's example", () => {
  const page = readFileSync(join(PROJECT, 'docs', 'writing-mappings.md'), 'utf8');
  const [report, mapping] = [...page.matchAll(/```json\n([^`]*)```/g)].map(([, text]) => text);
  const files = { 'docs/a.md': 'x\n\nIt is teh end.\n', 'spell.json': mapping, 'out.json': report };

  test.each([
    [{ command: 'cat out.json' }],
    [{ command: 'cat out.json >&2' }],
    [{ 'input-file': 'out.json' }],
    [{ 'input-file': 'out.json', pattern: '^TODO (?<message>.+)' }],
  ])('is read with %j', async (inputs) => {
    const workspace = tempFolder(files);
    const step = await runAction({ workspace, inputs: { matcher: 'spell.json', 'json-file': 'o.json', ...inputs } });
    const { findings } = step.readJson('o.json');
    expect(brief(findings)).toEqual(['docs/a.md:3:7 error typo "teh" is misspelt']);
    expect(applied(findings[0].fixes, workspace)).toBe('x\n\nIt is the end.\n');
  });

  test('is refused by name without the mapping', async () => {
    const { status, annotations } = await runAction({
      workspace: tempFolder(files),
      inputs: { 'input-file': 'out.json' },
    });
    expect([status, annotations]).toMatchObject([
      1,
      [{ message: expect.stringMatching(/^out.json is JSON.*mapping/) }],
    ]);
  });
});

describe('in a step', () => {
  const recorded = (name) => readFileSync(join(FIXTURES, 'mappings', 'recorded', name), 'utf8');
  function step(files, inputs) {
    const workspace = tempFolder(files);
    cpSync(join(FIXTURES, 'mappings', 'project'), workspace, { recursive: true });
    return runAction({ workspace, inputs: { 'json-file': 'o.json', ...inputs } });
  }

  test.each([
    ['whole', (text) => text, 2],
    ['cut inside the secret', (text) => text.slice(0, text.lastIndexOf('plum_') + 17), 1],
  ])("Gitleaks' secret is never repeated when its report is %s", async (_, change, count) => {
    const leaks = change(recorded('gitleaks-json/app.json'));
    for (const inputs of [{ command: 'cat leaks; exit 1' }, { 'input-file': 'leaks', 'fail-on': 'error' }]) {
      const result = await step({ leaks }, { 'sarif-file': 'o.sarif', ...inputs });
      expect([result.status, result.annotations.length]).toEqual([1, count]);
      const written = JSON.stringify([
        result.stdout,
        result.summary,
        result.readJson('o.json'),
        result.readJson('o.sarif'),
      ]);
      expect(written).not.toContain('plum_');
    }
  });

  test('a named format is read from stderr, and stdout stays in the log', async () => {
    const inputs = { format: 'cppcheck-xml', command: 'echo Checking c/app.c; cat report >&2' };
    const { stdout, annotations } = await step({ report: recorded('cppcheck-xml/broken.xml') }, inputs);
    expect(stdout).toContain('\nChecking c/app.c\n');
    expect(places(annotations)).toEqual(['c/broken.c:1']);
  });

  test('a test that both the text and the report name is one finding, and is counted once', async () => {
    const command = `node ${JSON.stringify(join(PROJECT, 'node_modules', 'jest', 'bin', 'jest.js'))} js/sum --json`;
    for (const inputs of [{ command }, { command: `${command} --outputFile r.json`, 'input-file': 'r.json' }]) {
      const { findings, checks } = (await step({}, inputs)).readJson('o.json');
      expect(places(findings)).toEqual(['js/sum.test.js:8']);
      expect(checks).toMatchObject([{ status: 'failed', tests: { passed: 1, failed: 1, skipped: 1 } }]);
    }
  });

  test.each(['trx/crash.trx', 'semgrep-json/bad-config.json', 'stylelint-json/invalid.json'])(
    '%s fails under any setting',
    async (name) => {
      expect((await step({ report: recorded(name) }, { 'input-file': 'report', 'fail-on': 'never' })).status).toBe(1);
    },
  );
});
