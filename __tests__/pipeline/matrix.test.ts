import { describe, expect, test } from '@jest/globals';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { legNames } from '../../src/input/files.js';
import { places, runAction } from '../support/action.js';
import { FIXTURES, PROJECT, tempFolder } from '../support/folders.js';
import { expectValidSarif } from '../support/sarif.js';
import { describeWith } from '../support/tools.js';
import { prints, runReporting, SOURCES, workflowFaults } from '../support/config.js';

// Every release must read this file as it is. Never renew it.
const FROZEN = readFileSync(join(FIXTURES, 'config', 'report-version-1.json'), 'utf8');
const CLEAN = '{"version":1,"passed":true,"setAside":0,"checks":[],"findings":[]}';
const EXAMPLE = join(PROJECT, 'examples', 'matrix.yml');

/** One leg in a checkout of its own, and the text of its report. */
async function leg(command, inputs = {}) {
  const workspace = tempFolder(SOURCES);
  const { annotations } = await runAction({
    workspace,
    inputs: { name: 'lint', command, 'json-file': 'report.json', 'max-annotations': 0, ...inputs },
  });
  expect(annotations).toEqual([]);
  return readFileSync(join(workspace, 'report.json'), 'utf8');
}

/** The last job, with no checkout unless `files` are given. */
function merge(reports, { files = {}, inputs = {} } = {}) {
  const saved = Object.entries(reports).map(([name, text]) => [`reports/${name}/report.json`, text]);
  const workspace = tempFolder({ ...files, ...Object.fromEntries(saved) });
  return runReporting({ workspace, inputs: { 'input-file': 'reports/**/*.json', ...inputs } });
}

describe('merging', () => {
  test.each([
    ['with a checkout', SOURCES],
    ['with no checkout', {}],
  ])('reports each finding once, with the legs that saw it, %s', async (_, files) => {
    const everywhere = 'a.txt:1:1: warning: everywhere';
    const reports = {
      linux: await leg(prints([everywhere])),
      windows: await leg(prints(['b.txt:2:1: warning: only here', everywhere])),
    };
    const result = await merge(reports, { files, inputs: { 'sarif-file': 's' } });
    expect([result.status, result.statuses]).toEqual([0, { linux: 'passed', windows: 'passed' }]);
    expect(result.annotations).toMatchObject([
      { file: 'a.txt', line: 1, message: 'everywhere\nSeen in: linux; windows' },
      { file: 'b.txt', line: 2, message: 'only here\nSeen in: windows' },
    ]);
    expect(result.report.findings.map(({ legs }) => legs)).toEqual([['linux', 'windows'], ['windows']]);
    expect(result.summary).toMatch(/^\| windows \| \S+ passed \| 2 warnings \|/m);
    const sarif = result.readJson('s');
    expectValidSarif(sarif);
    expect(sarif.runs.flatMap(({ results }) => results)).toHaveLength(2);
  });

  test('a failed leg fails the merge, whatever the merge would let pass', async () => {
    const strict = await leg(prints(['a.txt:1:1: warning: odd']), { 'fail-on': 'warning' });
    const inputs = { 'fail-on': 'never', ignore: 'a.txt' };
    const { status, statuses, annotations } = await merge({ clean: CLEAN, strict }, { inputs });
    expect([status, statuses]).toEqual([1, { clean: 'passed', strict: 'failed' }]);
    expect(annotations).toMatchObject([{ level: 'error', message: 'strict failed in its own job.' }]);
  });

  test("a leg's crash is reported with its last words", async () => {
    const { status, report } = await merge({ clean: CLEAN, crashed: await leg(prints(['out of memory'], 3)) });
    expect(status).toBe(1);
    expect(report.findings).toMatchObject([
      { blocking: true, legs: ['crashed'], message: expect.stringContaining('out of memory') },
    ]);
  });

  test('a merged report merges again, keeping its legs', async () => {
    const { report } = await merge({ a: FROZEN, b: FROZEN });
    const again = await merge({ first: JSON.stringify(report), c: FROZEN });
    expect(again.report.findings.map(({ legs }) => legs.toSorted().join())).toEqual(Array(3).fill('a,b,c'));
  });

  test('a report of version 1 always opens', async () => {
    const { status, report, annotations, outputs } = await merge({ old: FROZEN, clean: CLEAN });
    expect([status, report.setAside, outputs['exit-code']]).toEqual([1, 2, '101']);
    const saved = JSON.parse(FROZEN).findings.map((finding) => ({ ...finding, legs: ['old'] }));
    expect(report.findings).toMatchObject(saved);
    expect(places(annotations.slice(0, 2))).toEqual(['src/größe.rs:7', 'src/lib.rs:3']);
  });
});

describe('a report that is not whole', () => {
  test('no report at all is an error', async () => {
    const { status, annotations } = await merge({});
    expect(status).toBe(1);
    expect(annotations[0].message).toContain('"reports/**/*.json" matches no file');
  });

  test('a named report that is missing is an error, and the others are still reported', async () => {
    const inputs = { 'input-file': 'reports/gone/report.json\nreports/old/report.json' };
    const { status, annotations } = await merge({ old: FROZEN }, { inputs });
    expect(status).toBe(1);
    expect(annotations[0].message).toContain('"reports/gone/report.json" matches no file');
    expect(places(annotations)).toContain('src/lib.rs:3');
  });

  test.each([
    ['cut in a finding', FROZEN.slice(0, 600)],
    ['cut in its head', FROZEN.slice(0, 10)],
    ['cut after a line', FROZEN.slice(0, FROZEN.indexOf('\n') + 1)],
    ['empty', ''],
    ['zeroed', '\0'.repeat(200)],
    ['some other text', 'Not Found\n'],
    ['written twice', FROZEN + FROZEN],
    ['without a verdict', '{"version":1,"checks":[],"findings":[]}'],
    ['of a later version', FROZEN.replace('"version":1', '"version":2')],
  ])('one that is %s fails the merge and is named', async (_, text) => {
    const { status, annotations, statuses } = await merge({ clean: CLEAN, damaged: text, other: CLEAN });
    expect(status).toBe(1);
    expect(annotations).toMatchObject([{ message: expect.stringContaining('reports/damaged/report.json') }]);
    expect(statuses).toMatchObject({ clean: 'passed', other: 'passed' });
  });

  test.each(['', `// saved\n${FROZEN}`])('the only one fails the merge too (%#)', async (text) => {
    const { status, annotations } = await merge({ damaged: text });
    expect(status).toBe(1);
    expect(annotations[0].message).toContain('reports/damaged/report.json is empty or not a report');
  });

  test("another tool's clean report is not taken for one", async () => {
    expect((await merge({ clean: CLEAN, eslint: '[]' })).status).toBe(0);
  });
});

test.each([
  [
    ['out/linux/report.json', 'out/mac/report.json'],
    ['linux', 'mac'],
  ],
  [
    ['out/linux.json', 'out/mac.json'],
    ['linux', 'mac'],
  ],
  [
    ['out/a/x/r.json', 'out/a/y/r.json', 'out/b/x/r.json'],
    ['a/x', 'a/y', 'b/x'],
  ],
  [['out/linux.json'], ['linux']],
  [[], []],
])('the legs of %j are %j', (paths, names) => {
  expect(legNames(paths)).toEqual(names);
});

describeWith('actionlint --version')('examples/matrix.yml', () => {
  test('is a valid workflow', () => {
    expect(workflowFaults(EXAMPLE)).toBe('');
  });
});

describeWith('cargo clippy --version')("examples/matrix.yml's inputs", () => {
  test('merge what real clippy finds in two checkouts', async () => {
    const { jobs } = parse(readFileSync(EXAMPLE, 'utf8'));
    const inputsOf = ({ steps }) => steps.find(({ uses }) => uses === 'OWNER/lintpin@v1').with;
    const reports = {};
    for (const os of ['one', 'two']) {
      const workspace = tempFolder({
        'Cargo.toml': '[package]\nname = "shop"\nversion = "0.1.0"\nedition = "2021"\n',
        'src/lib.rs': `pub fn one() -> u8 {\n    return 1;\n}\n${os === 'two' ? 'fn unused() {}\n' : ''}`,
      });
      // The toolchain at hand stands in for the matrix's.
      const filled = JSON.stringify(inputsOf(jobs.leg))
        .replace('+${{ matrix.rust }} ', '')
        .replace('${{ matrix.rust }}', 'stable')
        .replace('${{ matrix.os }}', os);
      const { outputs, annotations } = await runAction({ workspace, inputs: JSON.parse(filled) });
      expect(annotations).toEqual([]);
      reports[outputs['json-file']] = readFileSync(join(workspace, outputs['json-file']));
    }
    const { status, report } = await runReporting({ workspace: tempFolder(reports), inputs: inputsOf(jobs.report) });
    expect(status).toBe(0);
    expect(report.findings).toMatchObject([
      { rule: 'clippy::needless_return', path: 'src/lib.rs', line: 2, legs: ['one-stable', 'two-stable'] },
      { rule: 'dead_code', path: 'src/lib.rs', line: 4, legs: ['two-stable'] },
    ]);
  });
});
