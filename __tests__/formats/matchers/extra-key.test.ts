import { describe, expect, test } from '@jest/globals';
import { join } from 'node:path';
import { readContext } from '../../support/reading.js';
import { fileOf, findings, load, PLAIN } from './support.js';

const CODED = { regexp: '^(?:(\\w+) )?\\[(\\S*)\\] (.*)$', severity: 1, code: 2, message: 3 };
const withOptions = (pattern, lintpin) => fileOf(pattern, { lintpin });
const each = async (field, ...args) => (await findings(...args)).map((finding) => finding[field]);

test("an entry's key wins over the file's", async () => {
  const content = { lintpin: { tool: 'top', blocking: true }, ...withOptions(PLAIN, { tool: 'entry' }) };
  expect(await findings(content, 'a.txt:1: x')).toMatchObject([{ tool: 'entry', blocking: true }]);
});

test('url takes the first regex that fits the code, and code-url beats it', async () => {
  const content = withOptions(CODED, {
    url: { '^p/(.+)': 'https://example.com/p/$1', '^[A-Z]': 'https://example.com/${code}' },
  });
  const text = '[p/a$&] x\n[B<1>] x\n[c] x\n[] x';
  expect(await each('url', content, text)).toEqual([
    'https://example.com/p/a$&',
    'https://example.com/B%3C1%3E',
    undefined,
    undefined,
  ]);
  expect(await each('url', content, '[c] x', { codeUrl: 'https://example.org/${code}' })).toEqual([
    'https://example.org/c',
  ]);
});

test('levels reads the whole word, or the whole code when there is none', async () => {
  const content = withOptions(CODED, { levels: { 'W\\d|odd': 'warning', error: 'notice' } });
  expect(await each('level', content, '[W1] x\n[W12] x\nodd [] x\nerror [W1] x')).toEqual([
    'warning',
    'error',
    'warning',
    'notice',
  ]);
});

test('only errors block', async () => {
  const content = withOptions(CODED, { blocking: '^E9' });
  expect(await each('blocking', content, '[E999] x\n[E1] x\nwarning [E999] x')).toEqual([true, false, false]);
});

test('continuation lines extend the message and supply a code, and detail lines are only shown', async () => {
  const content = withOptions(PLAIN, {
    continuation: '^\\S+ note: (?<message>[^[]*)(?:\\[(?<code>\\w+)\\])?',
    detail: '^ +\\|',
  });
  const text = 'a.txt:1: one\n  | source\na.txt:2: note: two [X1]';
  expect(await findings(content, `${text}\nb.txt:1: next`)).toMatchObject([
    { message: 'one\ntwo', rule: 'X1', detail: text },
    { message: 'next', detail: undefined },
  ]);
});

test('an endless continuation is cut', async () => {
  const [{ message }] = await findings(
    withOptions(PLAIN, { continuation: '^ ' }),
    `a.txt:1: x\n${' y\n'.repeat(5000)}`,
  );
  expect(message).toBe(`x\n${' y\n'.repeat(500)}…`);
});

test.each([
  [{}, 3, 7],
  [{ firstColumn: 0, inclusiveEnd: true }, 4, 9],
  [{ columns: 'bytes' }, 2, 3],
  [{ columns: 'utf16' }, 3, 6],
])('columns with %j', async (options, column, endColumn) => {
  const pattern = { regexp: '^(.+):(\\d+):(\\d+)-(\\d+) (.*)', file: 1, line: 2, column: 3, message: 5 };
  expect(await findings(withOptions(pattern, { endColumn: 4, ...options }), 'a.txt:1:3-7 x')).toMatchObject([
    { column, endColumn },
  ]);
});

test('search takes a file only when one alone has that ending', async () => {
  const files = {
    'a.txt': '',
    'x/a.txt': '',
    'x/pkg/b.txt': '',
    'x/mypkg/b.txt': '',
    'y/c.txt': '',
    'node_modules/c.txt': '',
  };
  const text = ['a.txt', 'b.txt', 'pkg/b.txt', 'c.txt', './a.txt'].map((name) => `${name}:1: x`).join('\n');
  expect(await each('path', withOptions(PLAIN, { search: true }), text, { files })).toEqual([
    undefined,
    undefined,
    'x/pkg/b.txt',
    'y/c.txt',
    'a.txt',
  ]);
});

test('runnerOnly is for the runner alone', async () => {
  const content = withOptions(PLAIN, { runnerOnly: true });
  expect(await findings(content, 'a.txt:1: x')).toEqual([]);
  const { set, root } = await load(content);
  expect(set.runnerCopy(root).owners).toEqual(['own']);
});

test('a finding keeps the folder of its own line, and ends when another reader takes a line', async () => {
  const { set, root } = await load(withOptions(PLAIN, { continuation: '^ ' }));
  const context = readContext(root);
  const reader = set.reader(context);
  reader.read('a.txt:1: x');
  context.bases = () => [join(root, 'sub')];
  reader.interrupt();
  expect(reader.read(' y')).toBe(false);
  expect(context.findings).toMatchObject([{ path: 'a.txt', message: 'x' }]);
});

describe('a block', () => {
  const block = {
    start: '^FAIL (?<title>\\S+)(?: in (?<file>\\S+))?',
    lines: ['^ at (?<file>[^:]+):(?<line>\\d+)', '^ (?<code>\\w+Error): (?<message>.*)', '^ ! (?<message>.*)'],
    last: '^done: (?<message>.*)',
    end: '^\\S',
  };
  const blockFile = (extra) => ({
    problemMatcher: [
      { owner: 'block', pattern: [{ regexp: '^FAIL .*', message: 0 }], lintpin: { block: { ...block, ...extra } } },
      { owner: 'plain', pattern: [{ ...PLAIN, regexp: '^ ?([^:]+):(\\d+): (.*)$' }] },
    ],
  });
  const FAILURE =
    'FAIL t1 in b.txt\n AError: one\n\n at gone.txt:1\n at a.txt:2\n at sub/c.txt:3\n at gone.txt:4\n BError: two';

  test('gathers its lines, and leaves the line after it', async () => {
    expect(await findings(blockFile(), `${FAILURE}\nb.txt:9: next`)).toMatchObject([
      { path: 'a.txt', line: 2, rule: 'AError', message: 't1\none\ntwo', detail: FAILURE },
      { path: 'b.txt', message: 'next' },
    ]);
  });

  test('may take the last place in the repository', async () => {
    expect(await findings(blockFile({ place: 'last' }), FAILURE)).toMatchObject([{ path: 'sub/c.txt', line: 3 }]);
  });

  test('ends at its next start, at its last line, and after 500 lines', async () => {
    const text = `FAIL a\n ! 1\nFAIL b\ndone: 2\n ! lost\nFAIL c\n${' ! 3\n'.repeat(499)} a.txt:1: after`;
    expect(await each('message', blockFile(), text)).toEqual(['a\n1', 'b\n2', `c${'\n3'.repeat(20)}`, 'after']);
  });

  test('with no message is no finding, and hides none', async () => {
    expect(await each('message', blockFile(), 'FAIL a\n a.txt:1: inside')).toEqual(['inside']);
  });
});

test.each([
  [{ continuaton: 'x' }, /at problemMatcher\[0\]\.lintpin: the key "continuaton" .* Did you mean "continuation"/],
  [{ commands: [] }, /the key "commands" means nothing here/],
  [{ columns: 'chars' }, /lintpin\.columns: it must be one of "codePoints"/],
  [{ levels: { x: 'warn' } }, /lintpin\.levels\.x: it must be one of "error"/],
  [{ block: { end: 'x' } }, /lintpin\.block: it needs "start"/],
  [{ detail: '(' }, /lintpin\.detail: the regex \/\(\/ is not valid/],
  [{ endColumn: 9 }, /lintpin\.endColumn is not a group/],
])('refuses %j', (options, message) => expect(load(withOptions(PLAIN, options))).rejects.toThrow(message));
