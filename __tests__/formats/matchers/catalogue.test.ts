import { describe, expect, test } from '@jest/globals';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, win32 } from 'node:path';
import { check } from 'recheck';
import { isAtLeast } from '../../../src/common/findings.js';
import { loadMatchers } from '../../../src/formats/matchers/index.js';
import { MAX_LINE_LENGTH } from '../../../src/formats/matchers/reader.js';
import { FIXTURES, PROJECT, tempFolder } from '../../support/folders.js';
import { readContext, readOutput } from '../../support/reading.js';
import { parseRunnerMatchers, runnerIssues } from '../../support/runner-matchers.js';

const namesIn = (...folder) =>
  readdirSync(join(PROJECT, ...folder)).flatMap((file) => /^([^_].*)\.json$/.exec(file)?.[1] ?? []);
const NAMES = namesIn('matchers');
const NEVER_FINDINGS = [
  '12:30:45 started',
  '[12:30:45] Compiling x',
  '2026-01-02T12:30:45.123Z listening',
  'http://localhost:8080/a',
  'options.go: echo hello',
  'gcc -c src/foo.c -o foo.o',
];

const pathOf = (name) => join(PROJECT, 'matchers', `${name}.json`);
const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));
const wordsOf = (command) =>
  (command.match(/"[^"]*"|'[^']*'|\S+/g) ?? []).map((word) => word.replace(/^["']|["']$/g, ''));
const byName = (name) => loadMatchers({ names: [name], workspace: PROJECT });

const read = async (root, text, options) => (await readOutput(root, text, options)).findings;

/** Each finding cut down to the fields that its counterpart states. */
function comparable(findings, expected) {
  return findings.map((finding, index) => {
    const fields = Object.keys(expected[index] ?? { path: 0, line: 0, level: 0, rule: 0, message: 0, tool: 0 });
    return Object.fromEntries(fields.map((field) => [field, finding[field] ?? null]));
  });
}

/** The regexes that the runner sees, and those that only lintpin does. */
function regexesOf({ lintpin, problemMatcher }) {
  const extras = [lintpin, ...problemMatcher.map((entry) => entry.lintpin)].flatMap((options = {}) => [
    ...[
      options.continuation,
      options.detail,
      options.origin,
      options.hint,
      options.blocking,
      ...(options.counts ?? []),
    ],
    ...[options.block?.start, options.block?.end, options.block?.last, ...(options.block?.lines ?? [])],
    ...Object.keys(typeof options.url === 'object' ? options.url : {}),
    ...Object.keys(options.levels ?? {}).map((source) => `^(?:${source})$`),
  ]);
  const patterns = problemMatcher.flatMap((entry) => entry.pattern.map(({ regexp }) => regexp));
  return { patterns, all: [...new Set([...patterns, ...extras.filter((source) => typeof source === 'string')])] };
}

// recheck's proof takes many seconds for one regex of this size, so its fuzzer is used, on lines as long as are matched.
// Its limits count steps, not time, which keeps the verdict the same on a busy machine.
const FUZZING = {
  checker: 'fuzz',
  randomSeed: 1,
  maxIteration: 1,
  maxInitialGenerationSize: 100,
  maxGenerationSize: 20,
  maxDegree: 2,
  maxAttackStringSize: MAX_LINE_LENGTH,
  attackLimit: 10_000_000,
  timeout: null,
  seedingTimeout: null,
  incubationTimeout: null,
  attackTimeout: null,
};

async function slowRegexes(sources) {
  const slow = [];
  for (const source of sources) {
    const { status, attack, error } = await check(source, 's', FUZZING);
    if (status !== 'safe') slow.push({ source, on: attack?.pattern ?? error.kind });
  }
  return slow;
}

describe.each(NAMES)('%s', (name) => {
  const folder = join(FIXTURES, 'matchers', name);
  const { cases = [], notFindings = [] } = existsSync(join(folder, 'cases.json'))
    ? readJson(join(folder, 'cases.json'))
    : {};

  let copied;
  function project() {
    if (!copied) {
      copied = tempFolder();
      if (existsSync(join(folder, 'project'))) cpSync(join(folder, 'project'), copied, { recursive: true });
    }
    return copied;
  }

  const readByName = (text) => read(project(), text, { inputs: { matcher: name } });

  test('is valid for the runner, and as a file of a user', async () => {
    for (const { owner } of parseRunnerMatchers(readFileSync(pathOf(name), 'utf8'))) {
      expect(owner).toMatch(new RegExp(`^lintpin-${name}(?:-|$)`));
    }
    await expect(byName(pathOf(name))).resolves.toBeDefined();
    const file = readJson(pathOf(name));
    expect(file.lintpin.title).toEqual(expect.any(String));
    // The catalogue is run untranslated, so it keeps to what .NET and JavaScript read alike.
    const unlike = /\\[AZzGeapP]|\(\?(?![:=!]|<[=!])/;
    expect(regexesOf(file).patterns.filter((source) => unlike.test(source.replace(/\\[\\(]/g, '')))).toEqual([]);
  });

  test('has cases with findings, and lines that are none', () => {
    expect(cases.flatMap(({ findings }) => findings)).not.toEqual([]);
    expect(notFindings).not.toEqual([]);
    for (const { source } of cases) expect(['recorded', 'documentation']).toContain(source);
    for (const { source, version } of cases) if (source === 'recorded') expect(version).toEqual(expect.any(String));
  });

  test('finds nothing in other lines', async () => {
    for (const line of [...notFindings, ...NEVER_FINDINGS]) {
      expect({ line, findings: await readByName(line) }).toEqual({ line, findings: [] });
    }
  });

  test('takes linear time', async () => {
    expect(await slowRegexes(regexesOf(readJson(pathOf(name))).all)).toEqual([]);
  });

  describe.each(cases)(
    '$output',
    ({ output, command, findings: expected, detected = true, runner, tests, exitCode }) => {
      const text = () =>
        readFileSync(join(folder, output), 'utf8').replaceAll('${ROOT}', project().replaceAll('\\', '/'));

      test('by name', async () => {
        expect(comparable(await readByName(text()), expected)).toEqual(expected);
      });

      if (readJson(pathOf(name)).lintpin?.commands) {
        test('by command', async () => {
          const found = await read(project(), text(), { words: wordsOf(command) });
          expect(comparable(found, expected)).toEqual(expected);
        });
      }

      if (detected) {
        test('by detection', async () => {
          // Detection may credit a tool that prints the same shape. Beside findings that have a file, it may leave out others.
          const named = await readByName(text());
          const hasFiles = named.some(({ path }) => path);
          const essence = (findings) =>
            findings
              .filter(({ path }) => path || !hasFiles)
              .map(({ path, line, level, rule, message }) => (path ? { path, line, level, rule } : { level, message }));
          expect(essence(await read(project(), text()))).toEqual(essence(named));
        });
      }

      if (exitCode && expected.length > 0 && !expected.some(({ blocking }) => blocking)) {
        test('fails as its file says', async () => {
          const { causes } = (await readOutput(project(), text(), { words: wordsOf(command) })).evidence;
          const isOn = ({ flags = [], output: texts = [] }) =>
            flags.some((flag) => wordsOf(command).includes(flag)) || texts.some((one) => text().includes(one));
          const explains = ({ level, fails = readJson(pathOf(name)).lintpin.fails }) =>
            isAtLeast(level, (fails.strict?.findLast(isOn) ?? fails).level) &&
            (fails.exitCodes?.includes(exitCode) ?? true);
          expect(causes.filter(explains)).not.toEqual([]);
        });
      }

      if (tests) {
        test('counts tests', async () => {
          const counts = { passed: 0, failed: 0, skipped: 0, flaky: 0, ...tests };
          expect((await readOutput(project(), text(), { inputs: { matcher: name } })).tests?.text).toEqual(counts);
          expect((await readOutput(project(), text())).tests?.text).toEqual(counts);
        });
      }

      test('with CRLF and colour', async () => {
        const painted = text().replace(/^::.*|[\w./]+/gm, (word, at, all) =>
          // Workflow commands, and colour that the tool itself printed, stay whole.
          all.includes('\x1b') || word.startsWith('::') ? word : `\x1b[1;31m${word}\x1b(B\x1b[m`,
        );
        expect(await readByName(painted.replace(/\r?\n/g, '\r\n'))).toEqual(await readByName(text()));
      });

      const placesIn = async (log) => (await readByName(log)).map(({ path, line }) => `${path}:${line}`);

      test('indented', async () => {
        expect(await placesIn(text().replace(/^(?=.)/gm, '  '))).toEqual(await placesIn(text()));
      });

      const paths = new Set(expected.map(({ path }) => path).filter(Boolean));
      // These two compare the findings' files. A clean run must give none.
      if (paths.size === 0 && expected.length > 0) return;

      test('with drive letters', async () => {
        const recorded = readFileSync(join(folder, output), 'utf8');
        // Where a tool prints absolute paths, the relative ones in its output are something else.
        const before = recorded.includes('${ROOT}') ? String.raw`\$\{ROOT\}/` : String.raw`(?<![\w/\\.:-])(?:\./)?`;
        // A backslash would need escaping in a stream of JSON.
        const inWindowsForm = (path) =>
          recorded.startsWith('{') ? `D:/a/repo/repo/${path}` : win32.join('D:/a/repo/repo', path);
        const onWindows = (log, path) =>
          log.replace(new RegExp(before + path.replace(/\W/g, '\\$&'), 'g'), inWindowsForm(path));
        const log = [...paths].reduce(onWindows, recorded).replaceAll('${ROOT}', project());
        expect(await placesIn(log)).toEqual(await placesIn(text()));
      });

      test('on the runner', async () => {
        const set = await byName(name);
        const { repository } = readContext(project());
        const places = (list) => [
          ...new Set(list.filter(({ path }) => path).map(({ path, line }) => `${path}:${line || ''}`)),
        ];
        const wanted = places(runner ?? (await readByName(text())));
        const issues = runnerIssues(
          parseRunnerMatchers(set.runnerCopy(project()).json).reverse(),
          text().split(/\r\n|\r|\n/),
        );
        expect(places(issues.map(({ file, line }) => ({ path: file && repository.resolve(file, []), line })))).toEqual(
          wanted,
        );
      });
    },
  );
});

describe('the catalogue', () => {
  const PROMISED = `ansible-lint bandit black brakeman buf cargo-check clippy dotenv-linter dotnet erb-lint eslint
    eslint-compact fasterer flake8 go-consistent golangci-lint golint gosec govet haml-lint hlint isort luacheck misspell
    msbuild mypy pep8 phpstan protolint psalm puppet-lint pydocstyle reek remark-lint rubocop sbt sbt-scalastyle scalac
    scalastyle slim-lint sorbet standardjs standardrb staticcheck stylelint tsc tslint typos yamllint rustfmt ruff pylint
    pyright pytest python unittest eslint-unix biome prettier jest vitest go gcc clang javac maven shellcheck actionlint
    markdownlint sphinx phpunit mix credo rustc generic`.split(/\s+/);
  const known = () => NAMES.flatMap((name) => [name, ...(readJson(pathOf(name)).lintpin?.aliases ?? [])]);
  const repeats = (list) => list.filter((item, index) => list.indexOf(item) !== index);

  test('resolves every promised name', () => {
    const names = known();
    expect(PROMISED.filter((name) => !names.includes(name))).toEqual([]);
  });

  test('has a source for each file', () => {
    expect(namesIn('matchers', 'src')).toEqual(NAMES);
  });

  test('would fail on a super-linear regex', async () => {
    const sources = ['^(a+)+$', '^\\s*(.*)x$', '^(.+):(\\d+): (.+) \\[(.+)\\]$'];
    expect((await slowRegexes(sources)).map(({ source }) => source)).toEqual(sources);
  });

  test('uses no name, alias or owner twice', () => {
    expect(repeats(known())).toEqual([]);
    expect(repeats(NAMES.flatMap((name) => readJson(pathOf(name)).problemMatcher.map(({ owner }) => owner)))).toEqual(
      [],
    );
  });
});
