import { describe, expect, test } from '@jest/globals';
import { places, runAction } from '../../support/action.js';
import { tempFolder } from '../../support/folders.js';
import { readContext } from '../../support/reading.js';
import { readReport, reportFormat } from '../../../src/formats/reports/index.js';
import { read, recorded, SAMPLE } from './support.js';

const source = (name = 'shop') => `package ${name}\n${'\n'.repeat(40)}`;
const failing = (name, classname, trace = '', type = 'java.lang.AssertionError') =>
  `<testcase name="${name}" classname="${classname}"><failure type="${type}" message="no">${trace}</failure></testcase>`;
const suite = (name, ...cases) => `<testsuite name="${name}">${cases.join('')}</testsuite>`;
const frames = (...calls) => calls.map((call) => `\tat ${call}\n`).join('');

function readIn(files, report, where = 'r.xml') {
  return read('junit', report, tempFolder({ ...files, [where]: report }), { source: where });
}

describe('the source of a JVM class', () => {
  const kotlin = suite(
    's',
    failing('adds two items()', 'shop.CartTest', frames('shop.CartTest.adds two items(CartTest.kt:12)')),
  );

  test.each([
    'src/test/kotlin/shop/CartTest.kt',
    'app/src/androidTest/kotlin/shop/CartTest.kt',
    'shared/src/commonTest/kotlin/shop/CartTest.kt',
    'backend/core/src/integrationTest/java/shop/CartTest.kt',
    'test/shop/CartTest.kt',
    'src/test/kotlin/CartTest.kt',
  ])('is found at %s, from a frame or from its name', async (path) => {
    const files = { [path]: source(), 'other/src/test/kotlin/bank/CartTest.kt': source('bank') };
    expect(places(await readIn(files, kotlin))).toEqual([`${path}:12`]);
    for (const name of ['shop.CartTest', 'shop.CartTest$Nested']) {
      expect(await readIn(files, suite('s', failing('t', name)))).toMatchObject([{ path, line: undefined }]);
    }
  });

  test.each([
    ['app//shop.CartTest.lambda$adds$0(CartTest.java:3)', 'CartTest.java', source()],
    ['shop.cart.CartTest.$anonfun$new$1(CartTest.scala:3)', 'CartTest.scala', `package shop\n${source('cart')}`],
    ['shop.CartTest.adds (many) items(CartTest.groovy:3)', 'CartTest.groovy', source()],
    ['shop.HelpersKt.check(Helpers.kt:3)', 'Helpers.kt', source()],
  ])('is found from the frame %s', async (call, file, text) => {
    const report = suite('s', failing('t', 'shop.CartTest', frames('org.junit.Assert.fail(Assert.java:9)', call)));
    const files = { [`m/it/${file}`]: text, 'src/Assert.java': source() };
    expect(places(await readIn(files, report))).toEqual([`m/it/${file}:3`]);
  });

  const twins = ['src/test', 'a/src/test', 'a/src/integrationTest', 'deep/b/src/test'];
  const twinFiles = Object.fromEntries(twins.map((folder) => [`${folder}/kotlin/shop/CartTest.kt`, source()]));
  test.each([
    ['build/test-results/test/r.xml', 'src/test'],
    ['a/build/test-results/test/r.xml', 'a/src/test'],
    ['a/build/test-results/integrationTest/r.xml', 'a/src/integrationTest'],
    ['artifacts/deep/b/target/surefire-reports/r.xml', 'deep/b/src/test'],
  ])('is told from its namesakes by the report at %s', async (where, folder) => {
    expect(places(await readIn(twinFiles, kotlin, where))).toEqual([`${folder}/kotlin/shop/CartTest.kt:12`]);
  });

  test('is not guessed, and the log names the candidates', async () => {
    const files = { 'a/src/test/kotlin/shop/CartTest.kt': source(), 'b/src/test/kotlin/shop/CartTest.kt': source() };
    const step = await runAction({
      workspace: tempFolder({ ...files, 'r.xml': kotlin }),
      inputs: { 'input-file': 'r.xml' },
    });
    expect([step.status, step.annotations.map(({ file }) => file)]).toEqual([1, [undefined]]);
    expect(step.log).toContain(`could be in ${Object.keys(files).join(' or ')}`);
  });
});

describe('a project in a subfolder', () => {
  const report = suite('pytest', failing('test_a', 'tests.test_a', 'tests/test_a.py:3: AssertionError'));

  test('is found by the ending of a path', async () => {
    expect(places(await readIn({ 'api/tests/test_a.py': source() }, report, 'reports/r.xml'))).toEqual([
      'api/tests/test_a.py:3',
    ]);
  });

  test("wins over the root's namesake when the report lies in it", async () => {
    const files = { 'api/tests/test_a.py': source(), 'api/pyproject.toml': '', 'tests/test_a.py': source() };
    expect(places(await readIn(files, report, 'api/out/r.xml'))).toEqual(['api/tests/test_a.py:3']);
  });
});

describe('a shared assertion function', () => {
  test.each([
    [
      'in another class',
      (name, line) => frames('shop.Checks.same(Checks.java:4)', `shop.CartTest.${name}(CartTest.java:${line})`),
      'src/CartTest.java',
      'src/Checks.java',
    ],
    [
      'in the same class',
      (name, line) =>
        frames(
          'shop.CartTest.same(CartTest.java:4)',
          `shop.CartTest.${name}(CartTest.java:${line})`,
          'shop.CartTest.runBare(CartTest.java:30)',
        ),
      'src/CartTest.java',
      'src/CartTest.java',
    ],
    [
      'in JavaScript',
      (_, line) => frames('same (a.test.js:4:1)', `a.test.js:${line}:1`, 'Array.forEach (x)', 'each (a.test.js:30:1)'),
      'a.test.js',
      'a.test.js',
    ],
    ['in Python', (_, line) => `test_a.py:${line}: \n_ _ _\nchecks.py:4: AssertionError`, 'test_a.py', 'checks.py'],
  ])('%s is related, and each test has its own line', async (_, trace, own, shared) => {
    const report = suite(
      's',
      failing('one', 'shop.CartTest', trace('one', 10)),
      failing('two', 'shop.CartTest', trace('two', 20)),
    );
    const findings = await readIn({ [own]: source(), [shared]: source() }, report);
    expect(places(findings)).toEqual([`${own}:10`, `${own}:20`]);
    expect(findings.map(({ related }) => places(related))).toEqual([[`${shared}:4`], [`${shared}:4`]]);
  });

  test('is not the code under test, whose exception stays where it was thrown', async () => {
    const trace = frames('shop.Cart.add(Cart.java:4)', 'shop.CartTest.one(CartTest.java:10)');
    const files = { 'src/main/Cart.java': source(), 'src/test/CartTest.java': source() };
    const [finding] = await readIn(files, suite('s', failing('one', 'shop.CartTest', trace, 'NullPointerException')));
    expect(places([finding, ...finding.related])).toEqual(['src/main/Cart.java:4', 'src/test/CartTest.java:10']);
  });
});

describe('tests that read alike', () => {
  const [one, two] = ['one', 'two'].map((name) => suite(name, failing('t', '')));

  test.each([
    ['in two suites', { 'a.xml': `<testsuites>${one}${two}</testsuites>` }, '2'],
    ['in two reports', { 'a.xml': one, 'b.xml': two }, '2'],
    ['in one suite', { 'a.xml': suite('one', failing('t', ''), failing('t', '')) }, '2'],
    ['in two copies of one report', { 'a.xml': one, 'b.xml': one }, '1'],
  ])('%s', async (_, files, total) => {
    const { outputs } = await runAction({ workspace: tempFolder(files), inputs: { 'input-file': '*.xml' } });
    expect(outputs.total).toBe(total);
  });
});

test.each([
  [
    suite(
      's',
      failing('again', 'c'),
      '<testcase name="again" classname="c"/>',
      '<testcase name="a"><flakyFailure/></testcase><testcase name="b"><skipped/></testcase>',
      '<testcase name="c" status="notrun"/><testcase name="d"><error/><rerunError/></testcase>',
    ),
    { passed: 1, failed: 2, skipped: 2, flaky: 1 },
  ],
  [recorded('ruff.junit'), undefined],
])('counts tests, and calls only marked ones flaky (%#)', async (report, counts) => {
  const context = readContext(SAMPLE);
  await readReport(reportFormat('junit'), report, context);
  expect(context.tests).toEqual(counts);
});
