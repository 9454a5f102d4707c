import type { WorkflowEvent } from '../github/event.js';
import { headCommit } from '../paths/root.js';
import { NO_LAZY_FETCH, type Git } from './git.js';
import { readCommit, type Commit } from './history.js';

/**
 * What the checked-out commit is to the event. `head`: the commit that the event is about. `merge`: GitHub's test
 * merge of it. `local`: made on top of one of these by this job, and not pushed. `other`: any other commit.
 */
export type Relation = 'head' | 'merge' | 'local' | 'other';

export interface Checkout {
  commit: string;
  relation: Relation;
}

/** Undefined when the files did not come from git. */
export async function identifyCheckout(git: Git, event: WorkflowEvent): Promise<Checkout | undefined> {
  const id = headCommit(git.root);
  // An image without git can still have a checkout that was mounted into it.
  const commit = await readCommit(git, 'HEAD').catch(() => (id === undefined ? undefined : { id, parents: [] }));
  return commit && { commit: commit.id, relation: await relationOf(git, event, commit) };
}

async function relationOf(git: Git, event: WorkflowEvent, { id, parents }: Commit): Promise<Relation> {
  const { name, sha, head, pullRequest } = event;
  if (id === head) return 'head';
  if (head === undefined) return 'other';
  const testMerge = pullRequest && name !== 'pull_request_target' ? sha : undefined;
  if (pullRequest && (id === testMerge || parents[1] === head)) return 'merge';
  const isLocal = await isUnpushedWorkOn(git.with(NO_LAZY_FETCH), [head, testMerge ?? head]).catch(() => false);
  return isLocal ? 'local' : 'other';
}

/** A branch's newer tip descends from the event's commit too, but it was fetched. */
async function isUnpushedWorkOn(git: Git, starts: readonly string[]): Promise<boolean> {
  const fetched = ['--ignore-missing', '--remotes', 'FETCH_HEAD'];
  if ((await git.text(['rev-list', '--max-count=1', ...fetched, '--'])) === '') return false;
  const walk = await git.text(['rev-list', '--boundary', 'HEAD', '--not', ...fetched, ...starts, '--']);
  const boundary = walk.split('\n').filter((line) => line.startsWith('-'));
  return starts.some((start) => boundary.includes(`-${start}`));
}
