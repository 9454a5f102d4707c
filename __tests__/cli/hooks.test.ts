import { expect, test } from '@jest/globals';
import { spawnSync } from 'node:child_process';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CLI } from '../support/action.js';
import { PROJECT, tempFolder, writeFiles } from '../support/folders.js';
import { commit, GIT_ENV, git, newRepository } from '../support/git.js';
import { describeWith } from '../support/tools.js';
import { LINT, LINTPIN, toml } from './support.js';

function newProject() {
  const config = toml({ name: 'todo', command: 'sh lint.sh {files}', 'if-changed': ['**/*.txt'] });
  return newRepository({ 'lint.sh': LINT, 'old.txt': 'TODO\n', 'a.txt': '', 'lintpin.toml': config });
}

function runIn(cwd, [program, ...args], env = {}) {
  const { status, stdout, stderr } = spawnSync(program, args, { cwd, env: { ...GIT_ENV, ...env }, encoding: 'utf8' });
  return { status, log: stdout + stderr };
}

test.each([
  ['what was added', []],
  ['commit --all, which has an index of its own', ['--all']],
])('a git hook with --staged judges %s', (_, flags) => {
  const project = newProject();
  writeFileSync(join(project, '.git/hooks/pre-commit'), `#!/bin/sh\nexec ${LINTPIN} --staged\n`, { mode: 0o755 });
  const tryCommit = (text) => {
    writeFiles(project, { 'a.txt': text, 'untracked.txt': 'TODO\n' });
    if (flags.length === 0) git(project, 'add', 'a.txt');
    return runIn(project, ['git', 'commit', '--message', 'Change', ...flags]);
  };
  const refused = tryCommit('fine\nTODO\n');
  expect(refused).toEqual({ status: 1, log: expect.stringContaining('a.txt:2:1: error: left to do') });
  expect(refused.log).not.toMatch(/old.txt|untracked.txt/);
  expect(tryCommit('fine\n').status).toBe(0);
});

describeWith('pre-commit --version')('pre-commit', () => {
  function tryHook(project, ...args) {
    const hooks = newRepository();
    cpSync(join(CLI, '..'), join(hooks, 'dist', 'cli'), { recursive: true });
    for (const name of ['.pre-commit-hooks.yaml', 'package.json', 'matchers']) {
      cpSync(join(PROJECT, name), join(hooks, name), { recursive: true });
    }
    commit(hooks);
    return runIn(project, ['pre-commit', 'try-repo', hooks, ...args], { PRE_COMMIT_HOME: tempFolder() });
  }

  test('the lintpin hook checks the staged files', () => {
    const project = writeFiles(newProject(), { 'a.txt': 'TODO\n' });
    git(project, 'add', 'a.txt');
    const refused = tryHook(project, 'lintpin');
    expect(refused).toEqual({ status: 1, log: expect.stringContaining('a.txt:1:1: error: left to do') });
    expect(refused.log).not.toContain('old.txt');

    git(writeFiles(project, { 'a.txt': 'fine\n' }), 'add', 'a.txt');
    expect(tryHook(project, 'lintpin')).toEqual({ status: 0, log: expect.stringMatching(/lintpin\.+Passed/) });
  });

  test('the lintpin-all hook runs every check with nothing staged', () => {
    const config = toml({ name: 'todo', command: 'sh lint.sh old.txt', 'if-changed': ['*.txt'] });
    const project = newProject();
    commit(project, { 'lintpin.toml': config });
    const result = tryHook(project, 'lintpin-all', '--all-files');
    expect(result).toEqual({ status: 1, log: expect.stringContaining('old.txt:1:1: error') });
  });
});
