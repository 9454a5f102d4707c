import { beforeAll, describe, expect, test } from '@jest/globals';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { places, runAction } from '../../support/action.js';
import { FIXTURES, tempFolder } from '../../support/folders.js';
import { commit, git, newRepository } from '../../support/git.js';
import { describeWith } from '../../support/tools.js';

let workspace;
beforeAll(() => {
  workspace = newRepository({ 'x_test.go': '\n'.repeat(20), 'b/x_test.go': '\n'.repeat(20) });
  cpSync(join(FIXTURES, 'go/shop'), join(workspace, 'service'), { recursive: true });
  commit(workspace);
});

async function lint(inputs) {
  const json = join(tempFolder(), 'report.json');
  const step = await runAction({ workspace, inputs: { ...inputs, 'json-file': json } });
  const { findings, checks } = JSON.parse(readFileSync(json, 'utf8'));
  return { ...step, findings, tests: checks[0].tests };
}

const goTest = (args) => lint({ command: `go test ${args}`, 'working-directory': 'service' });
const readLog = (log) => lint({ 'input-file': join(tempFolder({ log }), 'log') });

/** The line that the fixture marks as where a test fails. */
function markOf(name) {
  return git(workspace, 'grep', '-n', `// fails: ${name}$`).split(':', 2).join(':');
}

describeWith('go version')('go test', () => {
  describe.each(['', '-v', '-json'])('%s', (flag) => {
    test('the package decides the folder, and logs and skips are no findings', async () => {
      const { status, findings, tests } = await goTest(`${flag} ./a ./b`);
      expect([status, places(findings)]).toEqual([1, [markOf('TestSum')]]);
      expect(findings[0]).toMatchObject({ blocking: true, message: expect.stringContaining('got 1,\nwant 2') });
      expect(findings[0].message).not.toMatch(/starting|done/);
      expect(tests).toEqual(flag ? { passed: 1, failed: 1, skipped: 1, flaky: 0 } : undefined);
    });

    test('helpers, subtests and examples each fail on their own line', async () => {
      const { findings } = await goTest(`${flag} -run 'Helper|Other|Silent|Table|Example' ./cases`);
      const names = ['TestHelper', 'TestOtherPackage', 'TestSilent', 'TestTable/first_case', 'TestTable/deep/deeper'];
      expect(places(findings).sort()).toEqual([...names, 'ExampleFirst'].map(markOf).sort());
      expect(findings.find(({ message }) => message.includes('Example')).message).toContain('got:\n1\nwant:\n2');
    });

    test('a panic is one finding, with the test as related', async () => {
      const { findings } = await goTest(`${flag} -run Panics ./cases`);
      expect(places(findings)).toEqual([markOf('TestPanics/empty')]);
      expect(findings[0].message).toMatch(/^TestPanics\/empty\npanic: runtime error: index out of range/);
      expect(places(findings[0].related)).toEqual(['service/cases/cases_test.go:57']);
    });

    test("a package that does not compile gives the compiler's error alone", async () => {
      const { findings } = await goTest(`${flag} ./a ./broken`);
      expect(places(findings)).toEqual(['service/broken/broken_test.go:3']);
    });
  });

  test.each(['-v', '-json'])('%s names the test that ended the binary', async (flag) => {
    const { findings } = await goTest(`${flag} ./exits`);
    expect(places(findings)).toEqual(['service/exits/exits_test.go:8']);
    expect(findings[0].message).toMatch(/^TestExits did not finish\n.*no database/);
  });

  test.each([
    ['from the root', 'cd service && go test ./b'],
    ["in the package's folder", 'cd service/b && go test'],
    ['of files', 'cd service && go test b/x_test.go'],
    ['twice', 'go -C service test -count=2 -v ./b'],
    ['as a binary', 'cd service && go test -c -o "$RUNNER_TEMP/t" ./b && "$RUNNER_TEMP/t" -test.run Sum'],
  ])('is placed when it runs %s', async (how, command) => {
    const { findings } = await lint({ command });
    // Both packages declare the test, so without a package's name there is no telling.
    const isKnown = how !== 'as a binary' && how !== 'of files';
    expect(findings.map(({ path }) => path)).toEqual([isKnown ? 'service/b/x_test.go' : undefined]);
  });
});

// A real time-out could strike before a busy machine has started the test.
test.each(['plain', 'verbose', 'json'])('a recorded time-out (%s) is on the line that hangs', async (style) => {
  const log = readFileSync(join(FIXTURES, `go/timeout-${style}.txt`), 'utf8');
  const { findings } = await readLog(log.replaceAll('${ROOT}', '/app'));
  expect(places(findings)).toEqual(['service/slow/slow_test.go:10']);
  expect(findings[0].message).toMatch(/^panic: test timed out after 1s\n[^]*TestSlow\/sleeps/);
});

// Building the race detector's runtime takes a minute.
test.each(['plain', 'verbose', 'json'])(
  'a recorded race (%s) is on one access, with the other as related',
  async (style) => {
    const log = readFileSync(join(FIXTURES, `go/race-${style}.txt`), 'utf8');
    const { findings } = await readLog(log.replaceAll('${ROOT}', join(workspace, 'service')));
    expect(findings).toMatchObject([{ blocking: true, message: expect.stringMatching(/^TestRace\ndata race/) }]);
    const accesses = places([findings[0], ...findings[0].related]).sort();
    expect(accesses).toEqual(['service/race/race_test.go:12', 'service/race/race_test.go:9']);
  },
);

test('frames of -trimpath are found by their import path', async () => {
  const log = readFileSync(join(FIXTURES, 'go/timeout-plain.txt'), 'utf8');
  const trimmed = log.replaceAll('${ROOT}', 'example.com/shop/v2').replaceAll('/usr/local/go/src/', '');
  expect(places((await readLog(trimmed)).findings)).toEqual(['service/slow/slow_test.go:10']);
});

test('events are read whatever the order of their keys', async () => {
  const events = readFileSync(join(FIXTURES, 'go/timeout-json.txt'), 'utf8').replaceAll('${ROOT}', '/app').trim();
  const reversed = (line) => JSON.stringify(Object.fromEntries(Object.entries(JSON.parse(line)).reverse()));
  const { findings } = await readLog(`${events.split('\n').map(reversed).join('\n')}\n`);
  expect(places(findings)).toEqual(['service/slow/slow_test.go:10']);
});

test('events that break off are no pass', async () => {
  const events = readFileSync(join(FIXTURES, 'go/timeout-json.txt'), 'utf8').split('\n');
  const { status, findings } = await readLog(`${events.slice(0, 3).join('\n')}\n`);
  expect([status, findings.map(({ message }) => message)]).toEqual([1, ['TestSlow did not finish']]);
});

test("other programs' lines are left to the matchers", async () => {
  const log = 'fatal error: too many errors\n=== RUN lint\n--- FAIL: lint\nx_test.go:2:1: warning: odd\n';
  expect((await readLog(log)).findings).toMatchObject([{ path: 'x_test.go', level: 'warning' }]);
});
