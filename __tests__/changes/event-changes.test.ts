import { describe, expect, test } from '@jest/globals';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { NO_CHANGES } from '../../src/common/constants.js';
import { FakeGitHub, REFUSED, TOKEN } from '../support/fake-github.js';
import { tempFolder } from '../support/folders.js';
import { checkOut, commit, cutOff, eventEnv, git, newRepository, numbered, PullRequest } from '../support/git.js';
import { changedLines, changesIn, recordingLog } from '../support/pull-requests.js';

const FIVE_LINES = 'base\n'.repeat(5);
/** A deadline that no test lives to see. */
const NEVER = 3_600_000;
const ZEROS = '0'.repeat(40);
const other = (text) => text.replaceAll('line', 'row');
const manyFiles = (count) => Object.fromEntries(Array.from({ length: count }, (_, index) => [`many/${index}`, 'x\n']));

const pull = new PullRequest({
  start: { a: numbered(30), 'old é': other(numbered(30)), untouched: numbered(3), gone: 'gone\n' },
  change: {
    a: numbered(30, { 20: 'edited' }),
    'old é': other(numbered(30, { 4: 'edited' })),
    added: 'new\n',
    gone: null,
  },
  meanwhile: { a: FIVE_LINES + numbered(30), 'old é': null, 'moved é': other(numbered(30)), 'base only': 'x\n' },
});

function withoutGit(workspace) {
  rmSync(join(workspace, '.git'), { recursive: true });
  return workspace;
}

async function withApi(source, workspace, env, request = {}) {
  const github = await FakeGitHub.start(source);
  request.prepare?.(github);
  const changes = await changesIn(workspace, { env: { ...env, ...github.env }, token: TOKEN, ...request });
  return { ...changes, github };
}

describe('a pull request', () => {
  test.each([
    ['a shallow merge checkout', () => pull.checkOut(), false],
    ['a full one', () => pull.checkOut(pull.merge, 0), false],
    ['one that cannot fetch', () => cutOff(pull.checkOut()), true],
    ['a download without git', () => withoutGit(pull.checkOut()), true],
  ])('is placed in %s', async (_, workspace, needsApi) => {
    const changes = await withApi(pull, workspace(), pull.env());
    expect(changedLines(changes, 'a')).toEqual([25]);
    expect(changedLines(changes, 'moved é')).toEqual([4]);
    expect(changedLines(changes, 'added', 1)).toEqual([1]);
    expect(changes.diff.paths).toEqual(expect.arrayContaining(['a', 'added', 'gone', 'moved é']));
    expect(changes.diff.nearness({ path: 'base only', line: 1 })).toBe('elsewhere');
    expect(changes.github.requests.length > 0).toBe(needsApi);

    const range = { path: 'a', line: 25, column: 2, endLine: 26, endColumn: 3 };
    expect(changes.toHead(range)).toEqual({ ...range, line: 20, endLine: 21 });
    expect(changes.toHead({ path: 'a', line: 5, column: 1 })).toEqual({ path: 'a' });
    expect(changes.toHead({ path: 'moved é', line: 4 })).toEqual({ path: 'old é', line: 4 });
    expect(changes.toHead({ path: 'base only', line: 1 })).toEqual({});
    expect(changes.toHead({ path: 'untouched', line: 2 })).toEqual({ path: 'untouched', line: 2 });
  });

  test.each([
    ['pull_request', (workspace) => workspace],
    ['pull_request', cutOff],
    ['pull_request', withoutGit],
    ['pull_request_target', (workspace) => workspace],
  ])('keeps its lines when %s checks out the head (%#)', async (name, alter) => {
    const changes = await withApi(pull, alter(pull.checkOut(pull.head)), pull.env({ name }));
    expect(changedLines(changes, 'a')).toEqual([20]);
    expect(changes.toHead({ path: 'a', line: 20 }).line).toBe(20);
  });

  test('has no diff when pull_request_target checks out the base', async () => {
    const changes = await changesIn(pull.checkOut(pull.base), { env: pull.env({ name: 'pull_request_target' }) });
    expect(changes).toMatchObject({ whyNoDiff: expect.stringContaining('checked out') });
    expect(changes.diff).toBeUndefined();
  });

  test('follows a commit that an earlier step made on the head', async () => {
    const workspace = pull.checkOut(pull.head);
    commit(workspace, { a: `header\n${numbered(30, { 20: 'edited' })}` });
    const changes = await changesIn(workspace, { env: pull.env() });
    expect(changedLines(changes, 'a')).toEqual([21]);
    expect(changes.toHead({ path: 'a', line: 21 }).line).toBe(20);
  });

  test('uses the commits it was run for when the branch has moved on', async () => {
    const moving = new PullRequest({ start: { a: numbered(30) }, change: { a: numbered(30, { 2: 'x' }) } });
    const [workspace, env] = [cutOff(moving.checkOut()), moving.env()];
    moving.push({ a: numbered(30, { 9: 'x' }) });
    expect(changedLines(await withApi(moving, workspace, env), 'a')).toEqual([2]);
  });
});

describe('a push', () => {
  const origin = newRepository({ a: numbered(30), b: numbered(3) });
  git(origin, 'branch', 'topic');
  for (let count = 0; count < 25; count++) commit(origin, { b: `${count}\n` });
  git(origin, 'checkout', '--quiet', 'topic');
  const overwritten = commit(origin, { a: numbered(30, { 1: 'x' }) });
  git(origin, 'reset', '--quiet', '--hard', 'HEAD~');
  const first = commit(origin, { a: numbered(30, { 5: 'x' }) });
  commit(origin, { a: numbered(30, { 5: 'x', 10: 'x' }) });
  const tip = commit(origin, { a: numbered(30, { 5: 'x', 10: 'x', 15: 'x' }) });
  const push = (payload, branch = 'topic') => eventEnv('push', tip, `refs/heads/${branch}`, payload);

  describe.each([
    ['git', (workspace) => workspace],
    ['the API', cutOff],
  ])('through %s', (source, alter) => {
    test.each([
      ['of two commits', push({ before: first }), undefined, [10, 15]],
      ['of a new branch', push({ before: ZEROS }), undefined, [5, 10, 15]],
      ['with force', push({ before: overwritten, forced: true }), undefined, [5, 10, 15]],
      [
        'to a merge queue',
        eventEnv('merge_group', tip, 'refs/heads/q', { merge_group: { base_sha: first } }),
        undefined,
        [10, 15],
      ],
      ['with base: main', push({ before: first }), 'main', [5, 10, 15]],
      ['with base: origin/main', eventEnv('schedule', tip, 'refs/heads/topic', {}), 'origin/main', [5, 10, 15]],
      ['with base: HEAD~1', push({ before: first }), 'HEAD~1', [15]],
    ])('%s', async (_, env, base, lines) => {
      const changes = await withApi({ origin }, alter(checkOut(origin, tip)), env, { base });
      expect(changedLines(changes, 'a')).toEqual(lines);
      expect(changes.diff.paths).toEqual(['a']);
      expect(changes.github.requests.length > 0).toBe(source === 'the API');
    });
  });

  test('with force to the default branch starts where the old tip forked off', async () => {
    const env = push({ before: overwritten, forced: true }, 'main');
    expect(changedLines(await changesIn(checkOut(origin, tip, 0), { env }), 'a')).toEqual([5, 10, 15]);
    // A server does not deepen the history of a commit that no ref leads to.
    expect(changedLines(await withApi({ origin }, checkOut(origin, tip), env), 'a')).toEqual([5, 10, 15]);
  });

  test('with a base that does not exist has no diff', async () => {
    const changes = await withApi({ origin }, checkOut(origin, tip), push({}), { base: 'nope' });
    expect(changes.whyNoDiff).toMatch(/^"nope" is not a branch, tag or commit/);
  });

  test.each([
    eventEnv('schedule', tip, 'refs/heads/main', {}),
    eventEnv('push', tip, 'refs/tags/v1', { before: ZEROS }),
    push({ before: ZEROS }, 'main'),
    { GITHUB_EVENT_NAME: 'pull_request', GITHUB_EVENT_PATH: join(origin, 'a') },
  ])('or another event without a change has no diff to miss (%#)', async (env) => {
    expect(await changesIn(origin, { env })).toBe(NO_CHANGES);
  });
});

describe('a diff that cannot be had whole', () => {
  test('is paged up to 3,000 files, and absent beyond', async () => {
    const large = new PullRequest({ start: { a: '' }, change: manyFiles(250) });
    expect((await withApi(large, cutOff(large.checkOut()), large.env())).diff.paths).toHaveLength(250);
    large.push(manyFiles(3001));
    const changes = await withApi(large, cutOff(large.checkOut()), large.env());
    expect(changes.diff).toBeUndefined();
    expect(changes.whyNoDiff).toMatch(/^git fetch failed .*, and GitHub lists only the first 3,000 changed files$/);
  });

  test('is absent for a push of 300 files', async () => {
    const origin = newRepository({ a: '' });
    const before = git(origin, 'rev-parse', 'HEAD');
    const tip = commit(origin, manyFiles(301));
    const env = eventEnv('push', tip, 'refs/heads/main', { before });
    expect((await withApi({ origin }, cutOff(checkOut(origin, tip)), env)).whyNoDiff).toMatch(
      /first 300 changed files/,
    );
  });

  test('is absent without the patch of an edited text, but not of a new, binary or moved file', async () => {
    const start = { a: numbered(900), image: '\0a', from: other(numbered(9)) };
    const large = new PullRequest({
      start,
      change: { new: 'x\n'.repeat(900), image: '\0b', from: null, to: start.from },
    });
    const changes = await withApi(large, cutOff(large.checkOut()), large.env());
    expect([changedLines(changes, 'new', 2), changedLines(changes, 'to')]).toEqual([[1, 2], []]);
    large.push({ a: other(numbered(900)) });
    expect((await withApi(large, cutOff(large.checkOut()), large.env())).whyNoDiff).toMatch(
      /leaves out the diff of a$/,
    );
  });

  test('names the permission, and warns of shifted lines', async () => {
    const log = recordingLog();
    const prepare = (github) => github.fail(/./, REFUSED);
    const changes = await withApi(pull, cutOff(pull.checkOut()), pull.env(), { prepare, log });
    expect(changes.whyNoDiff).toContain('the token needs "pull-requests: read"');
    expect(log.lines).toEqual([expect.stringMatching(/^Annotations may be off .*"contents: read"/)]);
  });

  test('costs no request and no log line without a checkout', async () => {
    const log = recordingLog();
    const changes = await withApi(pull, tempFolder(), pull.env(), { log });
    expect([changes.whyNoDiff, changes.github.requests, log.lines]).toEqual(['there is no git checkout', [], []]);
  });

  test.each([
    ['stalls', 'hang', 100, /git fetch took too long/],
    ['asks for a password', { status: 401, headers: { 'www-authenticate': 'Basic' } }, NEVER, /git fetch failed/],
  ])('comes from the API when the remote %s', async (_, answer, fetch, reason) => {
    const github = await FakeGitHub.start(pull);
    github.fail(/repo\.git/, answer);
    const workspace = pull.checkOut();
    git(workspace, 'remote', 'set-url', 'origin', `${github.url}/repo.git`);
    const env = { ...pull.env(), ...github.env };
    const deadlines = { fetch, api: NEVER };
    expect(changedLines(await changesIn(workspace, { env, token: TOKEN, deadlines }), 'a')).toEqual([25]);
    expect((await changesIn(workspace, { env, deadlines })).whyNoDiff).toMatch(reason);
  });

  test('is given up when the API stalls too', async () => {
    const prepare = (github) => github.fail(/./, 'hang');
    const changes = await withApi(pull, cutOff(pull.checkOut()), pull.env(), {
      prepare,
      deadlines: { fetch: NEVER, api: 100 },
    });
    expect(changes.whyNoDiff).toMatch(/the wait for GitHub was cut short$/);
  });
});
