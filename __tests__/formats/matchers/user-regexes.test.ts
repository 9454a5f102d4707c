import { describe, expect, test } from '@jest/globals';
import { InputError } from '../../../src/common/errors.js';
import { loadMatchers } from '../../../src/formats/matchers/index.js';
import { readContext } from '../../support/reading.js';
import { fileOf, findings, load, onRunner, PLAIN, readWith } from './support.js';

describe(".NET's syntax", () => {
  test.each([
    ['(?i)^error (.*)', 'ERROR x', 'x'],
    ['\\A(a+)\\z', 'aa', 'aa'],
    ['\\A(a+)\\Z', 'AaaZ', undefined],
    ['^\\e?(x)', 'ex', undefined],
    ['^(?<first>a)(b)', 'ab', 'b'],
    ["^(?'first'a)(b)\\k'first'\\1\\2", 'ababa', 'b'],
    ['^(?#note)(a)', 'a', 'a'],
    ['^(\\p{Lu}+)', 'ÉAb', 'ÉA'],
    ['^([\\P{L}x]+)', '1x-é', '1x-'],
    ['^(\\S+)', 'a\u00a0b c', 'a\u00a0b'],
    ['^([^\\s]+)', 'a\u2003b\tc', 'a\u2003b'],
    ['^(a[\\s-x]+)', 'a- xw', 'a- x'],
    ['^(a.b)', 'a\u2028b', 'a\u2028b'],
    ['^([]a]+)', ']a]b', ']a]'],
    ['^(\\\\A)', '\\A', '\\A'],
    ['^([(?>]+)', '(?>', '(?>'],
    ['^(?:(\\w),)+', 'a,b,', 'b'],
  ])('%s on %j gives %j', async (regexp, line, message) => {
    expect((await findings(fileOf({ regexp, message: 1 }), line))[0]?.message).toBe(message);
  });

  test.each([
    ['(?>a)(b)', 'an atomic group'],
    ['(a)(?(1)b|c)', 'a conditional'],
    ['(a)(?i)b', 'an inline option'],
    ['(?x)(a)', 'an inline option'],
    ['(?i:(a))', 'an inline option'],
    ['(?<a-b>x)', 'a balancing group'],
    ['(?<2>x)', 'an explicitly numbered group'],
    ['([a-z-[b]])', 'class subtraction'],
    ['([[:alpha:]])', 'a POSIX class'],
    ['(\\p{IsGreek})', 'the Unicode class \\p{IsGreek}'],
    ['(?<n>a)|(?<n>b)', 'the group name "n" twice'],
    ['(?P<n>a)', 'the runner rejects'],
    ['(a)\\2', 'a group that it does not have'],
    ['(a)\\u{41}', 'an incomplete \\u escape'],
    ['(?:(a)|b)+', 'optional inside a repeat'],
    ['(?:(a)?b){2}', 'optional inside a repeat'],
  ])('%s is refused as %s', async (regexp, name) => {
    await expect(load(fileOf({ regexp, message: 1 }))).rejects.toThrow(name);
  });
});

describe('the pattern inputs', () => {
  const pattern =
    '^(E|W)?(?<file>[^:]+):(?P<line>\\d+):(?<col>\\d+)-(?<endCol>\\d+) (?<severity>\\w+) (?<code>\\S+) (?<message>.*)\n';

  test('give every field, here and on the runner', async () => {
    const loaded = await load(undefined, { pattern, codeUrl: 'https://example.com/${code:lower}' });
    const line = 'a.txt:1:2-4 warning X/Y1 it is bad';
    const common = { path: 'a.txt', line: 1, column: 2, level: 'warning', message: 'it is bad' };
    expect(await readWith(loaded, line)).toMatchObject([
      { ...common, endColumn: 4, rule: 'X/Y1', url: 'https://example.com/x/y1', tool: 'tool' },
    ]);
    expect(onRunner(loaded, line)).toMatchObject([{ ...common, code: 'X/Y1' }]);
  });

  test('an unknown severity is an error, not a lost finding', async () => {
    expect(await findings(undefined, 'a.txt:1:2-4 odd X m', { pattern })).toMatchObject([{ level: 'error' }]);
  });

  test('a continuation extends the last message only while it is adjacent', async () => {
    const request = { pattern: '^(?<file>\\S+): (?<message>.*)', continuationPattern: '^ +(?<message>.*)' };
    const found = await findings(undefined, 'a.txt: one\n  two\nnoise\n  three\nb.txt: four', request);
    expect(found.map(({ message }) => message)).toEqual(['one\ntwo', 'four']);
  });

  test('a continuation without a pattern extends the named matchers', async () => {
    const found = await findings(fileOf(PLAIN), 'a.txt:1: one\n> two', { continuationPattern: '^>' });
    expect(found).toMatchObject([{ message: 'one\n> two' }]);
  });

  test('without a name or a pattern there is no set', async () => {
    expect(await loadMatchers({ names: [], workspace: '.' })).toBeUndefined();
  });

  test.each([
    [{ continuationPattern: 'x' }, /^continuation-pattern: .* Set pattern or matcher/],
    [{ pattern: '(?<mesage>.*)' }, /^pattern: the group name "mesage" .* Did you mean "message"/],
    [{ pattern: '(.*)' }, /^pattern: it has no group named file or message/],
    [{ pattern: '(?<file>[' }, /^pattern: the regex .* is not valid: unterminated character class/],
    [{ pattern: '(?<file>a)\nb' }, /^pattern: it holds a line break/],
    [{ pattern: '(?<file>a)', continuationPattern: '*' }, /^continuation-pattern: the regex \/\*\/ is not valid/],
    [{ codeUrl: 'https://example.com/{code}' }, /^code-url: .* holds \$\{code\}/],
    [{ names: ['eslnt'] }, /^matcher: "eslnt" is neither .* Did you mean "eslint"/],
    [{ names: ['gone.json'] }, /^matcher: gone\.json cannot be read: it does not exist/],
  ])('%j is refused', async (request, message) => {
    await expect(load(undefined, request)).rejects.toThrow(message);
  });
});

describe('the guard', () => {
  test('stops a runaway regex, and names it', async () => {
    const { set, root } = await load(fileOf([{ regexp: '^' }, { regexp: '^(a+)+$', message: 1 }]));
    const reader = set.reader(readContext(root));
    const work = () => ['', `${'a'.repeat(80)}!`].forEach((line) => reader.read(line));
    expect(() => set.guard(work)).toThrow(
      /my\.json, at problemMatcher\[0\]\.pattern\[1\]: the regex \/\^\(a\+\)\+\$\/ was stopped/,
    );
  });

  test('lets other errors through', async () => {
    const { set } = await load(fileOf(PLAIN));
    expect(() =>
      set.guard(() => {
        throw new InputError('other');
      }),
    ).toThrow(/^other$/);
  });

  test('only the start of a huge line is matched', async () => {
    const [{ message }] = await findings(fileOf(PLAIN), `a.txt:1: ${'word '.repeat(1e5)}`);
    expect(message).toMatch(/^(?:word ){3273,3275}(?:word)?…?$/);
  });
});
