import { expect, test } from '@jest/globals';
import { micromark } from 'micromark';
import { gfm, gfmHtml } from 'micromark-extension-gfm';
import { publishComment } from '../../../src/outputs/github/comment.js';
import { runAction } from '../../support/action.js';
import { FakeGitHub, REFUSED, TOKEN } from '../../support/fake-github.js';
import { tempFolder } from '../../support/folders.js';
import { numbered, PullRequest } from '../../support/git.js';
import { stage, warning } from '../../support/pull-requests.js';

const newPull = () => new PullRequest({ start: { 'a.c': numbered(9) }, change: { 'a.c': numbered(9, { 2: 'x' }) } });
const pull = newPull();
const one = warning({ path: 'a.c', line: 2 });

test('each step of a job keeps one comment, edited in place and linked to the run', async () => {
  const github = await FakeGitHub.start(pull);
  const workspace = pull.checkOut();
  const job = async (id, ...messages) => {
    const env = { ...pull.env(), ...github.env, GITHUB_RUN_ID: id, RUNNER_TEMP: tempFolder() };
    for (const message of messages) {
      const command = `echo "${message && `a.c:2:1: warning: ${message}`}"`;
      await runAction({ workspace, env, inputs: { command, comment: true, 'github-token': TOKEN } });
    }
    return github.conversation.map(({ body }) => body);
  };
  expect(await job('1', '')).toEqual([]);
  expect(await job('2', 'first', 'second')).toEqual([
    expect.stringMatching(/1 warning[^]*a\.c#L2.*first[^]*\/actions\/runs\/2\)/),
    expect.stringContaining('second'),
  ]);
  expect(await job('3', '', 'third')).toEqual([
    expect.stringMatching(/passed: no findings[^]*\/actions\/runs\/3\)/),
    expect.stringContaining('third'),
  ]);
});

test('is short, with what blocks first', async () => {
  const { github, publishing } = await stage(pull);
  const many = Array.from({ length: 500 }, () => warning({ ...one, message: 'long '.repeat(900) }));
  await publishComment(publishing([...many, warning({ level: 'error', blocking: true, message: 'Broken' })]));
  const [{ body }] = github.conversation;
  expect(body.match(/^- .*/gm)).toEqual([expect.stringContaining('Broken'), ...Array(9).fill(expect.any(String))]);
  expect([body.length < 4000, body.includes('And 491 more findings.')]).toEqual([true, true]);
});

test("a tool's text mentions nobody and nothing", async () => {
  const { github, publishing } = await stage(pull);
  const texts = [
    '@team see #1',
    '`a` @team `b',
    '`` ` @team',
    'GH-1 o/r#1',
    'https://github.com/o/r/issues/1',
    '&#64;team',
  ];
  const url = 'https://github.com/o/r/issues/1';
  const findings = texts.map((text) => warning({ path: text, message: text, rule: text, url }));
  await publishComment(publishing(findings, { name: '@team', leg: '#1' }));
  const html = micromark(github.conversation[0].body, { extensions: [gfm()], htmlExtensions: [gfmHtml()] });
  const outsideCode = html.replace(/<code>.*?<\/code>|href="http:..127.*?"/g, '');
  expect(outsideCode).not.toMatch(/@|#\d|gh-\d|issues/i);
  expect(html.match(/<li>/g)).toHaveLength(texts.length);
});

test("leaves a person's copy of its marker alone, and writes nothing that has not changed", async () => {
  const { github, publishing } = await stage(pull);
  await publishComment(publishing([one]));
  await publishComment(publishing([one]));
  expect(github.count(/^(?:POST|PATCH)/)).toBe(1);
  github.conversation[0].user = { login: 'someone', type: 'User' };
  await publishComment(publishing([one]));
  expect([github.conversation.length, github.count(/^PATCH/)]).toEqual([2, 0]);
});

test('is not posted twice when the answer is lost', async () => {
  const { github, publishing } = await stage(pull);
  github.fail(/^POST/, 'drop', { times: 1, arrives: true });
  await publishComment(publishing([one]));
  expect(github.conversation).toHaveLength(1);
});

test('says why a step failed without findings', async () => {
  const { github, publishing } = await stage(pull);
  const failed = publishing([], { passed: false });
  Object.assign(failed.outcome.checks[0], { status: 'failed', reason: 'exited with 3' });
  await publishComment(failed);
  expect(github.conversation[0].body).toContain('- lint: exited with 3');
});

test('is not overwritten by the run of an older commit', async () => {
  const moving = newPull();
  const { github, log, publishing } = await stage(moving);
  moving.push({ b: '' });
  await publishComment(publishing([one]));
  expect([github.conversation, log.lines]).toEqual([[], [expect.stringContaining('has a newer commit')]]);
});

test('names the permission that it lacks', async () => {
  const { github, log, publishing } = await stage(pull, { event: { fork: true } });
  github.fail(/^POST/, REFUSED);
  await publishComment(publishing([one]));
  expect(log.lines).toEqual([expect.stringMatching(/needs "pull-requests: write".*read-only token/)]);
});
