import { describe, expect, test } from '@jest/globals';
import { tempFolder } from '../../support/folders.js';
import { applied, brief, detect, read } from './support.js';

const root = tempFolder({ 'a.js': 'é = one\ntwo\nthree\n', 'my dir/b.cs': '', 'src/lib.rs': 'a\nb\n' });

describe('rdjson', () => {
  const point = ([line, column]) => ({ line, column });
  const range = (start, end) => ({ start: point(start), end: end && point(end) });
  const diagnostic = (fields) => ({ message: 'm', location: { path: 'a.js', range: range([1, 6]) }, ...fields });

  test('counts columns in bytes, and takes the tool and the level from the result', async () => {
    const diagnostics = [diagnostic(), diagnostic({ severity: 3 }), diagnostic({ severity: 'UNKNOWN_SEVERITY' })];
    const findings = await read('rdjson', { source: { name: 'lint' }, severity: 'ERROR', diagnostics }, root);
    expect(brief(findings)).toEqual(['a.js:1:5 error m', 'a.js:1:5 notice m', 'a.js:1:5 error m']);
    expect(findings[0].tool).toBe('lint');
  });

  test('reads a diagnostic on each line, from a file and from a log', async () => {
    const lines = `${JSON.stringify(diagnostic({ code: { value: 'R1' } }))}\n\n${JSON.stringify(diagnostic())}\n`;
    const expected = ['a.js:1:5 warning R1 m', 'a.js:1:5 warning m'];
    expect(brief(await read('rdjson', lines, root))).toEqual(expected);
    expect(brief((await detect(lines, root)).findings)).toEqual(expected);
  });

  test.each(['{"message": "cut', '{"message": "m",'])('a log that ends in %s is an error', async (cut) => {
    await expect(detect(`${JSON.stringify(diagnostic())}\n${cut}`, root)).rejects.toThrow(/line 2.*cut short/);
  });

  test.each([
    [[{ range: range([1, 6], [1, 9]), text: '1' }], ['é = 1\ntwo\nthree\n']],
    [[{ range: range([2, 1]), text: '// ' }], ['é = one\n// two\nthree\n']],
    [[{ range: range([1], [2]), text: 'x' }], ['x\nthree\n']],
    [[{ range: range([2], [2]) }], ['é = one\nthree\n']],
    [[2, 3].map((line) => ({ range: range([line]), text: 'x' })), ['é = one\nx\nx\n']],
    [['x', 'y'].map((text) => ({ range: range([3]), text })), ['é = one\ntwo\nx\n', 'é = one\ntwo\ny\n']],
  ])('the suggestions %j give %j', async (suggestions, expected) => {
    const [{ fixes }] = await read('rdjson', diagnostic({ suggestions }), root);
    expect(fixes.map((fix) => applied([fix], root))).toEqual(expected);
  });
});

test('ESLint offsets into a text that is not on disk give no fix', async () => {
  const messages = [{ message: 'm', severity: 1, line: 1, fix: { range: [0, 1], text: 'x' } }];
  const results = [{}, { output: 'other' }].map((fields) => ({ filePath: 'a.js', messages, ...fields }));
  const findings = await read('eslint-json', results, root);
  expect(findings.map(({ fixes }) => fixes?.length)).toEqual([1, undefined]);
});

describe('Checkstyle', () => {
  test('reads levels, rules and exceptions', async () => {
    const report = `<checkstyle><file name="a.js">
      <error line="2" severity="info" message="a &lt; b" source="com.puppycrawl.tools.checkstyle.checks.TodoCheck"/>
      <error line="0" message="whole file"/>
      <error line="3" severity="ignore" message="off"/>
      <exception><![CDATA[Cannot parse\n at Parser]]></exception>
    </file></checkstyle>`;
    expect(brief(await read('checkstyle', report, root))).toEqual([
      'a.js:2 notice Todo a < b',
      'a.js error whole file',
      'a.js error blocking Cannot parse',
    ]);
  });

  test.each(['"inner"', 'SYSTEM "a.js"'])('does not expand an entity declared as %s', async (value) => {
    const report = `<!DOCTYPE checkstyle [<!ENTITY e ${value}>]><checkstyle><file><error>&e;</error></file></checkstyle>`;
    await expect(read('checkstyle', report, root)).rejects.toThrow('undefined entity');
  });
});

describe('JUnit', () => {
  const readCase = async (attributes, body) =>
    brief(await read('junit', `<testsuite><testcase name="t" ${attributes}>${body}</testcase></testsuite>`, root));
  const failure = (trace) => `<failure message="no">${trace}</failure>`;

  test.each([
    ['file="a.js" line="2"', failure(''), 'a.js:2'],
    ['file="a.js" line="2"', failure('at f (src/lib.rs:1:1)\nat g (a.js:3:4)'), 'a.js:3:4'],
    ['', failure('at f (node:internal/x:1:1)\nat g (gone.js:1:1)\nat async a.js:3:4'), 'a.js:3:4'],
    ['', failure(' ❯ run a.js:2:1'), 'a.js:2:1'],
    ['', failure('   at Demo.Test() in my dir/b.cs:line 9'), 'my dir/b.cs:9'],
    ['', failure('&#27;[31mat a.js:2:1\x1b[0m'), 'a.js:2:1'],
    ['', `${failure('')}<system-err>thread 't' panicked at src/lib.rs:2:1:</system-err>`, 'src/lib.rs:2:1'],
  ])('places <testcase %s> with %j', async (attributes, body, place) => {
    expect(await readCase(attributes, body)).toEqual([`${place} error blocking t failed: no`]);
  });

  test('skipped and flaky tests are no findings', async () => {
    expect(await readCase('', '<skipped/><flakyFailure message="once"/>')).toEqual([]);
  });

  test('failures that are counted but not listed block', async () => {
    expect(brief(await read('junit', '<testsuites failures="1" errors="1"/>', root))).toEqual([
      'error blocking output.txt counts 2 failed tests, but names none',
    ]);
  });
});

describe('locations', () => {
  const PLAIN =
    'warning a.js:1:2 unused: x\n2: error src/lib.rs:2:1 bad\ntest src/lib.rs:1:1 adds\nerror gone.rs:1:1 x\n';
  const FOUND = [
    'a.js:1:2 warning unused: x',
    'src/lib.rs:2:1 error blocking bad',
    'src/lib.rs:1:1 error blocking adds failed',
  ];

  test('in a log, only an error is kept without its file', async () => {
    expect(brief(await read('locations', PLAIN, root))).toEqual([...FOUND, 'error blocking x (at gone.rs:1:1)']);
    const others = ['warning gone.rs:1:1 x', 'error at 10:20:30 retrying'];
    const { findings, text } = await detect(`${PLAIN.trimEnd()}\n${others.join('\n')}`, root);
    expect([brief(findings), text]).toEqual([[...FOUND, 'error blocking x (at gone.rs:1:1)'], others]);
  });

  test('a replacement of several lines is read from a file, and not guessed at in a log', async () => {
    const records = 'warning|:|src/lib.rs|:|1|:|1|:|1|:|2|:|m|:|none\nhelp|:|src/lib.rs|:|1|:|1|:|1|:|2|:|try|:|x\ny\n';
    const [finding] = await read('locations', records, root);
    expect(applied(finding.fixes, root)).toBe('x\ny\nb\n');
    expect((await detect(records, root)).findings).toMatchObject([{ fixes: undefined, related: [{ message: 'try' }] }]);
  });
});
