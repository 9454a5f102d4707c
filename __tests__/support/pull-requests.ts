import { findChanges } from '../../src/changes/index.js';
import { Secrets } from '../../src/common/secrets.js';
import { DiskRepository } from '../../src/paths/repository.js';
import { FakeGitHub, TOKEN } from './fake-github.js';
import { git, GIT_ENV } from './git.js';

export function recordingLog() {
  const lines = [];
  return { lines, info: (text) => lines.push(text) };
}

export function changesIn(workspace, { env = {}, ...request } = {}) {
  const repository = new DiskRepository(workspace);
  const onRunner = 'GITHUB_EVENT_NAME' in env;
  return findChanges({ repository, env: { ...GIT_ENV, ...env }, onRunner, log: recordingLog(), ...request });
}

/** Which of a file's first lines on disk count as changed. */
export function changedLines({ diff, whyNoDiff }, path, count = 60) {
  if (!diff) throw new Error(`No diff: ${whyNoDiff}`);
  const lines = Array.from({ length: count }, (_, index) => index + 1);
  return lines.filter((line) => diff.nearness({ path, line }) === 'changed-line');
}

export function warning(fields = {}) {
  return { tool: 'lint', level: 'warning', rule: 'rule', message: 'Mend this', blocking: false, ...fields };
}

/** A finding with one safe fix. An edit is `[line, column, endLine, endColumn, text]`. */
export function fixable(path, ...ranges) {
  const edits = ranges.map(([line, column, endLine, endColumn, text]) => ({
    path,
    line,
    column,
    endLine,
    endColumn,
    text,
  }));
  return warning({ path, line: edits[0].line, fixes: [{ description: 'Mend it', safe: true, edits }] });
}

/** A checkout of a pull request and a GitHub that knows it. `publishing()` gives what a reporter takes. */
export async function stage(pull, { revision = pull.merge, event = {}, github = undefined } = {}) {
  github ??= await FakeGitHub.start(pull);
  const workspace = pull.checkOut(revision);
  const env = { ...pull.env(event), ...github.env };
  const changes = await changesIn(workspace, { env });
  const log = recordingLog();
  const publishing = (findings, { coverage = 'whole', name = 'lint', passed = true, ...others } = {}) => {
    const check = { name, tool: 'lint', status: 'passed', seconds: 1, findings, unfiltered: findings, coverage };
    return {
      outcome: { name, passed, checks: [check], findings, setAside: { filter: 0, baseline: 0 }, notes: [] },
      changes,
      repository: new DiskRepository(workspace),
      env,
      token: TOKEN,
      secrets: new Secrets(),
      log,
      web: { repositoryUrl: `${github.url}/owner/repo`, commit: git(workspace, 'rev-parse', 'HEAD') },
      identity: `job ${name}`,
      step: 'lint',
      signal: new AbortController().signal,
      ...others,
    };
  };
  return { github, log, publishing };
}
