// The output of snapshot, property and assertion crates, as fixtures/rust/crates/record.sh recorded it.
import { beforeAll, describe, expect, test } from '@jest/globals';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gitInit, lint } from '../../support/crates.js';
import { FIXTURES, writeFiles } from '../../support/folders.js';
import { readOutput } from '../../support/reading.js';
import { copyOfFixture } from './support.js';

let root;
beforeAll(() => void (root = gitInit(copyOfFixture('crates/project'))));

const recorded = (name) =>
  readFileSync(join(FIXTURES, 'rust/crates/recorded', name), 'utf8').replaceAll('${ROOT}', root);
const nameOf = ({ message }) => /^(?:test|\S+ >) (\S+)/.exec(message)?.[1] ?? message;
const placesOf = (findings) => findings.map((one) => `${nameOf(one)} ${one.path}:${one.line ?? ''}`).sort();
const inFile = (path, lines) => Object.entries(lines).map(([name, line]) => `${name} ${path}:${line}`);
const messageOf = (findings, name) => findings.find((one) => nameOf(one) === name).message;
const read = async (name) => (await readOutput(root, recorded(name))).findings;

// prettier-ignore
const SNAPSHOTS = inFile('tests/snapshots.rs', {
  in_file: 3, inline: 8, is_new: 13, globbed: 19, expects: 25, expects_file: 34, snapboxed: 39, golden: 43,
});
// prettier-ignore
const PROPERTIES = [
  ...inFile('tests/properties.rs', {
    prop_asserts: 7, asserts: 13, prop_asserts_equal: 18, rejects: 28, closure: 35, by_attribute: 41, is_small: 45,
    quick_asserts: 51, in_macro: 55, arbitrary: 64,
  }),
  'panics_in_library src/lib.rs:6',
];
// prettier-ignore
const ASSERTIONS = inFile('tests/assertions.rs', {
  pretty: 3, pretty_one_line: 8, similar: 13, second: 18, second_checks: 24, google_expects: 29, google_verifies: 35,
  'cases::case_2': 42, 'returns::test_case_1_two': 45, command_prints: 53, command_succeeds: 59, with_context: 63,
  long_values: 72, long_pretty: 78,
});
const CASES = inFile('tests/ui.rs', { outdated: 2, unrecorded: 18 });

test.each([
  ['snapshots.txt', SNAPSHOTS],
  ['properties.txt', PROPERTIES],
  ['assertions.txt', ASSERTIONS],
  ['ui.txt', [...CASES, 'several tests/ui.rs:9']],
  ['mimic.txt', ['inputs/a.txt tests/inputs/a.txt:', 'panics tests/mimic.rs:6']],
  ['uncaptured.txt', [...SNAPSHOTS, ...PROPERTIES]],
  ['nextest.txt', [...SNAPSHOTS, ...CASES]],
  ['nextest.xml', [...SNAPSHOTS, ...CASES]],
])('%s has one blocking finding for each failed test, on its assertion', async (name, expected) => {
  const findings = await read(name);
  expect(placesOf(findings)).toEqual(expected.toSorted());
  expect(findings.filter(({ blocking }) => !blocking)).toEqual([]);
});

describe('the message shows the difference', () => {
  test.each(['snapshots.txt', 'uncaptured.txt', 'nextest.txt', 'nextest.xml'])('of a snapshot in %s', async (file) => {
    const findings = await read(file);
    for (const name of ['in_file', 'expects', 'expects_file', 'golden']) {
      expect(messageOf(findings, name)).toContain('\n apple\n-quince\n+pear');
    }
    expect(messageOf(findings, 'inline')).toMatch(/\nDifference \(-snapshot, \+actual\):\n-4\n\+3$/);
    expect(messageOf(findings, 'is_new')).toContain('\nThere is no snapshot yet for:\n+[\n+    1,');
  });

  test.each(['ui.txt', 'nextest.txt', 'nextest.xml'])('of a trybuild case in %s', async (file) => {
    const findings = await read(file);
    expect(messageOf(findings, 'outdated')).toMatch(/\n-.* expected `u8`, found `&str`\n\+.* expected `u32`, found/);
    expect(messageOf(findings, 'unrecorded')).toMatch(/\ntests\/ui\/unrecorded.rs has no .stderr file yet.$/);
    expect(findings.find((one) => nameOf(one) === 'outdated').related).toMatchObject([
      { path: 'tests/ui/outdated.rs' },
    ]);
  });

  test('of values, however long they are', async () => {
    const findings = await read('assertions.txt');
    expect(messageOf(findings, 'long_pretty')).toMatch(/:\n…\n +148,\n +149,\n< +1,\n> +2,\n +151,\n +152,$/);
    expect(messageOf(findings, 'long_values')).toMatch(
      /left: ….{0,90}199\\nitem 1\\n.*\n right: ….{0,90}199\\nitem 2\\n/,
    );
    expect(messageOf(findings, 'second')).toMatch(/with expansion:\n {2}3 == 4$/);
    expect(messageOf(findings, 'google_expects')).toContain('Expected: is equal to 4\nActual: 3');
    expect(messageOf(findings, 'google_verifies').match(/Actual: 3/g)).toHaveLength(1);
  });

  test('or the smallest input that fails', async () => {
    const findings = await read('properties.txt');
    expect(messageOf(findings, 'asserts')).toMatch(/10 is too much.\nminimal failing input: n = 10$/);
    expect(messageOf(findings, 'quick_asserts')).toMatch(/Arguments: \(10\)\n10 is too much$/);
  });
});

test('without its report, a snapshot is placed by the line in its panic', async () => {
  const text = recorded('snapshots.txt').replace(/^━.*\n(?:.*\n)*?─+┴─+\n/gm, '');
  expect(placesOf((await readOutput(root, text)).findings)).toContain('inline tests/snapshots.rs:8');
});

test.each([
  ['a command and its report', { command: 'cat nextest.txt', 'input-file': 'nextest.xml' }],
  ['a saved log and the report', { 'input-file': 'nextest.txt\nnextest.xml' }],
  ['the report and a saved log', { 'input-file': 'nextest.xml\nnextest.txt' }],
])("nextest's failures count once in %s", async (_, inputs) => {
  writeFiles(root, { 'nextest.txt': recorded('nextest.txt'), 'nextest.xml': recorded('nextest.xml') });
  const { findings, annotations } = await lint(root, inputs);
  expect(placesOf(findings)).toEqual([...SNAPSHOTS, ...CASES].sort());
  expect(annotations.find(({ line }) => line === 3).message).toContain('-quince\n+pear');
});
