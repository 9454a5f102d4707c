import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { tempFolder, writeFiles } from './folders.js';

export const PULL_NUMBER = 7;

/** Keeps git from this machine's settings, and from the repository of a hook that runs the tests. */
export const GIT_ENV = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(?:GIT|GITHUB)_|_proxy$/i.test(name))),
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_CONFIG_GLOBAL: join(tempFolder({ config: '' }), 'config'),
  GIT_AUTHOR_NAME: 'test',
  GIT_AUTHOR_EMAIL: 'test@example.invalid',
  GIT_COMMITTER_NAME: 'test',
  GIT_COMMITTER_EMAIL: 'test@example.invalid',
};

export function gitOutput(cwd, ...args) {
  return execFileSync('git', args, { cwd, env: GIT_ENV, encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 28 });
}

export function git(cwd, ...args) {
  return gitOutput(cwd, ...args).trim();
}

/** Commits `files`, where null deletes one, and returns the commit. */
export function commit(folder, files = {}) {
  for (const [path, content] of Object.entries(files)) {
    if (content === null) rmSync(join(folder, path));
    else writeFiles(folder, { [path]: content });
  }
  git(folder, 'add', '--all');
  git(folder, 'commit', '--quiet', '--allow-empty', '--message', 'Change');
  return git(folder, 'rev-parse', 'HEAD');
}

/** A repository on the branch main, with one commit when `files` is given. */
export function newRepository(files = undefined) {
  const folder = tempFolder();
  git(folder, 'init', '--quiet', '--initial-branch=main');
  if (files) commit(folder, files);
  return folder;
}

/** One commit and no branch, as actions/checkout leaves it. Depth 0 is the whole history. */
export function checkOut(origin, revision, depth = 1) {
  const folder = newRepository();
  git(folder, 'remote', 'add', 'origin', pathToFileURL(origin).href);
  git(folder, 'fetch', '--quiet', '--no-tags', ...(depth > 0 ? [`--depth=${depth}`] : []), 'origin', revision);
  git(folder, 'checkout', '--quiet', '--detach', 'FETCH_HEAD');
  return folder;
}

/** As in a private repository that was checked out without keeping the credentials. */
export function cutOff(workspace) {
  git(workspace, 'remote', 'set-url', 'origin', join(tempFolder(), 'gone'));
  return workspace;
}

export function eventEnv(name, sha, ref, payload) {
  const path = join(tempFolder(), 'event.json');
  writeFileSync(path, JSON.stringify({ repository: { default_branch: 'main' }, ...payload }));
  return { GITHUB_EVENT_NAME: name, GITHUB_EVENT_PATH: path, GITHUB_SHA: sha, GITHUB_REF: ref };
}

/** A branch with `change`, while main moved on by `meanwhile`, and GitHub's test merge of the two. */
export class PullRequest {
  origin;
  base;
  head;
  merge;

  constructor({ start, change, meanwhile = {} }) {
    this.origin = newRepository(start);
    git(this.origin, 'branch', 'topic');
    this.base = commit(this.origin, meanwhile);
    this.push(change);
  }

  push(files) {
    git(this.origin, 'checkout', '--quiet', 'topic');
    this.head = commit(this.origin, files);
    git(this.origin, 'checkout', '--quiet', '--detach', 'main');
    git(this.origin, 'merge', '--quiet', '--no-ff', '--no-edit', 'topic');
    this.merge = git(this.origin, 'rev-parse', 'HEAD');
    git(this.origin, 'update-ref', `refs/pull/${PULL_NUMBER}/merge`, this.merge);
  }

  checkOut(revision = this.merge, depth = 1) {
    return checkOut(this.origin, revision, depth);
  }

  env({ name = 'pull_request', fork = false } = {}) {
    const pull_request = {
      number: PULL_NUMBER,
      head: { sha: this.head, repo: { full_name: fork ? 'fork/repo' : 'owner/repo' } },
      base: { sha: this.base, repo: { full_name: 'owner/repo' } },
    };
    return name === 'pull_request_target'
      ? eventEnv(name, this.base, 'refs/heads/main', { pull_request })
      : eventEnv(name, this.merge, `refs/pull/${PULL_NUMBER}/merge`, { pull_request });
  }
}

/** "line 1" to "line N", with `{ 3: 'text' }` in place of a line and `{ 3: null }` without it. */
export function numbered(count, edits = {}) {
  const lines = Array.from({ length: count }, (_, index) =>
    index + 1 in edits ? edits[index + 1] : `line ${index + 1}`,
  );
  return lines.flatMap((line) => (line === null ? [] : `${line}\n`)).join('');
}
