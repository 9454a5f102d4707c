import { describe, expect, test } from '@jest/globals';
import { check } from 'recheck';
import { WRAPPERS } from '../../../src/input/wrappers/table.js';
import { places } from '../../support/action.js';
import { tempFolder } from '../../support/folders.js';
import { readOutput } from '../../support/reading.js';

const manifest = (name, rest = {}) => JSON.stringify({ name, version: '1.0.0', scripts: { lint: 'x' }, ...rest });
const pom = (name, inside = '') =>
  `<project><parent><artifactId>all</artifactId></parent><artifactId>${name}</artifactId>${inside}</project>`;
const inEach = (folders, ...files) =>
  Object.fromEntries(folders.flatMap((folder) => files.map((file) => [`${folder}/${file}`, '\n'.repeat(20)])));

const FILES = {
  ...inEach(['.', 'packages/a', 'packages/b'], 'src/a.ts', 'src/a.c', 'src/a.py', 'src/lib.rs'),
  'package.json': manifest('shop', { workspaces: ['packages/*'] }),
  'packages/a/package.json': manifest('@shop/a'),
  'packages/b/package.json': manifest('docs'),
};
const root = tempFolder(FILES);
const read = (lines, options = {}, folder = root) => readOutput(folder, `${[lines].flat().join('\n')}\n`, options);
const placesIn = async (...args) => places((await read(...args)).findings);
const TSC = 'src/a.ts(3,5): error TS2322: no';

describe('a prefix', () => {
  test.each([
    '09:15:02  ',
    '09:15:02.123 ',
    '[09:15:02] ',
    '2026-01-02 09:15:02,123 ',
    '2026-01-02T09:15:02+01:00 ',
    '[2026-01-02T09:15:02.123Z] ',
    'Jan  2 09:15:02 ',
    '#8 1.234 ',
    '#12 102.3 ',
    'web-1  | ',
    'shop_web_1 | ',
    '\x1b[36mweb-1  | \x1b[0m',
    '[0] ',
    '[lint:js  ] ',
    '     [exec] ',
    '09:15:02 #8 1.234 [types] ',
  ])('%j comes off', async (prefix) => {
    const lines = [
      TSC,
      'src/a.c:4:1: warning: idle is unused [-Wunused]',
      'error[E0308]: mismatched types',
      ' --> src/lib.rs:2:5',
    ];
    const { findings } = await read(lines.map((line) => prefix + line));
    expect(findings).toEqual((await read(lines)).findings);
    expect(places(findings)).toEqual(['src/a.ts:3', 'src/a.c:4', 'src/lib.rs:2']);
  });

  test.each([
    '@shop/a:lint: ',
    '@shop/a:lint:js: ',
    'packages/a lint: ',
    'packages/a (exec): ',
    '...kages/a lint: ',
    '@shop/a lint: ',
    '@shop/a: ',
    '[@shop/a]: ',
    '#8 1.234 @shop/a:lint: [tsc] ',
  ])("%j leads to its package's folder", async (prefix) => {
    expect(await placesIn(prefix + TSC)).toEqual(['packages/a/src/a.ts:3']);
  });

  test('keeps the lines of two packages apart', async () => {
    const traceback = (error) => [
      'Traceback (most recent call last):',
      '  File "src/a.py", line 2, in f',
      '    g()',
      error,
    ];
    const [a, b] = [traceback('KeyError: a'), traceback('OSError: b')];
    const { findings } = await read(
      a.flatMap((line, index) => [`@shop/a:lint: ${line}`, 'noise', `docs:lint: ${b[index]}`]),
    );
    expect(findings).toMatchObject([
      { path: 'packages/a/src/a.py', message: expect.stringMatching(/^(?:KeyError: )?a$/) },
      { path: 'packages/b/src/a.py', message: expect.stringMatching(/^(?:OSError: )?b$/) },
    ]);
  });

  test("of a package that no manifest has gives no namesake's place", async () => {
    const { findings } = await read(['gone:lint: cache miss, executing 1f', `gone:lint: ${TSC}`]);
    expect(findings).toMatchObject([{ path: undefined, rule: 'TS2322' }]);
  });

  test('comes off a report and an annotation too', async () => {
    const report = '<checkstyle version="4.3"><file name="src/a.c"><error line="2" message="x"/></file></checkstyle>';
    const lines = [`@shop/a:lint: ${report}`, 'packages/b lint: ::warning file=src/a.ts,line=4,title=no-x::left in'];
    expect(await placesIn(lines)).toEqual(['packages/a/src/a.c:2', 'packages/b/src/a.ts:4']);
  });

  test('does not keep a pattern from the line, whether it expects the prefix or not', async () => {
    const line = 'packages/a lint: BAD src/a.ts 3';
    const bare = '^BAD (?<file>\\S+) (?<line>\\d+)';
    expect(await placesIn(line, { inputs: { pattern: bare } })).toEqual(['packages/a/src/a.ts:3']);
    expect(await placesIn(line, { inputs: { pattern: '^\\S+ lint: (?<message>BAD .*)' } })).toHaveLength(1);
  });
});

describe('what only looks like a prefix', () => {
  test.each([
    '09:15:02 src/a.py:3: listening',
    '2026/01/02 09:15:02 src/a.py:3: listening',
    '[INFO] src/a.py:3: listening',
    'other:lint: src/a.py:3: listening',
    'other lint: src/a.py:3: listening',
  ])('gives no finding in %j', async (line) => {
    expect(await placesIn(line)).toEqual([]);
  });

  test('stays in the finding that it is a line of', async () => {
    const message = ['09:15:02 src/a.c:4:1: error: quoted', '[0] first', 'docs: second', 'name | third'];
    const lines = ['running 1 test', 'test t ... FAILED', '', 'failures:', '', '---- t stdout ----'];
    const panic = ["thread 't' panicked at src/lib.rs:2:5:", ...message, '', 'failures:', '    t', ''];
    const { findings } = await read([...lines, ...panic, 'test result: FAILED. 0 passed; 1 failed; 0 ignored']);
    expect(findings).toMatchObject([{ path: 'src/lib.rs', message: expect.stringContaining(message.join('\n')) }]);
  });

  test("leaves a tool's line whole when a package has the tool's name", async () => {
    const folder = tempFolder({ ...FILES, 'packages/b/package.json': manifest('ld') });
    expect((await read('ld: cannot find -lz', {}, folder)).findings).toMatchObject([{ message: 'cannot find -lz' }]);
  });

  test('costs no finding in a log with any number of labels', async () => {
    const noise = Array.from({ length: 2000 }, (_, index) => `[job-${index}] done`);
    expect(await placesIn([...noise, TSC, `@shop/a:lint: ${TSC}`])).toEqual(['src/a.ts:3', 'packages/a/src/a.ts:3']);
  });
});

describe("a package's folder", () => {
  const webOf = (files, lines = `web:lint: ${TSC}`) =>
    placesIn(lines, {}, tempFolder({ ...inEach(['.', 'apps/x/web', 'old/web'], 'src/a.ts'), ...files }));
  const TWO = { 'apps/x/web/package.json': manifest('web'), 'old/web/package.json': manifest('web') };

  test.each([
    ['package.json', manifest('r', { workspaces: ['apps/*/*'] })],
    ['package.json', `\ufeff${manifest('r', { workspaces: { packages: ['./{apps,libs}/**'] } })}`],
    ['package.json', manifest('r', { workspaces: ['**', '!old/*'] })],
    ['pnpm-workspace.yaml', 'packages:\n  # all\n  - \'docs\'\n  - "apps/**" # more\ncatalog:\n  - old/*\n'],
    ['pnpm-workspace.yaml', 'packages: [docs, apps/x/w*]\r\n'],
    ['lerna.json', '{ "packages": ["apps/x/web"] }'],
  ])('comes from %s: %j', async (name, text) => {
    expect(await webOf({ ...TWO, [name]: text })).toEqual(['apps/x/web/src/a.ts:3']);
  });

  test("comes from Nx's project.json", async () => {
    const files = { 'nx.json': '{}', 'apps/x/web/project.json': '{ "name": "web" }' };
    expect(await webOf(files, ['> nx run web:lint', TSC])).toEqual(['apps/x/web/src/a.ts:3']);
  });

  test("comes from the only manifest with the name of npm's banner, if no workspace lists it", async () => {
    const files = { 'package.json': '{ broken', 'apps/x/web/package.json': manifest('web') };
    expect(await webOf(files, ['> web@1.0.0 lint', '> tsc', TSC])).toEqual(['apps/x/web/src/a.ts:3']);
  });

  test('ends with the wrapper, and with the make that ran it', async () => {
    const turbo = ['::group::@shop/a:lint', TSC, '::endgroup::', ' Tasks:    1 successful, 1 total', TSC];
    expect(await placesIn(turbo)).toEqual(['packages/a/src/a.ts:3', 'src/a.ts:3']);
    const make = (verb) => `make[1]: ${verb} directory '${root}/packages/a'`;
    const lines = [make('Entering'), '> docs@1.0.0 lint', '> x', TSC, make('Leaving'), TSC];
    expect(await placesIn(lines)).toEqual(['packages/b/src/a.ts:3', 'src/a.ts:3']);
  });

  test("comes from Maven's modules, also nested ones", async () => {
    const folder = tempFolder({
      ...inEach(['.', 'core', 'libs/inner'], 'src/main/java/App.java'),
      'pom.xml': pom('all', '<modules><module>core</module><module>libs</module></modules>'),
      'core/pom.xml': pom('core'),
      'libs/pom.xml': pom('libs', '<modules><module>inner/pom.xml</module></modules>'),
      'libs/inner/pom.xml': pom('shop-inner'),
    });
    const lines = ['core', 'shop-inner', 'all'].flatMap((name) => [
      `[INFO] --- checkstyle:3.6.0:check (default-cli) @ ${name} ---`,
      '[WARNING] src/main/java/App.java:[7,9] (naming) MemberName: bad',
    ]);
    expect(await placesIn(lines, {}, folder)).toEqual(
      ['core/', 'libs/inner/', ''].map((at) => `${at}src/main/java/App.java:7`),
    );
  });

  test("comes from a Gradle task's path", async () => {
    const settings = 'includeBuild("tools/logic")\nproject(":x").projectDir = File(rootDir, "moved")';
    const folders = ['apps/web', 'moved/y', 'tools/logic', '.'];
    const folder = tempFolder({ ...inEach(folders, 'src/a.ts'), 'settings.gradle.kts': settings });
    const lines = [':apps:web', ':x:y', ':logic', ''].flatMap((path) => [`> Task ${path}:lint`, TSC]);
    expect(await placesIn(lines, {}, folder)).toEqual(folders.map((at) => `${at}/src/a.ts:3`.replace('./', '')));
  });
});

// No container engine was at hand, so these lines are written from the documentation and source of BuildKit and Compose.
describe('a container', () => {
  const SUMMARY = ['------', ' > [check 4/4] RUN npx tsc:', `1.234 ${TSC}`, '------'];

  test("of docker build is followed into each stage's WORKDIR, and its summary repeats nothing", async () => {
    const { findings, evidence } = await read([
      '#5 [check 2/4] WORKDIR /repo',
      '#6 [other 2/3] WORKDIR /repo/packages/b',
      '#7 [check 3/4] WORKDIR packages/a',
      '#8 [check 4/4] RUN npx tsc',
      '#9 [other 3/3] RUN npx tsc',
      `#8 1.234 ${TSC}`,
      `#9 1.301 ${TSC}`,
      '#8 1.310   The types differ.',
      '#8 ERROR: process "/bin/sh -c npx tsc" did not complete successfully: exit code: 2',
      ...SUMMARY,
    ]);
    expect(findings.map(({ path, message }) => `${path} ${message}`).sort()).toEqual([
      'packages/a/src/a.ts no\nThe types differ.',
      'packages/b/src/a.ts no',
    ]);
    expect(evidence.cutShort).toBe('docker build stopped at the step that failed');
  });

  test('of a quiet docker build is read from the summary', async () => {
    expect(await placesIn(SUMMARY)).toEqual(['src/a.ts:3']);
  });

  test('of Compose is a part, and its paths follow source-root', async () => {
    const lines = [
      `types-1  | /app/${TSC}`,
      'tests-1  | boom',
      '\x1b[2Ktests-1 exited with code 3',
      'other exited with code 1',
    ];
    const { findings, evidence } = await read(lines, { inputs: { 'source-root': '/app=packages/b' } });
    expect(places(findings)).toEqual(['packages/b/src/a.ts:3']);
    expect(evidence.failedParts).toMatchObject([{ name: 'tests-1', noun: 'container', exitCode: 3 }]);
  });
});

test('every prefix is anchored and takes linear time', async () => {
  const patterns = Object.values(WRAPPERS).flatMap(({ prefix }) => prefix?.pattern ?? []);
  const options = {
    checker: 'fuzz',
    randomSeed: 1,
    maxIteration: 1,
    maxAttackStringSize: 20_000,
    attackLimit: 10_000_000,
  };
  const untimed = { timeout: null, seedingTimeout: null, incubationTimeout: null, attackTimeout: null };
  for (const { source } of patterns) {
    const { status } = await check(source, '', { ...options, ...untimed });
    expect({ source, status }).toEqual({ source: expect.stringMatching(/^\^/), status: 'safe' });
  }
});
