import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { lineHashes } from '../../src/paths/line-hash.js';
import { DiskRepository } from '../../src/paths/repository.js';
import { renderSarif } from '../../src/outputs/sarif/index.js';
import { tempFolder } from '../support/folders.js';
import { awkwardText, check, finding, outcome } from '../support/reporting.js';
import { expectValidSarif } from '../support/sarif.js';

const repository = new DiskRepository(tempFolder({ 'a.rs': 'fn main() {}\n', 'my crate/é#1.rs': 'one\ntwo\n' }));

function sarif(checks, options = {}) {
  const { text, notes } = renderSarif(outcome([], { checks }), { repository, version: '1.2.3', ...options });
  const log = JSON.parse(text);
  expectValidSarif(log);
  return { log, runs: log.runs, run: log.runs[0], text, notes };
}
const names = (runs) => runs.map(({ tool }) => tool.driver.name);
const hashOf = (result) => result.partialFingerprints.primaryLocationLineHash;

describe('line hashes', () => {
  test("match GitHub's values", () => {
    expect(lineHashes('')).toEqual(['c129715d7a2bc9a3:1']);
    expect(lineHashes('fn main() {}\n')).toEqual(['38c13c13077321b7:1', 'c129715d7a2bc9a3:1']);
    expect(lineHashes('\tfn  main(){}\r\n', 1)).toEqual(['38c13c13077321b7:1']);
  });

  test('agree with 64-bit arithmetic, and count repeats', () => {
    const slowly = (text) => {
      const lines = text.split(/\r\n|\r|\n/).map((line) => line.replace(/[ \t]/g, ''));
      const hashes = lines.map((_, n) => {
        const units = `${lines.slice(n).join('\n')}\uffff`.padEnd(100, '\0').slice(0, 100).split('');
        return units.reduce((hash, unit) => BigInt.asUintN(64, hash * 37n + BigInt(unit.charCodeAt(0))), 0n);
      });
      return hashes.map((hash, n) => `${hash.toString(16)}:${hashes.slice(0, n + 1).filter((h) => h === hash).length}`);
    };
    const file = fc.tuple(awkwardText, fc.integer({ min: 1, max: 40 })).map(([text, times]) => text.repeat(times));
    fc.assert(
      fc.property(file, (text) => expect(lineHashes(text)).toEqual(slowly(text))),
      { seed: 7 },
    );
    expect(lineHashes('x\n'.repeat(60))[2]).toMatch(/:3$/);
  });
});

describe('SARIF', () => {
  test('is valid with no findings', () => {
    expect(sarif([check([])]).run).toMatchObject({
      tool: { driver: { name: 'clippy', rules: [] } },
      conversion: { tool: { driver: { name: 'lintpin', version: '1.2.3' } } },
      invocations: [{ executionSuccessful: true }],
      results: [],
    });
  });

  test('holds the rule, the place, related places and fixes of what a filter set aside', () => {
    const place = { path: 'my crate/é#1.rs', line: 2, column: 1, endLine: 2, endColumn: 4 };
    const region = { startLine: 2, startColumn: 1, endLine: 2, endColumn: 4 };
    const file = { uri: 'my%20crate/%C3%A9%231.rs' };
    const edits = [place, { ...place, path: 'a.rs' }, place].map((where, n) => ({ ...where, text: 'x'.repeat(n) }));
    const fix = { description: 'do it', safe: true, edits };
    const related = [{ message: 'nowhere' }, { ...place, message: 'here' }, { ...place, message: 'here' }];
    const unfiltered = [
      finding({ rule: 'lint' }),
      finding({ ...place, level: 'notice', rule: 'lint', url: 'https://a.example/a b#c', related, fixes: [fix, fix] }),
    ];
    const { run } = sarif([check([], { unfiltered })]);
    expect(run.columnKind).toBe('unicodeCodePoints');
    expect(run.tool.driver.rules).toMatchObject([
      { id: 'lint', helpUri: 'https://a.example/a%20b#c', help: { markdown: expect.stringContaining('a%20b#c)') } },
    ]);
    expect(run.results.map(hashOf)).toEqual(['38c13c13077321b7:1', lineHashes('two\n')[0]]);
    expect(run.results[1]).toMatchObject({
      level: 'note',
      locations: [{ physicalLocation: { artifactLocation: file, region } }],
      relatedLocations: [{ id: 1, message: { text: 'here' }, physicalLocation: { region } }, { id: 2 }],
      fixes: [
        {
          artifactChanges: [
            { artifactLocation: file, replacements: [{ deletedRegion: region }, { insertedContent: { text: 'xx' } }] },
            { artifactLocation: { uri: 'a.rs' } },
          ],
        },
      ],
    });
  });

  test('gives a whole file, a line past the end and a missing file a line and a hash each', () => {
    const { run } = sarif([check([finding({ line: undefined }), finding({ line: 99 }), finding({ path: 'gone.rs' })])]);
    expect(run.results[0].locations[0].physicalLocation.region).toEqual({ startLine: 1 });
    expect(new Set(run.results.map(hashOf)).size).toBe(3);
    expect(run.results[0].ruleId).toBe('clippy/warning');
  });

  test('tells of a broken run, and of findings with no file, in its invocation', () => {
    const crash = finding({ path: undefined, line: undefined, level: 'error', message: 'linking failed' });
    const { run } = sarif([check([]), check([crash], { coverage: 'broken' })]);
    expect(run.results).toEqual([]);
    expect(run.invocations).toEqual([
      {
        executionSuccessful: false,
        toolExecutionNotifications: [{ level: 'error', message: { text: 'linking failed' } }],
      },
    ]);
  });

  test('has one run a tool, with each finding once', () => {
    const checks = [
      check([finding()]),
      check([], { tool: 'ruff' }),
      check([finding(), finding({ tool: 'rustc', line: 2 })]),
    ];
    const { runs } = sarif(checks);
    expect(names(runs)).toEqual(['clippy', 'ruff']);
    expect(runs[0].results).toHaveLength(2);
  });

  test('has no run for a tool that saw only part of the code', () => {
    const skipped = check([], { name: 'wasm', status: 'skipped', coverage: 'part' });
    const { runs, notes } = sarif([check([finding()]), skipped, check([], { tool: 'ruff' })]);
    expect(names(runs)).toEqual(['ruff']);
    expect(notes).toEqual([expect.stringContaining('no run for clippy: the check "wasm" was skipped')]);
    expect(names(sarif([skipped]).runs)).toEqual(['lintpin (nothing to report)']);
  });

  test.each([
    ['lint', { id: 'lint/' }],
    ['lint/linux', { id: 'lint/linux/' }],
    ['lint/', { id: 'lint/' }],
    [undefined, undefined],
  ])('writes the category %s', (category, details) => {
    expect(sarif([check([])], { category }).run.automationDetails).toEqual(details);
  });

  test('keeps any text as text', () => {
    const read = (text) =>
      (text.includes('\\](') ? text.replace(/\\([\\[\]])/g, '$1') : text).replace(/([{}])\1/g, '$1');
    const property = fc.property(awkwardText, (text) => {
      const fields = {
        tool: text,
        rule: text,
        message: `${text}.`,
        path: `a${text}`,
        url: `https://a.example/${text}`,
      };
      const [result] = sarif([check([finding(fields)], { tool: text })]).run.results;
      expect(read(result.message.text)).toBe(fields.message);
      expect(result.message.text.replace(/\{\{|\}\}|\\./gs, '')).not.toMatch(/[{}]|\[.*\]\(/);
      const { uri } = result.locations[0].physicalLocation.artifactLocation;
      expect(decodeURIComponent(uri)).toBe(fields.path.toWellFormed());
    });
    fc.assert(property, { seed: 7, numRuns: 300 });
    sarif([check([finding({ message: '', rule: '{'.repeat(2000), tool: '{'.repeat(2000) })], { tool: '' })]);
  });
});

describe("code scanning's limits", () => {
  const times = (length, make) => Array.from({ length }, (_, n) => make(n));
  const noise = (n, bytes) => createHash('shake256', { outputLength: bytes }).update(String(n)).digest('base64');

  test('20 runs', () => {
    const { runs, notes } = sarif(times(22, (n) => check([], { tool: `t${n}` })));
    expect(runs).toHaveLength(20);
    expect(notes).toEqual([expect.stringContaining('2 tools (t20, t21)')]);
  });

  test('25,000 results, the most severe kept', () => {
    const findings = times(25_010, (n) => finding({ line: n + 1, level: n === 25_009 ? 'error' : 'warning' }));
    const { run, notes } = sarif([check(findings)]);
    expect(run.results).toHaveLength(25_000);
    expect(run.results.at(-1).level).toBe('error');
    expect(notes.join('\n')).toMatch(/25,000 most severe of clippy's 25,010 findings.*\n.*only the 5,000/);
  });

  test('100 related locations', () => {
    const related = times(1200, (n) => ({ path: 'a.rs', line: n + 1, message: 'here' }));
    const { run, notes } = sarif([check([finding({ related })])]);
    expect(run.results[0].relatedLocations).toHaveLength(100);
    expect(notes).toEqual([expect.stringContaining('first 100 related')]);
  });

  test('10 MB gzipped: fixes go first, then results', () => {
    const edit = (n) => ({ path: 'a.rs', line: 1, column: 1, endLine: 1, endColumn: 1, text: noise(n, 110_000) });
    const fixable = times(100, (n) =>
      finding({ line: n + 1, fixes: [{ description: 'x', safe: true, edits: [edit(n)] }] }),
    );
    const lean = sarif([check(fixable)]);
    expect(lean.run.results).toHaveLength(100);
    expect(lean.notes).toEqual([expect.stringContaining('leaves out fixes')]);

    const cut = sarif([check(times(1000, (n) => finding({ message: noise(n, 12_000) })))]);
    expect(gzipSync(cut.text).length).toBeGreaterThan(8_000_000);
    expect(cut.notes.at(-1)).toContain(`the ${cut.run.results.length} most severe of clippy's 1,000 findings`);
  });
});

test.each([
  ['an unknown level', (run) => (run.results[0].level = 'notice')],
  ['a result with no location', (run) => (run.results[0].locations = [])],
  ['a result with no hash', (run) => delete run.results[0].partialFingerprints],
  ['a rule with no help', (run) => delete run.tool.driver.rules[0].help],
  ['a raw URI', (run) => (run.results[0].locations[0].physicalLocation.artifactLocation.uri = 'a b.rs')],
])('the validator of these tests refuses %s', (_, spoil) => {
  const { log, run } = sarif([check([finding()])]);
  spoil(run);
  expect(() => expectValidSarif(log)).toThrow();
});
