import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { branchesOf, requiredText } from '../../../src/formats/matchers/shortcuts.js';

test.each([
  ['^(.+):(\\d+): error\\. (.*)', ': error. '],
  ['^(a (long one))x', 'long one'],
  ['colou?r', 'colo'],
  ['(?:optional)?x', 'x'],
  ['(?!never)(?:one|other)x', 'x'],
  ['one|other', ''],
  ['^.+: \\[x', ': [x'],
  ['(.*): (.*)`', '`'],
  ['.*\\.(c|h): ', ': '],
  ['ab+c', 'ab'],
  ['(?=.*\\.env)x', '.env'],
  ['\\tHigh', '\tHigh'],
  ['a\\u{3a}\\p{Lu}', 'a'],
  ['\\x41\\cJ\\012[abc]', ''],
])('every match of %s holds %j', (source, text) => {
  expect(requiredText(source)).toBe(text);
});

test('the required text never rejects a line that matches', () => {
  const { regex } = fc.letrec((tie) => ({
    atom: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom('a', 'b', ' ', '\\.', '.', '[a|]', '\\x61', '{', '\\w'),
      fc.tuple(fc.constantFrom('(', '(?:', '(?=', '(?!'), tie('regex')).map(([opener, inner]) => `${opener}${inner})`),
    ),
    piece: fc.tuple(tie('atom'), fc.constantFrom('', '', '', '', '?', '*', '+', '+?', '{0}', '{0,2}', '|')),
    regex: fc.array(tie('piece'), { minLength: 1, maxLength: 3 }).map((pieces) => pieces.flat().join('')),
  }));
  const lines = fc.array(fc.string({ unit: fc.constantFrom(...'ab .{'), maxLength: 6 }), { minLength: 20 });
  const property = fc.property(regex, lines, (source, texts) => {
    const matching = texts.filter((text) => new RegExp(source).test(text));
    expect(matching.filter((text) => !text.includes(requiredText(source)))).toEqual([]);
  });
  fc.assert(property, { numRuns: 1000, seed: 1 });
});

test('branches split at the top, and where that gives a text to search for', () => {
  expect(branchesOf(' (?:NU|MSB)\\d|(?:a|b)?|x(?:a|b)')).toEqual([' NU\\d', ' MSB\\d', '(?:a|b)?', 'x(?:a|b)']);
  expect(branchesOf('^a(b|c)|[|]\\||d')).toEqual(['^a(b|c)', '[|]\\|', 'd']);
});
