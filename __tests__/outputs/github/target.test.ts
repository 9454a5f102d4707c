import { describe, expect, test } from '@jest/globals';
import { join } from 'node:path';
import { runAction } from '../../support/action.js';
import { FakeGitHub, TOKEN } from '../../support/fake-github.js';
import { tempFolder, writeFiles } from '../../support/folders.js';
import { commit, eventEnv, git, newRepository, numbered, PullRequest } from '../../support/git.js';

const newPull = () =>
  new PullRequest({ start: { 'a.c': numbered(9) }, change: { 'a.c': numbered(9, { 2: 'x', 8: 'y' }) } });
const pull = newPull();
const LINT = 'echo "a.c:2:1: warning: odd"';

async function publish(source, workspace, event, inputs = { command: LINT }) {
  const github = await FakeGitHub.start(source);
  const step = await runAction({
    workspace,
    env: { ...event, ...github.env },
    inputs: { 'github-token': TOKEN, 'check-run': true, 'upload-sarif': true, review: true, ...inputs },
  });
  return {
    ...step,
    github,
    checked: github.checkRuns.map((run) => run.head_sha),
    uploaded: github.uploads.map(({ commit_sha, ref }) => [commit_sha, ref]),
  };
}

describe('the commit that gets the results', () => {
  const afterRun = eventEnv('workflow_run', pull.base, 'refs/heads/main', { workflow_run: { head_sha: pull.head } });
  const dispatch = eventEnv('workflow_dispatch', pull.base, 'refs/heads/main', {});
  const onMain = [[pull.base, 'refs/heads/main']];

  test.each([
    ['workflow_run with the default checkout', afterRun, pull.base, pull.base, onMain],
    ["workflow_run with the triggering run's commit", afterRun, pull.head, pull.head, []],
    ['a dispatch', dispatch, pull.base, pull.base, onMain],
    ['a dispatch that checks out another ref', dispatch, pull.head, pull.head, []],
    ['a pull request that checks out its base', pull.env(), pull.base, pull.base, []],
    ['a pull request', pull.env(), pull.merge, pull.head, [[pull.merge, 'refs/pull/7/merge']]],
  ])('on %s', async (_, event, revision, checked, uploaded) => {
    expect(await publish(pull, pull.checkOut(revision), event)).toMatchObject({ checked: [checked], uploaded });
  });

  test.each([
    ['head', 0],
    ['head', 1],
    ['head', 2],
    ['merge', 0],
    ['merge', 1],
  ])('is the newer %s that was checked out, at depth %i', async (which, depth) => {
    const moving = newPull();
    const event = moving.env();
    moving.push({ b: '' });
    const result = await publish(moving, moving.checkOut(moving[which], depth), event);
    expect(result).toMatchObject({ checked: [moving[which]], uploaded: [] });
    expect(result.log).toContain(
      "No review was posted, so fixes stay annotations: the checkout is not the pull request's",
    );
  });

  test('is the head when an earlier step committed on top, and no SARIF names the unknown commit', async () => {
    const workspace = pull.checkOut(pull.head);
    commit(workspace, { b: '' });
    expect(await publish(pull, workspace, pull.env())).toMatchObject({ checked: [pull.head], uploaded: [] });
  });

  test('is the one that the command switched to', async () => {
    const command = `git checkout -q ${pull.base}`;
    expect((await publish(pull, pull.checkOut(pull.merge, 0), pull.env(), { command })).checked).toEqual([pull.base]);
  });

  test("is the triggering run's when its logs are read without a checkout, and main's alerts stay", async () => {
    const workspace = tempFolder({ log: 'a.c:2:1: warning: odd\n' });
    const result = await publish(pull, workspace, afterRun, { 'input-file': 'log' });
    expect(result).toMatchObject({ checked: [pull.head], uploaded: [] });
  });

  test.each([
    ['a log is read beside the default checkout', () => pull.checkOut(pull.base), { 'input-file': 'log' }],
    ['a command runs without a checkout', () => tempFolder(), { command: 'true' }],
  ])('is none on workflow_run when %s', async (_, checkOut, inputs) => {
    const workspace = checkOut();
    writeFiles(workspace, { log: 'a.c:2:1: warning: odd\n' });
    const result = await publish(pull, workspace, afterRun, inputs);
    expect(result).toMatchObject({ status: 0, checked: [], uploaded: [] });
    expect(result.log).toContain('The check run was not created');
  });
});

describe('two steps of one tool in one job', () => {
  const patch = (line, old) => `--- a/a.c\n+++ b/a.c\n@@ -${line} +${line} @@\n-${old}\n+mended\n`;
  const reports = tempFolder({ one: patch(2, 'x'), two: patch(8, 'y') });

  async function job(github, names) {
    const workspace = pull.checkOut();
    const env = { ...pull.env(), ...github.env, GITHUB_JOB: 'lint', RUNNER_TEMP: tempFolder() };
    for (const name of names) {
      const inputs = { command: `cat ${join(reports, name)}`, 'github-token': TOKEN };
      await runAction({ workspace, env, inputs: { ...inputs, review: true, 'upload-sarif': true, 'check-run': true } });
    }
  }

  test('keep apart, and the first keeps the identity that it has alone', async () => {
    const github = await FakeGitHub.start(pull);
    await job(github, ['one']);
    await job(github, ['one', 'two']);
    await job(github, ['one', 'two']);
    const [first, second] = ['lint/cat/', 'lint/cat (2)/'];
    expect(github.uploads.map(({ log }) => log.runs[0].automationDetails.id)).toEqual([
      first,
      first,
      second,
      first,
      second,
    ]);
    expect(github.checkRuns.map(({ name }) => name).slice(1, 3)).toEqual(['cat', 'cat (2)']);
    expect(github.comments.map(({ line }) => line)).toEqual([2, 8]);
    expect([github.reviews.length, github.count(/^DELETE/)]).toEqual([2, 0]);
  });
});

test.each([
  ['https://github.com/owner/library.git', true],
  ['git@github.com:owner/library', true],
  ['https://example.invalid/owner/library', false],
])('links a file of the submodule %s to its own repository, or not at all', async (url, isLinked) => {
  const library = newRepository({ 'b.c': numbered(3) });
  const workspace = newRepository({ 'a.c': numbered(3) });
  git(workspace, '-c', 'protocol.file.allow=always', 'submodule', 'add', library, 'lib');
  git(join(workspace, 'lib'), 'remote', 'set-url', 'origin', url);
  const command = `${LINT}; echo "lib/b.c:3:1: warning: odd"`;
  const { summary } = await runAction({ workspace, inputs: { command }, env: { GITHUB_REPOSITORY: 'owner/repo' } });
  const blob = (slug, folder) => `https://github.com/${slug}/blob/${git(folder, 'rev-parse', 'HEAD')}`;
  expect(summary.match(/https:[^")]+\/blob\/[^")]+/g)).toEqual([
    `${blob('owner/repo', workspace)}/a.c#L2`,
    ...(isLinked ? [`${blob('owner/library', library)}/b.c#L3`] : []),
  ]);
});
