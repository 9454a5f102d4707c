import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { assignFingerprints } from '../../src/paths/fingerprint.js';
import { DiskRepository } from '../../src/paths/repository.js';
import { matchBaseline } from '../../src/select/baseline.js';
import { FindingSet } from '../../src/select/finding-set.js';
import { rank } from '../../src/select/rank.js';
import { tempFolder } from '../support/folders.js';

const finding = (fields) => ({ tool: 't', level: 'warning', rule: 'r', message: 'm', blocking: false, ...fields });

function fingerprinted(files, list) {
  const findings = list.map(finding);
  assignFingerprints(findings, new DiskRepository(tempFolder(files)));
  return findings;
}

test('ranking: level, blocking, changed lines, changed files, each rule once, then the given order', () => {
  const ordered = [
    { level: 'error', blocking: true, path: 'elsewhere' },
    { level: 'error', path: 'changed-line' },
    { path: 'changed-line' },
    { path: 'changed-file' },
    { path: 'elsewhere', rule: 'a', line: 1 },
    { path: 'elsewhere', rule: 'b' },
    { path: 'elsewhere', rule: 'a', line: 2 },
    { level: 'notice', path: 'changed-line' },
  ].map(finding);
  const given = [7, 4, 6, 5, 3, 2, 1, 0].map((index) => ordered[index]);
  expect(rank(given, ({ path }) => path)).toEqual(ordered);
});

test('a fingerprint is fixed for good, since stored baselines hold it', () => {
  const [{ fingerprint }] = fingerprinted({ 'a.rs': '  let x = 1;\n' }, [
    { path: 'a.rs', line: 1, message: 'as on line 7\nnote' },
  ]);
  // From sha256sum of "r\nas on line \nletx=1;" and of "a.rs".
  expect(fingerprint).toBe('1f7e00c78470b441:0b0ab6ea:1');
});

test('fingerprints survive moved lines, indentation and CRLF, and tell like findings apart', () => {
  const before = fingerprinted({ a: 'x\nx\n' }, [
    { path: 'a', line: 1 },
    { path: 'a', line: 2 },
  ]);
  const after = fingerprinted({ a: '\r\n\tx\r\n\r\nx\r\n' }, [
    { path: 'a', line: 2 },
    { path: 'a', line: 4 },
  ]);
  expect(after.map(({ fingerprint }) => fingerprint)).toEqual(before.map(({ fingerprint }) => fingerprint));
  expect(before[0].fingerprint).not.toBe(before[1].fingerprint);
});

test('of two like findings, the one on a changed line is the new one', () => {
  const baseline = fingerprinted({ a: 'x\n' }, [{ path: 'a', line: 1 }]);
  const now = fingerprinted({ a: 'x\nx\n' }, [
    { path: 'a', line: 1 },
    { path: 'a', line: 2 },
  ]);
  const { known } = matchBaseline(
    now,
    baseline,
    () => true,
    ({ line }) => (line === 1 ? 'changed-line' : 'changed-file'),
  );
  expect([...known]).toEqual([now[1]]);
});

test('a finding follows a renamed file, but a copy in another file is new', () => {
  const baseline = fingerprinted({ a: 'x\n' }, [{ path: 'a', line: 1 }]);
  const now = fingerprinted({ b: 'x\n' }, [{ path: 'b', line: 1 }]);
  expect(matchBaseline(now, baseline, () => false)).toEqual({ known: new Set(now), gone: [] });
  expect(matchBaseline(now, baseline, () => true)).toEqual({ known: new Set(), gone: baseline });
});

test.each([
  ['had no line', { line: undefined, rule: 'docutils', message: 'm' }, 'docutils'],
  ['had its rule after the message', { rule: undefined, message: 'm [misc-a,misc-b]' }, 'misc-a'],
  ['had its rule in round brackets', { rule: undefined, message: 'm (standard:indent)' }, 'standard:indent'],
  ['had its rule before the message', { rule: undefined, message: '[DeadException] m' }, 'DeadException'],
])('a baseline knows one finding for each that %s', (_, earlier, rule) => {
  const files = { a: 'x\ny\n', b: 'x\n' };
  const baseline = fingerprinted(files, [{ path: 'a', line: 1, ...earlier }]);
  const now = fingerprinted(files, [
    { path: 'b', line: 1, rule, message: 'm' },
    { path: 'a', line: 1, rule: 'other', message: 'm' },
    { path: 'a', line: 1, rule, message: 'm' },
    { path: 'a', line: 2, rule, message: 'm' },
  ]);
  expect(matchBaseline(now, baseline, () => true)).toEqual({ known: new Set([now[2]]), gone: [] });
});

test('a set keeps the first of equal findings, however many share a place', () => {
  const arbitrary = fc.record({
    path: fc.constantFrom(undefined, 'a', 'b'),
    // These lines and columns include pairs with the same hash.
    line: fc.constantFrom(undefined, 1, 2),
    column: fc.constantFrom(undefined, 1, 510),
    endColumn: fc.constantFrom(undefined, 600),
    level: fc.constantFrom('error', 'notice'),
    rule: fc.constantFrom(undefined, 'r'),
    message: fc.constantFrom('m', 'm\nnote'),
  });
  const keyOf = (one) => JSON.stringify({ ...one, message: one.endColumn ? 'm' : one.message });
  const property = fc.property(fc.array(arbitrary, { minLength: 200 }), (findings) => {
    const set = new FindingSet();
    const keys = findings.map(keyOf);
    expect(findings.map((one) => findings.indexOf(set.add(one)))).toEqual(keys.map((key) => keys.indexOf(key)));
    expect(set.all).toEqual(findings.filter((_, index) => keys.indexOf(keys[index]) === index));
  });
  fc.assert(property, { seed: 6, numRuns: 50 });
});
