import { expect, test } from '@jest/globals';
import { publishCheckRun } from '../../../src/outputs/github/check-run.js';
import { REFUSED, TOKEN } from '../../support/fake-github.js';
import { numbered, PullRequest } from '../../support/git.js';
import { stage, warning } from '../../support/pull-requests.js';

const pull = new PullRequest({
  start: { a: numbered(200) },
  change: { a: numbered(200, { 100: 'x' }) },
  meanwhile: { a: 'base\n'.repeat(5) + numbered(200) },
});
const many = Array.from({ length: 120 }, (_, index) => warning({ path: 'a', line: index + 6 }));
const headLines = many.map((_, index) => index + 1);

async function publish(findings, { prepare = undefined, staging = {}, ...options } = {}) {
  const { github, log, publishing } = await stage(pull, staging);
  prepare?.(github);
  return { github, log, delivered: await publishCheckRun(publishing(findings, options), findings) };
}

test('annotates every finding on its head line, 50 a request', async () => {
  const { github, delivered } = await publish(many, { leg: 'linux, stable', passed: false });
  expect(github.checkRuns).toMatchObject([
    { name: 'lint (linux, stable)', head_sha: pull.head, status: 'completed', conclusion: 'failure' },
  ]);
  expect(github.annotations.map((one) => one.start_line)).toEqual(headLines);
  expect([github.requests.length, delivered.size]).toEqual([3, 120]);
  expect(github.checkRuns[0].output.summary).toContain(`/blob/${pull.merge}/a#L6`);
});

test('reports a clean run', async () => {
  const { github } = await publish([]);
  expect(github.checkRuns).toMatchObject([{ name: 'lint', conclusion: 'success', output: { title: 'no findings' } }]);
});

test("keeps within GitHub's rules, and leaves what has no place to the log", async () => {
  const placed = [
    warning({ path: 'a', line: 6, column: 2, endLine: 6, endColumn: 5, level: 'error' }),
    warning({ path: 'a', line: 6, column: 4, endLine: 8, endColumn: 2, level: 'notice' }),
    warning({ path: 'a', message: `leaked ${TOKEN}` }),
    ...many.map((one) => ({ ...one, rule: '😀'.repeat(300), message: '😀'.repeat(40_000) })),
  ];
  const { github, delivered } = await publish([...placed, warning(), warning({ path: 'a', line: 2 })]);
  expect([...delivered]).toEqual(placed);
  expect(github.annotations.slice(0, 3)).toMatchObject([
    { start_line: 1, end_line: 1, start_column: 2, annotation_level: 'failure' },
    { start_line: 1, end_line: 3, annotation_level: 'notice' },
    { start_line: 1, message: 'leaked ***' },
  ]);
  expect(JSON.stringify(github.requests)).not.toContain(TOKEN);
});

test.each([
  [/^POST/, true],
  [/^POST/, false],
  [/^PATCH/, true],
  [/^PATCH/, false],
])('sends nothing twice when the answer to %s is lost (arrived: %s)', async (pattern, arrives) => {
  const { github, delivered } = await publish(many, {
    prepare: (it) => it.fail(pattern, 'drop', { times: 1, arrives }),
  });
  expect(github.checkRuns).toHaveLength(1);
  expect(github.annotations.map((one) => one.start_line)).toEqual(headLines);
  expect(delivered.size).toBe(120);
});

test('is complete even when it breaks off, and returns just what arrived', async () => {
  const { github, log, delivered } = await publish(many, {
    prepare: (it) => it.fail(/^PATCH/, { status: 500 }, { skip: 1 }),
  });
  expect([...delivered]).toEqual(many.slice(0, 100));
  expect(github.checkRuns[0].status).toBe('completed');
  expect(log.lines).toEqual([
    'The check run stopped after 100 annotations, so the log annotates instead: GitHub answered 500.',
  ]);
});

test('names the permission, and why a fork lacks it', async () => {
  const { log, delivered } = await publish(many, {
    prepare: (it) => it.fail(/./, REFUSED),
    staging: { event: { fork: true } },
  });
  expect(delivered.size).toBe(0);
  expect(log.lines).toEqual([expect.stringMatching(/needs "checks: write".* from a fork only gets a read-only token/)]);
});

test.each([
  ['no request is lost', 0, 3000],
  ['a request is repeated', 1, 2950],
])('makes 60 writes at most, best findings first, when %s', async (_, times, count) => {
  const flood = Array.from({ length: 4000 }, (_, index) => warning({ path: 'a', line: 6, message: `m${index}` }));
  const { github, log, delivered } = await publish(flood, { prepare: (it) => it.fail(/^PATCH/, 'drop', { times }) });
  expect(github.count(/^(?:POST|PATCH)/)).toBe(60);
  expect([...delivered]).toEqual(flood.slice(0, count));
  expect(log.lines).toEqual([expect.stringContaining(`leaves out ${(4000 - count).toLocaleString('en')} findings`)]);
});

test.each([
  [404, 'Not Found', /404: Not Found to POST \S+check-runs, so that does not exist or the token cannot see it/],
  [403, 'Repository was archived so is read-only.', /403: Repository was archived/],
])('does not blame a permission for %i %s', async (status, message, reason) => {
  const { log } = await publish([], { prepare: (it) => it.fail(/./, { status, body: { message } }) });
  expect(log.lines).toEqual([expect.stringMatching(reason)]);
  expect(log.lines[0]).not.toContain('needs');
});

test.each([{ signal: AbortSignal.abort() }, { token: undefined }])('sends nothing with %j', async (options) => {
  const { github, log } = await publish(many, options);
  expect([github.requests.length, log.lines.length]).toEqual([0, 1]);
});

test('stays off the pull request when its code was not checked', async () => {
  const { github } = await publish(many, { staging: { revision: pull.base, event: { name: 'pull_request_target' } } });
  expect(github.checkRuns[0].head_sha).toBe(pull.base);
});
