import { expect, test } from '@jest/globals';
import { fileOf, findings, load, onRunner, PLAIN, readWith } from './support.js';

/** The finding, and the runner's from the converted copy, both hold `common`. */
async function expectBoth(content, text, common, onlyHere = {}) {
  const loaded = await load(content);
  expect(await readWith(loaded, text)).toMatchObject([{ ...common, ...onlyHere }]);
  expect(onRunner(loaded, text)).toMatchObject([common]);
}

test.each([
  ['a bare matcher', { pattern: PLAIN }],
  ['a list', [{ pattern: PLAIN }]],
  ['one object under problemMatcher', { problemMatcher: { pattern: [PLAIN] } }],
  ['a pattern that is an object', { problemMatcher: [{ owner: 'o', pattern: PLAIN }] }],
  ['a tasks.json', { version: '2.0.0', tasks: [{ label: 'x' }, { problemMatcher: { pattern: PLAIN } }] }],
  ["an extension's manifest", { contributes: { problemMatchers: [{ name: 'n', pattern: PLAIN }] } }],
])('reads %s', (_, content) => expectBoth(content, 'a.txt:1: x', { path: 'a.txt', line: 1, message: 'x' }));

test.each([
  ['1', { line: 1 }, { column: undefined }],
  ['1,2', { line: 1, column: 2 }, { endLine: undefined }],
  ['1,2,3,4', { line: 1, column: 2 }, { endLine: 3, endColumn: 4 }],
])('splits the location %s', (location, common, onlyHere) => {
  const regexp = '^(?<f>.+)\\((\\d+|\\d+,\\d+|\\d+,\\d+,\\d+,\\d+)\\): (["\'])(.*)\\3$';
  const content = { pattern: { regexp, file: 1, location: 2, message: 4 } };
  return expectBoth(content, `a.txt(${location}): "x"`, { path: 'a.txt', message: 'x', ...common }, onlyHere);
});

test('fills in the defaults of a lone pattern', () =>
  expectBoth({ pattern: { regexp: '^(.+):(\\d+):(\\d+)' } }, 'a.txt:1:2', {
    path: 'a.txt',
    line: 1,
    column: 2,
    message: 'a.txt:1:2',
  }));

test('kind: file has no line, and info is a notice', () => {
  const content = { severity: 'info', source: 'fussy', pattern: { regexp: '^(.+): (\\d+) faults', kind: 'file' } };
  return expectBoth(content, 'a.txt: 3 faults', { path: 'a.txt', line: undefined, level: 'notice' }, { tool: 'fussy' });
});

test.each(['${workspaceFolder}/sub', 'sub'])('fileLocation %s is where paths start', (folder) =>
  expectBoth({ fileLocation: ['relative', folder], pattern: PLAIN }, 'a.txt:1: x', { path: 'sub/a.txt' }),
);

test('fileLocation search looks for the file', async () => {
  expect(await findings({ fileLocation: 'search', pattern: PLAIN }, 'c.txt:1: x')).toMatchObject([
    { path: 'sub/c.txt' },
  ]);
});

test('messages of several patterns add up, and the copy stays valid', () => {
  const pattern = [PLAIN, { regexp: '^ (\\d+) (.*)', line: 1, message: 2, loop: true }];
  return expectBoth([{ pattern }], 'a.txt:1: x\n 5 y', { path: 'a.txt', line: 1 }, { message: 'x\ny' });
});

test('a file for the runner may give end positions', async () => {
  const content = fileOf({ regexp: '^(.+):(\\d+)-(\\d+) (.*)', file: 1, line: 2, endLine: 3, message: 4 });
  expect(await findings(content, 'a.txt:1-3 x')).toMatchObject([{ line: 1, endLine: 3 }]);
});

test('base builds on a bundled matcher', async () => {
  const content = { base: '$tsc', fileLocation: ['relative', '${workspaceFolder}/sub'] };
  const loaded = await load(content, { files: { 'sub/a.ts': '' } });
  const text = "a.ts(1,7): error TS2322: Type 'string' is not assignable.";
  expect(await readWith(loaded, text)).toMatchObject([{ path: 'sub/a.ts', rule: 'TS2322', tool: 'tsc' }]);
  expect(onRunner(loaded, text)).toMatchObject([{ path: 'sub/a.ts' }]);
});

test.each([
  [{ base: '$tscc' }, /at base: "\$tscc" is no bundled matcher\. Did you mean "\$tsc"/],
  [{ pattern: PLAIN, fileLocation: 'near' }, /at fileLocation: "near" must be/],
  [{ pattern: PLAIN, fileLocation: ['relative', '${env:HOME}'] }, /\$\{env:HOME\} has no value/],
  [{ pattern: { ...PLAIN, location: 9 } }, /at pattern\.location: 9 is not a group/],
  [{ problemMacher: [] }, /it holds no matcher\. Did you mean "problemMatcher"/],
])('refuses %j', (content, message) => expect(load(content)).rejects.toThrow(message));
