import { describe, expect, test } from '@jest/globals';
import { places, runAction, startAction } from '../support/action.js';
import { FakeGitHub, REFUSED, TOKEN } from '../support/fake-github.js';
import { writeFiles } from '../support/folders.js';
import { cutOff, numbered, PullRequest } from '../support/git.js';

/** Warns of every TODO, then spoils the file, as a formatter might. */
const LINTER = `
const fs = require('node:fs');
const text = fs.readFileSync('a.txt', 'utf8');
text.split('\\n').forEach((line, index) => line.includes('TODO') && console.log('a.txt:' + (index + 1) + ': warning: ' + line));
fs.writeFileSync('a.txt', 'formatted\\n' + text);
`;
const LINT = {
  command: 'node lint.cjs',
  pattern: '^(?<file>[^:]+):(?<line>\\d+): (?<severity>\\w+): (?<message>.*)$',
  name: 'todo',
};
const FIVE_LINES = 'base\n'.repeat(5);
const old = Object.fromEntries(Array.from({ length: 60 }, (_, index) => [index + 1, `TODO old ${index + 1}`]));
const pull = new PullRequest({
  start: { 'a.txt': numbered(80, old), 'lint.cjs': LINTER },
  change: { 'a.txt': numbered(80, { ...old, 70: 'TODO new' }) },
  meanwhile: { 'a.txt': FIVE_LINES + numbered(80, old) },
});

async function lint(inputs, { workspace = pull.checkOut(), prepare = undefined } = {}) {
  const github = await FakeGitHub.start(pull);
  prepare?.(github);
  const env = { ...pull.env(), ...github.env };
  return { github, ...(await runAction({ workspace, env, inputs: { ...LINT, 'github-token': TOKEN, ...inputs } })) };
}

const sarifLines = (log) => log.runs[0].results.map((result) => result.locations[0].physicalLocation.region.startLine);

describe('on a merge checkout', () => {
  test('annotates the changed line first and on the head, while files keep the lines on disk', async () => {
    const step = await lint({ 'sarif-file': 'out.sarif', 'json-file': 'out.json', 'github-token': '' });
    expect(places(step.annotations).slice(0, 3)).toEqual(['a.txt:70', 'a.txt:1', 'a.txt:2']);
    expect(places(step.readJson('out.json').findings).slice(0, 2)).toEqual(['a.txt:75', 'a.txt:6']);
    expect(sarifLines(step.readJson('out.sarif'))).toContain(75);
    expect(/\/blob\/\w+\/a.txt#L\d+/.exec(step.summary)[0]).toBe(`/blob/${pull.merge}/a.txt#L75`);
    expect([step.status, step.github.requests]).toEqual([0, []]);
  });

  test('maps away the edits of an earlier step', async () => {
    const edited = `header\n${FIVE_LINES}${numbered(80, { ...old, 70: 'TODO new' })}`;
    const step = await lint(
      { filter: 'changed-lines' },
      { workspace: writeFiles(pull.checkOut(), { 'a.txt': edited }) },
    );
    expect(places(step.annotations)).toEqual(['a.txt:70']);
  });

  test.each([
    ['git', (workspace) => workspace],
    ['the API', cutOff],
  ])('filters by the diff from %s, but not the SARIF', async (_, alter) => {
    const step = await lint({ filter: 'changed-lines', 'upload-sarif': true }, { workspace: alter(pull.checkOut()) });
    expect(places(step.annotations)).toEqual(['a.txt:70']);
    expect(step.summary).toContain('60 findings set aside');
    expect(step.github.uploads).toMatchObject([{ commit_sha: pull.merge, ref: 'refs/pull/7/merge' }]);
    expect(sarifLines(step.github.uploads[0].log)).toHaveLength(61);
  });

  test('keeps all of a changed file under changed-files', async () => {
    expect((await lint({ filter: 'changed-files' })).outputs.total).toBe('61');
  });

  test('filters nothing without a diff, and says so', async () => {
    const step = await lint({ filter: 'changed-lines', 'github-token': '' }, { workspace: cutOff(pull.checkOut()) });
    expect(step.outputs.total).toBe('61');
    for (const text of [step.log, step.summary]) expect(text).toContain('nothing was filtered');
  });
});

describe('with the API', () => {
  test('a check run takes every annotation, and the log repeats none', async () => {
    const step = await lint({ 'check-run': true, matrix: '{"os":"linux","rust":"stable"}' });
    expect(step.github.checkRuns).toMatchObject([{ name: 'todo (linux, stable)', head_sha: pull.head }]);
    expect(step.github.annotations).toHaveLength(61);
    expect(step.github.annotations[0]).toMatchObject({ start_line: 70, message: 'TODO new' });
    expect(step.annotations).toEqual([]);
  });

  test('the log takes over where a check run broke off', async () => {
    const step = await lint({ 'check-run': true }, { prepare: (github) => github.fail(/^PATCH/, { status: 422 }) });
    expect(step.github.annotations.at(-1).start_line).toBe(49);
    expect(step.annotations.map(({ line }) => line)).toEqual([50, 51, 52, 53, 54, 55, 56, 57, 58, 59]);
  });

  test.each([
    ['403', REFUSED, /"(?:checks|pull-requests|security-events): write"/g],
    ['404', { status: 404 }, /404 to \w+ \S+, so that does not exist or the token cannot see it/g],
    ['422', { status: 422, body: { message: `Bad ${TOKEN}` } }, /GitHub answered 422/g],
    ['500', { status: 500 }, /GitHub answered 500/g],
    ['no network', 'drop', /GitHub could not be reached/g],
  ])('%s costs a line for each feature, and nothing else', async (_, answer, reason) => {
    const inputs = { 'check-run': true, review: true, 'upload-sarif': true };
    const step = await lint(inputs, { prepare: (github) => github.fail(/./, answer) });
    expect(step.log.split('\n').filter((line) => line.match(reason))).toHaveLength(3);
    expect([step.status, step.annotations.length, places(step.annotations)[0]]).toEqual([0, 10, 'a.txt:70']);
    expect(step.stdout + step.stderr + step.summary).not.toContain(TOKEN);
  });

  test('a crash fails under a filter, and is not uploaded', async () => {
    const step = await lint({ command: 'node -e "process.exit(3)"', filter: 'changed-lines', 'upload-sarif': true });
    expect([step.status, step.github.uploads]).toEqual([1, []]);
    expect(step.log).toMatch(/SARIF.*not/);
  });

  (process.platform === 'win32' ? test.skip : test)('a cancelled step leaves no check run in progress', async () => {
    const github = await FakeGitHub.start(pull);
    github.fail(/^PATCH/, 'hang');
    const inputs = { ...LINT, 'check-run': true, 'github-token': TOKEN };
    const { child, done } = startAction({ workspace: pull.checkOut(), env: { ...pull.env(), ...github.env }, inputs });
    const watch = setInterval(() => github.count(/^PATCH/) > 0 && !child.killed && child.kill('SIGINT'), 20);
    const step = await done.finally(() => clearInterval(watch));
    expect(step.log).toContain('cut short');
    expect([github.checkRuns.map((run) => run.status), github.count(/^PATCH/)]).toEqual([['completed'], 1]);
  });
});
