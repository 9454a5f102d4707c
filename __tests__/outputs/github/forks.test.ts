import { beforeAll, expect, test } from '@jest/globals';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { runAction } from '../../support/action.js';
import { FakeGitHub, REFUSED, TOKEN } from '../../support/fake-github.js';
import { PROJECT, tempFolder, writeFiles } from '../../support/folders.js';
import { eventEnv, git, PullRequest } from '../../support/git.js';
import { describeWith } from '../../support/tools.js';

const inputsOf = (example) =>
  parse(readFileSync(join(PROJECT, 'examples', example), 'utf8')).jobs.clippy.steps.find(({ uses }) =>
    uses.includes('lintpin'),
  ).with;

const TOP = `pub fn one() {}\n${'\n'.repeat(10)}`;
const library = (statement) => `${TOP}pub fn two() -> u8 {\n    ${statement}\n}\n`;
const newPull = () =>
  new PullRequest({
    start: { 'Cargo.toml': '[package]\nname = "a"\nversion = "0.1.0"\nedition = "2021"\n', 'src/lib.rs': library('1') },
    change: { 'src/lib.rs': library('return 2;') },
    meanwhile: { 'src/lib.rs': `//! Three\n//! new\n//! lines.\n${library('1')}` },
  });

async function forkRun(pull) {
  const env = { ...pull.env({ fork: true }), GITHUB_REPOSITORY: 'owner/repo' };
  const step = await runAction({ workspace: pull.checkOut(), env, inputs: inputsOf('fork-check.yml') });
  return step.readJson('lintpin/clippy.json');
}

async function publish(pull, report, { trigger = {}, workspace = tempFolder(), prepare = undefined } = {}) {
  const github = await FakeGitHub.start(pull);
  prepare?.(github);
  const workflow_run = {
    head_sha: pull.head,
    head_branch: 'topic',
    head_repository: { full_name: 'fork/repo' },
    pull_requests: [],
    ...trigger,
  };
  writeFiles(workspace, { 'lintpin/clippy.json': JSON.stringify(report) });
  const step = await runAction({
    workspace,
    env: { ...eventEnv('workflow_run', pull.base, 'refs/heads/main', { workflow_run }), ...github.env },
    inputs: { ...inputsOf('fork-publish.yml'), 'github-token': TOKEN },
  });
  return { ...step, github, writes: github.count(/^(?!GET)/) };
}

describeWith('cargo clippy --version')("the two example workflows, on a fork's pull request", () => {
  const pull = newPull();
  let report;
  beforeAll(async () => (report = await forkRun(pull)));

  test('the report names its commit and pull request', () => {
    expect(report).toMatchObject({ version: 1, commit: pull.merge, pullRequest: { number: 7, head: pull.head } });
    expect(report.findings).toMatchObject([{ path: 'src/lib.rs', line: 16 }]);
  });

  test.each([
    ['no checkout', () => tempFolder()],
    ['the default branch on disk', () => pull.checkOut(pull.base)],
  ])("publish on the head's lines with %s", async (_, checkOut) => {
    const { status, github } = await publish(pull, report, { workspace: checkOut() });
    expect(status).toBe(0);
    expect(github.checkRuns).toMatchObject([{ name: 'clippy', head_sha: pull.head, conclusion: 'success' }]);
    expect(github.comments).toMatchObject([{ path: 'src/lib.rs', line: 13 }]);
    expect(github.applySuggestions()).toEqual({ 'src/lib.rs': library('2') });
    expect(github.conversation).toMatchObject([
      { body: expect.stringContaining(`/blob/${pull.merge}/src/lib.rs#L16`) },
    ]);
  });

  test("annotate the head's line, and keep the fork's failure", async () => {
    const findings = report.findings.map((finding) => ({ ...finding, fixes: undefined }));
    const { status, github } = await publish(pull, { ...report, passed: false, findings });
    expect([status, github.checkRuns[0].conclusion]).toEqual([1, 'failure']);
    expect(github.annotations).toMatchObject([{ path: 'src/lib.rs', start_line: 13 }]);
  });

  test.each([
    ['another head', () => ({ pullRequest: { number: 7, head: pull.base } }), {}],
    ['another pull request', () => ({ pullRequest: { number: 8, head: pull.head } }), {}],
    ['another commit', () => ({ commit: pull.base }), {}],
    ['an older commit', () => ({ commit: git(pull.origin, 'rev-parse', `${pull.head}~`) }), {}],
    ['an unknown commit', () => ({ commit: 'a'.repeat(40) }), {}],
    ['another commit and no pull request', () => ({ commit: pull.base, pullRequest: undefined }), {}],
    ['a path as its commit', () => ({ commit: '../../x' }), {}],
    ['a number that none has', () => ({ pullRequest: { number: -7.5, head: pull.head } }), {}],
    ["the same commit in someone else's pull request", () => ({}), { head_repository: { full_name: 'other/repo' } }],
  ])('refuse a report that names %s', async (_, claims, trigger) => {
    const { status, writes, annotations } = await publish(pull, { ...report, ...claims() }, { trigger });
    expect([status, writes]).toEqual([1, 0]);
    expect(annotations).toMatchObject([{ message: expect.stringContaining('so nothing is published') }]);
  });

  test('publish nothing when the pull request cannot be confirmed, and name the permission', async () => {
    const { status, writes, log } = await publish(pull, report, { prepare: (it) => it.fail(/^GET .pulls/, REFUSED) });
    expect([status, writes]).toEqual([0, 0]);
    expect(log).toContain('could not be confirmed: the token needs "pull-requests: read"');
  });

  test('post only the check run after a newer push', async () => {
    const moving = newPull();
    const [stale, head] = [await forkRun(moving), moving.head];
    moving.push({ other: '' });
    const { status, github, writes, log } = await publish(moving, stale, { trigger: { head_sha: head } });
    expect([status, writes, github.checkRuns[0].head_sha]).toEqual([0, 1, head]);
    expect(log).toContain('No comment was posted: the pull request has a newer commit');
  });
});

test('a report about another commit gets no check run on other events either', async () => {
  const pull = newPull();
  const github = await FakeGitHub.start(pull);
  const saved = JSON.stringify({ version: 1, commit: pull.head, passed: true, checks: [], findings: [] });
  const { log } = await runAction({
    workspace: tempFolder({ 'old.json': saved }),
    env: { ...eventEnv('push', pull.base, 'refs/heads/main', {}), ...github.env },
    inputs: { 'input-file': 'old.json', 'check-run': true, 'github-token': TOKEN },
  });
  expect([github.checkRuns, log]).toEqual([[], expect.stringContaining('is about another commit')]);
});
