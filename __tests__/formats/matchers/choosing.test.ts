import { describe, expect, test } from '@jest/globals';
import { join } from 'node:path';
import { catalogue, listMatchers } from '../../../src/formats/matchers/catalogue.js';
import { explainMatches } from '../../../src/formats/matchers/explain.js';
import { loadMatchers, matchersForCommand } from '../../../src/formats/matchers/index.js';
import { matchersOf } from '../../../src/formats/matchers/matcher.js';
import { MatcherReader, selectionOf } from '../../../src/formats/matchers/reader.js';
import { tempFolder } from '../../support/folders.js';
import { readContext } from '../../support/reading.js';
import { fileOf, load, PLAIN, readWith, SOURCES } from './support.js';

describe('by command', () => {
  test.each([
    ['eslint .', 'eslint'],
    ['npx --yes -p typescript tsc --noEmit', 'tsc'],
    ['npx eslint@9 .', 'eslint'],
    ['npx @biomejs/biome@2.0.0 check', 'biome'],
    ['pnpm --filter web exec eslint .', 'eslint'],
    ['pnpm dlx eslint', 'eslint'],
    ['pnpm tsc', 'tsc'],
    ['yarn run tsc', 'tsc'],
    ['npm exec -- eslint .', 'eslint'],
    ['bunx eslint', 'eslint'],
    ['uv run --with mypy python3.12 -m pytest', 'pytest'],
    ['uv tool run ruff check', 'ruff'],
    ['uvx ruff==0.5.0 check', 'ruff'],
    ...['poetry', 'pipenv', 'pdm', 'hatch'].map((launcher) => [`${launcher} run mypy .`, 'mypy']),
    ['bundle exec rubocop', 'rubocop'],
    ['go run honnef.co/go/tools/cmd/staticcheck@latest ./...', 'staticcheck'],
    ['go tool golangci-lint run', 'golangci-lint'],
    ['env -u CI A=1 node_modules/.bin/tsc', 'tsc'],
    ['php -d memory_limit=1G vendor/bin/phpstan analyse', 'phpstan'],
    ['C:\\tools\\ESLint.CMD .', 'eslint'],
    ['x86_64-linux-gnu-gcc-13 -c a.c', 'gcc'],
    ['java -Xmx1g -jar tools/checkstyle-10.21.0-all.jar -c checks.xml src', 'checkstyle'],
    ['java -jar google-java-format-1.22.0-all-deps.jar -n A.java', 'google-java-format'],
    ['java -cp lib checkstyle', undefined],
    ['npm run eslint', undefined],
    ['echo eslint', undefined],
    ['constructor', undefined],
    ['npx', undefined],
    ['', undefined],
  ])('%s is %s', (command, tool) => {
    expect(matchersForCommand(command.split(' ')).tool).toBe(tool);
  });

  test('a match keeps its message without its file, but a detected one only if it is an error', async () => {
    const root = tempFolder();
    const text = 'gone.ts(1,2): error TS2322: Wrong.';
    expect(await readWith({ set: matchersForCommand(['tsc']), root }, text)).toMatchObject([
      { message: 'Wrong. (at gone.ts:1:2)' },
    ]);
    expect(await readWith({ set: matchersForCommand(['make']), root }, text)).toMatchObject([{ path: undefined }]);
    expect(await readWith({ set: matchersForCommand(['make']), root }, text.replace('error', 'warning'))).toEqual([]);
  });

  test('detection alone cannot be registered', () => {
    expect(() => matchersForCommand(['make']).runnerCopy('/')).toThrow(/Set matcher/);
  });

  test('an alias and its file are one matcher', async () => {
    const { name, lintpin, problemMatcher } = catalogue().find((file) => file.lintpin.aliases?.length);
    const set = await loadMatchers({ names: [lintpin.aliases[0], name], workspace: '.' });
    expect(set.runnerCopy('/').owners).toEqual(problemMatcher.map(({ owner }) => owner));
  });
});

describe('by detection', () => {
  const root = tempFolder(SOURCES);
  const matcher = (tool, pattern, lintpin = {}) => matchersOf(fileOf(pattern, { lintpin }), tool, {});
  async function read(chosen, detected, text) {
    const selection = selectionOf(chosen, () => detected);
    const set = { reader: (context) => new MatcherReader(selection, context, (work) => work()) };
    return (await readWith({ set, root }, text)).map(({ tool, path, message }) => `${tool} ${path} ${message}`);
  }
  const LIST = [
    { regexp: '^(\\S+)$', file: 1 },
    { regexp: '^ (\\d+) (.*)', line: 1, message: 2, loop: true },
  ];

  test('higher numbers go first, and a matcher without one is left out', async () => {
    const detected = [
      ...matcher('none', PLAIN),
      ...matcher('low', PLAIN, { detect: 1 }),
      ...matcher('high', PLAIN, { detect: 9 }),
    ];
    expect(await read([], detected, 'a.txt:1: x\ngone.txt:1: y')).toEqual([
      'high a.txt x',
      'high undefined y (at gone.txt:1)',
    ]);
  });

  test('a matcher of several lines catches up, and its loop goes on past the hint', async () => {
    const detected = matcher('list', LIST, { detect: 5, hint: '^ 1 ' });
    const text = `${'some noise\n'.repeat(13)}a.txt\n 1 x\n 2 y\n\n 1 stray\ngone.txt\n 1 z\nb.txt\n 1 w`;
    expect(await read([], detected, text)).toEqual([
      'list a.txt x',
      'list a.txt y',
      'list undefined z (at gone.txt:1)',
      'list b.txt w',
    ]);
  });

  test('each branch of a hint counts, and fileless needs no file', async () => {
    const detected = matcher(
      'bare',
      { regexp: '(?:OOPS|OUCH) (.*)', message: 1 },
      { detect: 5, hint: '^OOPS|OUCH', fileless: true },
    );
    expect(await read([], detected, 'OOPS x\nan OUCH y')).toEqual(['bare undefined x', 'bare undefined y']);
  });

  test('of two chosen matchers, the one whose file exists wins', async () => {
    const chosen = [...matcher('first', PLAIN), ...matcher('second', { ...PLAIN, regexp: '^in ([^:]+):(\\d+): (.*)' })];
    expect(await read(chosen, [], 'in a.txt:1: x\nin gone:1: y')).toEqual([
      'second a.txt x',
      'first undefined y (at in gone:1)',
    ]);
  });
});

test('the list names every file and alias', () => {
  const words = listMatchers().split(/[\s,]+/);
  for (const { name, lintpin } of catalogue())
    expect(words).toEqual(expect.arrayContaining([name, ...(lintpin.aliases ?? [])]));
});

test('the explanation says what each line did, and why a finding or its file was dropped', async () => {
  const pattern = [
    { regexp: '^(\\S+)$', file: 1 },
    { regexp: '^ (\\d+) (\\w+) (.*)', line: 1, severity: 2, message: 3, loop: true },
  ];
  const { set, root } = await load(fileOf(pattern));
  const lines = ['a.txt', ' 1 warn x', ' 2 odd y', 'some noise', 'gone.txt', ' 3 error z'];
  expect(await explainMatches(set, lines, readContext(root))).toBe(`1 | a.txt
    -> own matches pattern 1 of 2
2 |  1 warn x
    -> own gives a finding: file="a.txt" line="1" severity="warn" message="x"
3 |  2 odd y
    -> own is dropped, as "odd" is no known severity: file="a.txt" line="2" severity="odd" message="y"
4 | some noise
5 | gone.txt
    -> own matches pattern 1 of 2
6 |  3 error z
    -> own gives a finding: file="gone.txt" line="3" severity="error" message="z"

2 findings in 6 lines
  a.txt:1: warning: x
  error: z
    -> has no file, as "gone.txt" does not exist (tried ${join(root, 'gone.txt')})
`);
});
