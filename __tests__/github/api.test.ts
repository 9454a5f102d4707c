import { expect, test } from '@jest/globals';
import { GitHubApi } from '../../src/github/api.js';
import { explainFault } from '../../src/github/faults.js';
import { FakeGitHub, REFUSED, TOKEN } from '../support/fake-github.js';

const COMMENTS = '/pulls/7/comments';
const limit = (status, headers, message = 'You have exceeded a secondary rate limit') => ({
  status,
  headers,
  body: { message },
});

async function connect(options = {}) {
  const github = await FakeGitHub.start();
  const access = { env: github.env, token: TOKEN, signal: new AbortController().signal, patience: 5000, ...options };
  const api = await GitHubApi.connect(access);
  return { github, api, failure: () => api.list(COMMENTS).catch((error) => explainFault(error, 'x: write')) };
}

test.each([
  ['502', { status: 502 }],
  ['a dropped connection', 'drop'],
  ['a page that is not JSON', { headers: { 'content-type': 'text/html' } }],
  ['403 with retry-after', limit(403, { 'retry-after': '0' })],
  ['429 with retry-after', limit(429, { 'retry-after': '0' })],
  ['a used-up quota that resets soon', limit(403, { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': '1' })],
])('tries again after %s', async (_, answer) => {
  const { github, api } = await connect();
  github.fail(/./, answer, { times: 1 });
  expect(await api.list(COMMENTS)).toEqual([]);
  expect(github.requests).toHaveLength(2);
});

test.each([
  [REFUSED, 1, 'the token needs "x: write" (GitHub answered 403: Resource not accessible by integration)'],
  [
    { status: 404 },
    1,
    'GitHub answered 404 to GET /repos/owner/repo/pulls/7/comments, so that does not exist or the token cannot see it',
  ],
  [{ status: 422, body: { message: 'No', errors: ['a\nb', { field: 'c' }] } }, 1, 'GitHub answered 422: No; a b; c'],
  [{ status: 401, body: { message: `Bad ${TOKEN}` } }, 1, 'GitHub answered 401: Bad ***'],
  [{ status: 503 }, 3, 'GitHub answered 503'],
  [limit(429, { 'retry-after': '0' }, 'Slow'), 3, "GitHub's rate limit was reached (429: Slow)"],
  [limit(403, { 'retry-after': '3600' }, 'Slow'), 1, "GitHub's rate limit was reached (403: Slow)"],
  [
    limit(403, { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': '9999999999' }, 'Slow'),
    1,
    "GitHub's rate limit was reached (403: Slow)",
  ],
  [limit(422, {}, 'was submitted too quickly'), 1, "GitHub's rate limit was reached (422: was submitted too quickly)"],
])('gives up on %j after %i requests', async (answer, requests, phrase) => {
  const { github, failure } = await connect();
  github.fail(/./, answer);
  expect(await failure()).toBe(phrase);
  expect(github.requests).toHaveLength(requests);
});

test('gives up on a server that is silent or gone', async () => {
  const silent = await connect({ timeout: 100 });
  silent.github.fail(/./, 'hang');
  expect(await silent.failure()).toBe('GitHub did not answer within 0.1 s');
  const gone = await connect();
  await gone.github.close();
  expect(await gone.failure()).toMatch(/^GitHub could not be reached \(.*ECONNREFUSED/);
});

test.each(['hang', limit(429, { 'retry-after': '3600' })])('stops when told to, during %j', async (answer) => {
  const { github, failure } = await connect({ signal: AbortSignal.timeout(500), patience: Infinity });
  github.fail(/./, answer);
  expect(await failure()).toBe('the wait for GitHub was cut short');
});

test('has no address of its own to fall back on', async () => {
  const access = { env: { GITHUB_REPOSITORY: 'owner/repo' }, token: TOKEN, signal: new AbortController().signal };
  await expect(GitHubApi.connect(access)).rejects.toThrow('GITHUB_API_URL is not set');
});
