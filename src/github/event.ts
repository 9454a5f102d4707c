import { readFileSync } from 'node:fs';
import { field } from '../common/data.js';
import type { PullRequest } from '../model/changes.js';

/** The run whose end started a `workflow_run`. */
export interface TriggeringRun {
  head: string;
  /** The `owner/name` and the branch that its commit came from, which may be a fork's. */
  repository?: string;
  branch?: string;
}

/** Where a change starts: at a commit known to be an ancestor, or at the merge base with any revision. */
export interface Start {
  revision: string;
  isAncestor: boolean;
}

/** What started the workflow. */
export interface WorkflowEvent {
  name: string;
  /** `GITHUB_SHA`. On a pull request that is the test merge. */
  sha?: string;
  ref?: string;
  /** The commit that GitHub shows checks and annotations on. */
  head?: string;
  /** Absent when the event is not about a change. */
  start?: Start;
  pullRequest?: PullRequest;
  trigger?: TriggeringRun;
}

export function readEvent(env: Record<string, string>): WorkflowEvent {
  const name = env.GITHUB_EVENT_NAME ?? '';
  const sha = commitId(env.GITHUB_SHA);
  const event = { name, sha, ref: env.GITHUB_REF, head: sha };
  const payload = readPayload(env.GITHUB_EVENT_PATH);

  const pullRequest = pullRequestOf(field(payload, 'pull_request'));
  if (pullRequest) {
    return { ...event, pullRequest, head: pullRequest.head, start: { revision: pullRequest.base, isAncestor: false } };
  }
  if (name === 'push') return { ...event, start: startOfPush(payload, event.ref) };
  const trigger = name === 'workflow_run' ? triggerOf(field(payload, 'workflow_run')) : undefined;
  if (trigger) return { ...event, trigger, head: trigger.head };
  const queuedOn = commitId(field(payload, 'merge_group', 'base_sha'));
  return queuedOn === undefined ? event : { ...event, start: { revision: queuedOn, isAncestor: true } };
}

function pullRequestOf(data: unknown): PullRequest | undefined {
  const number = field(data, 'number');
  const head = commitId(field(data, 'head', 'sha'));
  const base = commitId(field(data, 'base', 'sha'));
  if (typeof number !== 'number' || head === undefined || base === undefined) return undefined;
  const fromFork = field(data, 'head', 'repo', 'full_name') !== field(data, 'base', 'repo', 'full_name');
  return { number, head, base, fromFork };
}

function triggerOf(data: unknown): TriggeringRun | undefined {
  const head = commitId(field(data, 'head_sha'));
  const text = (value: unknown) => (typeof value === 'string' ? value : undefined);
  const [repository, branch] = [field(data, 'head_repository', 'full_name'), field(data, 'head_branch')].map(text);
  return head === undefined ? undefined : { head, repository, branch };
}

function startOfPush(payload: unknown, ref: string | undefined): Start | undefined {
  if (ref?.startsWith('refs/tags/') || field(payload, 'deleted') === true) return undefined;
  const before = commitId(field(payload, 'before'));
  if (before !== undefined && field(payload, 'forced') !== true) return { revision: before, isAncestor: true };
  // After a rebase, the old tip would count everything that was merged meanwhile as a part of this push.
  const trunk = field(payload, 'repository', 'default_branch');
  const revision = typeof trunk === 'string' && ref !== `refs/heads/${trunk}` ? `origin/${trunk}` : before;
  return revision === undefined ? undefined : { revision, isAncestor: false };
}

export function isCommitId(text: string): boolean {
  return /^(?:[\da-f]{40}|[\da-f]{64})$/.test(text);
}

/** All zeros stand for no commit. */
function commitId(value: unknown): string | undefined {
  return typeof value === 'string' && isCommitId(value) && /[^0]/.test(value) ? value : undefined;
}

function readPayload(path: string | undefined): unknown {
  try {
    return path ? JSON.parse(readFileSync(path, 'utf8')) : undefined;
  } catch {
    // Local runners may have no payload. The event is then about no change.
    return undefined;
  }
}
