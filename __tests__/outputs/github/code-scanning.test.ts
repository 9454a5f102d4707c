import { expect, test } from '@jest/globals';
import { randomBytes } from 'node:crypto';
import { uploadSarif } from '../../../src/outputs/github/code-scanning.js';
import { REFUSED, TOKEN } from '../../support/fake-github.js';
import { eventEnv, PullRequest } from '../../support/git.js';
import { stage } from '../../support/pull-requests.js';

const pull = new PullRequest({ start: { a: '' }, change: { b: '' } });
const sarifWith = (text) => ({ version: '2.1.0', runs: [{ results: [{ message: { text } }] }] });
const SARIF = JSON.stringify(sarifWith(`é ${TOKEN}`));

test.each([
  ['pull_request', 'merge', 'refs/pull/7/merge'],
  ['pull_request', 'head', 'refs/pull/7/head'],
  ['pull_request_target', 'merge', 'refs/pull/7/merge'],
  ['pull_request_target', 'head', 'refs/pull/7/head'],
  ['pull_request_target', 'base', 'refs/heads/main'],
])('on %s, files the %s commit under %s', async (name, commit, ref) => {
  const { github, log, publishing } = await stage(pull, { revision: pull[commit], event: { name } });
  await uploadSarif(publishing([]), SARIF);
  expect(github.uploads).toEqual([{ commit_sha: pull[commit], ref, log: sarifWith('é ***') }]);
  expect(log.lines).toEqual([`Code scanning accepted the SARIF for ${ref}.`]);
});

test('polls until processing ends, and shows its errors', async () => {
  const { github, log, publishing } = await stage(pull);
  github.fail(/^GET/, { status: 404 }, { times: 1 });
  github.processing = [
    { processing_status: 'pending' },
    { processing_status: 'failed', errors: ['no\nlocation', 'bad URI'] },
  ];
  await uploadSarif(publishing([]), SARIF);
  expect(log.lines).toEqual(['Code scanning could not process the SARIF: no location; bad URI']);
});

test.each([
  ['a broken run', { coverage: 'broken' }, () => SARIF, /lint did not finish/],
  ['a file without runs', {}, () => '{"runs":[]}', /no check looked at all of the code/],
  ['a file over the limit', {}, () => JSON.stringify(sarifWith(randomBytes(10_100_000).toString('base64'))), /10 MB/],
  [
    'a commit of another ref',
    { env: eventEnv('push', pull.base, 'refs/heads/main', {}) },
    () => SARIF,
    /not that of refs\/heads\/main/,
  ],
])('does not upload %s', async (_, options, sarif, reason) => {
  const { github, log, publishing } = await stage(pull);
  await uploadSarif(publishing([], options), sarif());
  expect(github.requests).toEqual([]);
  expect(log.lines).toEqual([expect.stringMatching(reason)]);
});

test.each([
  [/^POST/, /^SARIF was not uploaded: the token needs "security-events: write"/],
  [/^GET/, /^SARIF was uploaded, but its result is not known/],
])('says in one line that %s was refused', async (pattern, line) => {
  const { github, log, publishing } = await stage(pull);
  github.fail(pattern, REFUSED);
  await uploadSarif(publishing([]), SARIF);
  expect(log.lines).toEqual([expect.stringMatching(line)]);
});
