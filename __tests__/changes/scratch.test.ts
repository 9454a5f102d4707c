import { expect, test } from '@jest/globals';
import { appendFileSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { places, runAction } from '../support/action.js';
import { tempFolder } from '../support/folders.js';
import { commit, git, newRepository, numbered, PullRequest } from '../support/git.js';

const pull = new PullRequest({
  start: { 'a.c': numbered(30) },
  change: { 'a.c': numbered(30, { 20: 'edited' }) },
  meanwhile: { other: 'x\n' },
});
const origin = pathToFileURL(pull.origin).href;
git(pull.origin, 'config', 'uploadpack.allowFilter', 'true');

const LINT = "printf 'a.c:3:1: warning: old\\na.c:20:1: warning: new\\n'";

/** Every file of `.git`, with its content and its time. */
function snapshot(workspace) {
  const folder = join(workspace, '.git');
  return readdirSync(folder, { recursive: true }).map((name) => {
    const stats = statSync(join(folder, name));
    return [name, stats.mtimeMs, stats.isFile() && readFileSync(join(folder, name), 'base64')];
  });
}

function filtered(workspace, command = LINT, env = {}) {
  return runAction({ workspace, env: { ...pull.env(), ...env }, inputs: { command, filter: 'changed-lines' } });
}

function partialClone() {
  const folder = newRepository();
  git(folder, 'remote', 'add', 'origin', origin);
  git(folder, 'fetch', '--quiet', '--filter=blob:none', '--depth=1', 'origin', pull.merge);
  git(folder, 'checkout', '--quiet', '--detach', pull.merge);
  return folder;
}

/** As actions/checkout keeps its credentials: in another file, which only this `.git` includes. */
function withConditionalSettings(settings) {
  const workspace = pull.checkOut();
  const file = join(tempFolder({ settings }), 'settings');
  appendFileSync(join(workspace, '.git/config'), `[includeIf "gitdir:${workspace}/.git"]\n  path = ${file}\n`);
  return workspace;
}

test.each([
  ['the default checkout', () => pull.checkOut()],
  ['a shallow checkout of the head', () => pull.checkOut(pull.head)],
  ['a head with two commits', () => pull.checkOut(pull.head, 2)],
  ['a whole head that lacks the base', () => pull.checkOut(pull.head, 0)],
  ['a partial clone', partialClone],
])('finds the diff and leaves .git as it was, in %s', async (_, checkOut) => {
  const workspace = checkOut();
  const before = snapshot(workspace);
  const temp = tempFolder();
  const step = await filtered(workspace, LINT, { RUNNER_TEMP: temp });
  expect(places(step.annotations)).toEqual(['a.c:20']);
  expect(snapshot(workspace)).toEqual(before);
  expect(readdirSync(temp).filter((name) => name.includes('git'))).toEqual([]);
});

test('works in a linked work tree', async () => {
  const main = pull.checkOut();
  const workspace = join(tempFolder(), 'linked');
  git(main, 'worktree', 'add', '--quiet', '--detach', workspace);
  const before = snapshot(main);
  expect(places((await filtered(workspace)).annotations)).toEqual(['a.c:20']);
  expect(snapshot(main)).toEqual(before);
});

test("lets the command fetch while lintpin's own fetch is under way", async () => {
  const workspace = pull.checkOut();
  const signals = tempFolder({
    // Serves lintpin's fetch, and holds its pack back until the command's fetch is over.
    hold: '#!/bin/sh\ncd "$(dirname "$0")"; touch waiting; until [ -e fetched ]; do sleep 0.05; done; cd - >/dev/null; exec "$@"\n',
  });
  const server = `git -c uploadpack.packObjectsHook='sh ${signals}/hold' upload-pack`;
  git(workspace, 'config', 'remote.origin.uploadpack', server);
  const command = [
    `until [ -e ${signals}/waiting ]; do sleep 0.05; done`,
    `git fetch -q --unshallow ${origin} main ${pull.merge}; code=$?; touch ${signals}/fetched; exit $code`,
    LINT,
  ].join('\n');
  const step = await filtered(workspace, command);
  expect([step.status, places(step.annotations)]).toEqual([0, ['a.c:20']]);
  expect(git(workspace, 'merge-base', 'HEAD', pull.base)).toBe(pull.base);
});

test('fetches with the settings that only the checkout includes', async () => {
  const workspace = withConditionalSettings(`[url "${origin}"]\n  insteadOf = "alias \\"x\\":"\n`);
  git(workspace, 'remote', 'set-url', 'origin', 'alias "x":');
  expect(places((await filtered(workspace)).annotations)).toEqual(['a.c:20']);
});

test('sends each credential once', async () => {
  const seen = [];
  const server = createServer((request, response) => {
    seen.push(request.headersDistinct);
    response.writeHead(500).end();
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const url = `http://127.0.0.1:${server.address().port}/`;
  const workspace = withConditionalSettings(`[http "${url}"]\n  extraheader = X-Local: one\n`);
  git(workspace, 'remote', 'set-url', 'origin', `${url}repo`);
  const global = join(tempFolder({ config: '[http]\n  extraheader = X-Global: two\n' }), 'config');
  await filtered(workspace, LINT, { GIT_CONFIG_GLOBAL: global, no_proxy: '127.0.0.1' });
  server.close();
  expect(seen[0]).toMatchObject({ 'x-local': ['one'], 'x-global': ['two'] });
});

test('takes a base that is only a local branch', async () => {
  const workspace = newRepository({ 'a.c': numbered(30) });
  git(workspace, 'branch', 'start');
  commit(workspace, { 'a.c': numbered(30, { 20: 'edited' }) });
  const inputs = { command: LINT, filter: 'changed-lines', base: 'start' };
  expect(places((await runAction({ workspace, inputs })).annotations)).toEqual(['a.c:20']);
});
