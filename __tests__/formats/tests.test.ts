import { expect, test } from '@jest/globals';
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { places } from '../support/action.js';
import { checkout, lint } from '../support/crates.js';
import { FIXTURES, tempFolder } from '../support/folders.js';
import { readOutput } from '../support/reading.js';
import { describeWith } from '../support/tools.js';

function projectOf(tool) {
  const folder = checkout({});
  cpSync(join(FIXTURES, 'matchers', tool, 'project'), folder, { recursive: true });
  return folder;
}

const titles = (findings) => findings.map(({ message }) => message.split('\n')[0]);

test.each(['tap', 'spec'])('node --test with the %s reporter', async (reporter) => {
  const command = `node --test --test-reporter=${reporter} test/cart.test.js`;
  const { status, findings, report } = await lint(projectOf('node-test'), { command, ignore: '**' });
  expect(places(findings).sort()).toEqual([
    'src/cart.js:2',
    ...[10, 18, 20].map((line) => `test/cart.test.js:${line}`),
  ]);
  expect([status, report.checks[0].tests]).toEqual([1, { passed: 1, failed: 4, skipped: 2, flaky: 0 }]);
});

describeWith('perl -MTest::More -e 1')('Perl', () => {
  test('a failure on stdout and its diagnostics on stderr are one finding', async () => {
    const { findings } = await lint(projectOf('tap'), { command: 'perl t/cart.t' });
    expect(places(findings)).toEqual(['t/cart.t:5', 't/cart.t:6']);
  });
});

describeWith('ctest --version')('CTest', () => {
  test('a test with no finding in its output is placed where it was added', async () => {
    const workspace = projectOf('ctest');
    execFileSync('cmake', ['-B', 'build'], { cwd: workspace });
    const { findings } = await lint(workspace, {
      command: 'ctest --test-dir build --output-on-failure -R "cart|script"',
    });
    expect(places(findings)).toEqual(['CMakeLists.txt:5', 'test/CMakeLists.txt:1']);
    expect(findings[1].message).toBe('script\nFailed\nthe totals differ');
  });

  test('a test that passes on a repeat is flaky', async () => {
    const workspace = checkout({ 'CTestTestfile.cmake': 'add_test(settles sh -c "test -f tried || ! touch tried")\n' });
    const { status, findings, report } = await lint(workspace, { command: 'ctest --repeat until-pass:2' });
    expect([status, findings, report.checks[0].tests]).toEqual([0, [], { passed: 0, failed: 0, skipped: 0, flaky: 1 }]);
  });
});

const root = tempFolder({ 'a.c': '\n\n\n', 'a.js': '\n\n\n' });
const LINT = 'a.c:2:1: error: after the tests';

test.each([
  ['Mocha', '  1 failing\n\n  1) adds:\n     Error: no\n      at a.js:1:1\n\n\n'],
  ['node --test', '✖ failing tests:\n\ntest at a.js:1:1\n✖ adds (1ms)\n  Error: no\n'],
  ['TAP', '1..1\nnot ok 1 - adds\n  ---\n  at: a.js:1:1'],
  ['Playwright', '  1) a.js:1:1 › adds ──\n\n    Error: no\n\n  1 failed'],
  ['GoogleTest', '[ RUN      ] adds\na.c:1: Failure\nno\n[  FAILED  ] adds'],
])('what follows the failures of %s is still read', async (_, text) => {
  expect(titles((await readOutput(root, `${text}\n${LINT}\n`)).findings)).toEqual(['adds', 'after the tests']);
});

test.each(['Failures:', 'Error:', '  2 failing', ' ERRORS ', "Test Case 'A.b' started", 'Run with -? for options'])(
  'the line %j alone hides nothing',
  async (line) => {
    expect(titles((await readOutput(root, `${line}\n${LINT}\n`)).findings)).toEqual(['after the tests']);
  },
);

test("a sanitizer's report ends the test that it interrupts", async () => {
  const text = [
    '[ RUN      ] Cart.Adds',
    'a.c:1: Failure',
    'no',
    '==7==ERROR: AddressSanitizer: heap-use-after-free on address 0x1',
    '    #0 0x55 in add(int, int) a.c:3:5',
    'SUMMARY: AddressSanitizer: heap-use-after-free a.c:3:5 in add',
  ].join('\n');
  expect(places((await readOutput(root, text)).findings)).toEqual(['a.c:1', 'a.c:3']);
});

test.each([
  ['Windows', { '◇': '◊', '✘': '×', '✔': '√', '↳': '→' }],
  ['macOS', { '◇': '\u{1007c8} ', '✘': '\u{100884} ', '✔': '\u{10105b} ', '↳': '\u{100135} ', '±': '\u{10017a} ' }],
])('Swift Testing is read with the symbols of %s', async (_, symbols) => {
  const recorded = readFileSync(join(FIXTURES, 'matchers', 'xctest', 'swift-testing.txt'), 'utf8');
  const workspace = projectOf('xctest');
  writeFileSync(
    join(workspace, 'test.log'),
    recorded.replace(/^./gm, (symbol) => symbols[symbol] ?? symbol),
  );
  const { findings, report } = await lint(workspace, { 'input-file': 'test.log' });
  expect(findings.map(({ line }) => line).sort((a, b) => a - b)).toEqual([5, 8, 14, 15, 19]);
  expect(findings.find(({ line }) => line === 15).message).toMatch(/\ninserted \["bread"\]/);
  expect(report.checks[0].tests).toEqual({ passed: 2, failed: 5, skipped: 1, flaky: 0 });
});

test("Swift Testing's bare file name is not the namesake that SwiftPM generates", async () => {
  const root = tempFolder({ 'Tests/ShopTests/ShopTests.swift': '\n', '.build/debug/a.derived/ShopTests.swift': '\n' });
  const log = '✘ Test adds() recorded an issue at ShopTests.swift:1:1: Expectation failed: false\n';
  expect(places((await readOutput(root, log)).findings)).toEqual(['Tests/ShopTests/ShopTests.swift:1']);
});

test('Catch2 gives no finding when every failure was expected', async () => {
  const rule = '-'.repeat(79);
  const text = `Run with -? for options\n\n${rule}\nadds\n${rule}\na.c:1\n${'.'.repeat(79)}\n\na.c:2: FAILED:\n  CHECK( 1 == 2 )\n\n`;
  expect((await readOutput(root, `${text}test cases: 1 | 1 failed as expected\n`)).findings).toEqual([]);
  expect(places((await readOutput(root, `${text}test cases: 1 | 1 failed\n`)).findings)).toEqual(['a.c:2']);
});

test.each([
  ['===== 2 passed, 1 skipped, 1 xfailed, 3 warnings in 0.12s =====', [2, 0, 2, 0]],
  ['Tests:       1 skipped, 1 todo, 2 passed, 4 total', [2, 0, 2, 0]],
  ['      Tests  2 passed | 1 skipped (3)', [2, 0, 1, 0]],
  ['[WARNING] Tests run: 4, Failures: 0, Errors: 0, Skipped: 1, Flakes: 1', [2, 0, 1, 1]],
  ['Test summary: total: 3, failed: 1, succeeded: 2, skipped: 0, duration: 0.8s', [2, 1, 0, 0]],
  ['Ran 3 tests in 0.001s\n\nOK (skipped=1)', [2, 0, 1, 0]],
  ['OK (2 tests, 5 assertions)', [2, 0, 0, 0]],
  ['1 doctest, 2 tests, 0 failures, 1 skipped', [2, 0, 1, 0]],
  ['🎉 2 tests passed, 1 skipped.', [2, 0, 1, 0]],
  ['All tests passed (5 assertions in 2 test cases)', [2, 0, 0, 0]],
])('%j counts %j', async (text, [passed, failed, skipped, flaky]) => {
  expect((await readOutput(root, text)).tests.text).toEqual({ passed, failed, skipped, flaky });
});

test("a user's matcher file can count tests", async () => {
  const matcher = {
    lintpin: { counts: ['^(?<passed>\\d+) good, (?<failed>\\d+) bad$'] },
    problemMatcher: [{ owner: 'own', pattern: [{ regexp: '^BAD (.+)', message: 1 }] }],
  };
  const folder = tempFolder({ 'own.json': JSON.stringify(matcher) });
  const { tests } = await readOutput(folder, '3 good, 1 bad\n', { inputs: { matcher: 'own.json' } });
  expect(tests.text).toMatchObject({ passed: 3, failed: 1 });
});
