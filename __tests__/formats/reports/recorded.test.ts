import { describe, expect, test } from '@jest/globals';
import { sniffReport } from '../../../src/formats/reports/index.js';
import { applied, brief, detect, read, readRecorded, recorded, RECORDED } from './support.js';

const ESLINT = [
  "web/app.js:1:24 error prefer-const 'same' is never reassigned. Use 'const' instead.",
  "web/app.js:1:36 warning eqeqeq Expected '===' and instead saw '=='.",
  'web/app.js:1:43 warning no-extra-semi Unnecessary semicolon.',
  "web/app.js:2:7 error no-unused-vars 'unused' is assigned a value but never used.",
];
const PARSE_ERROR = 'web/broken.js:1:17 error blocking Parsing error: Unexpected token ;';
const ruff = (level) => [
  `py/my app.py:2:8 ${level} F401 \`os\` imported but unused`,
  `py/my app.py:4:22 ${level} F541 f-string without any placeholders`,
];
const pytest = (zero, unexpected) => [
  'py/test_calc.py:6 error blocking py.test_calc > test_half failed: assert 0.5 == 2',
  `${zero} error blocking py.test_calc > test_zero failed: ZeroDivisionError: division by zero`,
  `${unexpected} error blocking py.test_calc > test_unexpected_pass failed: [XPASS(strict)]`,
];
const EXPECTED = {
  'bandit.sarif': [6, 15].map((line) => expect.stringContaining(`py/test_calc.py:${line}:5 notice B101 Use of assert`)),
  'eslint.sarif': [PARSE_ERROR, ...ESLINT],
  'ruff.sarif': ruff('error'),
  'ruff.rdjson': ruff('warning'),
  'eslint.json': [...ESLINT, PARSE_ERROR],
  'eslint-metadata.json': ESLINT,
  'shellcheck.xml': [
    'run.sh:2:6 notice SC2086 Double quote to prevent globbing and word splitting.',
    'run.sh:3:1 warning SC2034 unused appears unused. Verify use (or export if used externally).',
  ],
  'go.xml': ['pkg/sum/sum_test.go:7 error blocking example.com/app/pkg/sum > TestSum failed: sum_test.go:7: wrong sum'],
  'nextest.xml': ['src/lib.rs:12:5 error blocking app > is_two failed: assertion `left == right` failed'],
  'node.xml': ['web/sum.spec.js:5:10 error blocking adds failed: Expected values to be strictly equal:2 !== 3'],
  'pytest.xml': pytest('py/calc.py:2', 'py/test_calc.py'),
  'pytest-xunit1.xml': pytest('py/test_calc.py:10', 'py/test_calc.py:18'),
  'ruff.junit': [
    'py/my app.py:2:8 error blocking org.ruff.F401 failed: `os` imported but unused',
    'py/my app.py:4:22 error blocking org.ruff.F541 failed: f-string without any placeholders',
  ],
  'surefire.xml': [
    'jvm/src/test/java/demo/SumTest.java:6 error blocking demo.SumTest > adds failed: expected:<3> but was:<2>',
  ],
  'black.diff': ['py/my app.py:4 warning 2 lines should be changed'],
  'ruff.diff': ['py/my app.py:4 warning 2 lines should be changed'],
  'gofmt.diff': [
    'pkg/sum/sum.go:3 warning 1 line should be changed',
    'pkg/sum/sum.go:7 warning 3 lines should be changed',
  ],
  'isort.diff': ['py/my app.py:1 warning 1 line should be added', 'py/my app.py:2 warning 1 line should be removed'],
  'shellcheck.diff': ['run.sh:2 warning 1 line should be changed'],
  'clippy.bacon-ls': ['src/lib.rs:2:5 warning unneeded `return` statement'],
  'rustc.bacon-ls': ['src/lib.rs:7:5 error blocking E0308 mismatched types'],
};

describe.each(Object.entries(RECORDED))('%s', (name, format) => {
  test('gives its findings', async () => {
    const findings = await readRecorded(name, { source: 'jvm/target/surefire-reports/TEST-demo.SumTest.xml' });
    expect(brief(findings)).toEqual(EXPECTED[name]);
  });

  test('is recognised, and reads the same with a BOM and CRLF', async () => {
    const saved = `\ufeff${recorded(name).replaceAll('\n', '\r\n')}`;
    expect([sniffReport(recorded(name))?.name, sniffReport(saved)?.name]).toEqual([format, format]);
    expect(await read(format, saved)).toEqual(await readRecorded(name));
  });

  test('reads the same in the middle of a log', async () => {
    const report = recorded(name).replace(/\n?$/, '\n');
    const { findings, text } = await detect(`\n> app@1.0.0 lint\n\n${report}Done in 1s.\n`);
    expect(brief(findings)).toEqual(brief(await readRecorded(name)));
    expect([text[1], text.at(-1)]).toEqual(['> app@1.0.0 lint', 'Done in 1s.']);
  });
});

const fixesOf = async (name) => (await readRecorded(name)).flatMap((finding) => finding.fixes ?? []);

test.each([
  ['ruff.sarif', 'import sys\n\nface = "😀é"; label = "plain"\nprint(face,label, sys.argv)\n'],
  ['ruff.rdjson', 'import sys\n\nface = "😀é"; label = "plain"\nprint(face,label, sys.argv)\n'],
  ['black.diff', 'import sys\nimport os\n\nface = "😀é"\nlabel = f"plain"\nprint(face, label, sys.argv)\n'],
  ['gofmt.diff', 'package sum\n\nfunc Sum(a, b int) int {\n\treturn a - b\n}\n\nvar Zero = 0\n'],
  ['clippy.bacon-ls', expect.stringContaining('pub fn one() -> u8 {\n    1\n}\n')],
])('the fixes of %s mend the file', async (name, mended) => {
  expect(applied(await fixesOf(name))).toEqual(mended);
});

test("ESLint's fixes are safe and its suggestions are not, and both land after an emoji", async () => {
  const [fix, suggestion] = await fixesOf('eslint.json');
  expect([fix.safe, suggestion.safe]).toEqual([true, false]);
  expect(applied([fix])).toContain("'😀é'; const same = face == 'x';;\n");
  expect(applied([suggestion])).toContain("'😀é'; let same = face === 'x';;\n");
});

test.each(['eslint.json', 'eslint.sarif', 'shellcheck.xml'])('%s is read from between banners', async (name) => {
  const log = `yarn run v1.22.22\n$ lint\n${recorded(name)}\nDone in 1s.\n`;
  expect(await read(RECORDED[name], log)).toEqual(await readRecorded(name));
});
