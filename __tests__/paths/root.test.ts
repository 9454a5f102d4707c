import { expect, test } from '@jest/globals';
import { join } from 'node:path';
import { headCommit } from '../../src/paths/root.js';
import { tempFolder } from '../support/folders.js';
import { commit, git, newRepository } from '../support/git.js';

test.each(['loose', 'packed'])('each worktree has the commit of its own %s branch', (storage) => {
  const main = newRepository({ 'a.txt': 'a\n' });
  const linked = join(tempFolder(), 'linked');
  git(main, 'worktree', 'add', '--quiet', '-b', 'topic', linked);
  const own = commit(linked, { 'b.txt': 'b\n' });
  if (storage === 'packed') git(main, 'pack-refs', '--all');

  expect(headCommit(linked)).toBe(own);
  expect(headCommit(main)).toBe(git(main, 'rev-parse', 'HEAD'));
});
