import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { NO_CHANGES } from '../common/constants.js';
import { messageOf } from '../common/errors.js';
import { GitHubApi, whyNoApi, type Access } from '../github/api.js';
import type { Start, WorkflowEvent } from '../github/event.js';
import { explainFault } from '../github/faults.js';
import { compareCommits } from '../github/files.js';
import type { Changes, Diff, PullRequest } from '../model/changes.js';
import type { Log } from '../model/log.js';
import type { Repository } from '../model/repository.js';
import { filesOfPullRequest, gapIn, matchesDisk, treeDiffOf } from './from-api.js';
import { NO_LAZY_FETCH, type Git } from './git.js';
import { readCommit, type Commit, type History } from './history.js';
import { NO_DIFFERENCE, TreeDiff } from './tree-diff.js';

export interface Sources {
  event: WorkflowEvent;
  repository: Repository;
  /** The user's repository, which is only read. */
  git: Git;
  /** Its scratch copy, which is made on first use. */
  history: () => Promise<History>;
  access: Access;
  log: Log;
}

/** The way from the pull request's head to the commit that is checked out. */
interface Merge {
  diff: TreeDiff;
  /** Why some files may be missing from `diff`. */
  gap?: string;
}

/** Three versions of the files matter: GitHub's head commit, the commit that is checked out, and the disk. */
export async function changesOnRunner(sources: Sources, base: string | undefined): Promise<Changes> {
  const { event, git, repository, log } = sources;
  const checkout = readCommit(git, 'HEAD');
  const commit = await checkout.catch(() => undefined);
  if (!commit && (whyNoApi(sources.access) !== undefined || readdirSync(repository.root).length === 0)) {
    return { ...NO_CHANGES, whyNoDiff: 'there is no git checkout' };
  }
  const isUnrelated = commit !== undefined && !(await holdsEvent(sources, commit));
  const pullRequest = isUnrelated ? undefined : event.pullRequest;
  const start = base === undefined ? event.start : { revision: base, isAncestor: false };
  if (!start || (isUnrelated && base === undefined)) {
    const whyNoDiff = `the commit that is checked out is not the one this ${event.name} event is about`;
    return { ...NO_CHANGES, whyNoDiff };
  }

  const finder = new DiffFinder(sources, checkout, commit);
  const [edits, merge] = await Promise.all([
    commit ? earlierEdits(git).catch(() => NO_DIFFERENCE) : NO_DIFFERENCE,
    pullRequest ? finder.merge(pullRequest) : { diff: NO_DIFFERENCE, gap: undefined },
  ]);
  if (merge.gap !== undefined && commit) {
    log.info(`Annotations may be off by some lines in files that the base branch changed: ${merge.gap}.`);
  }
  const changes: Changes = { toHead: (place) => merge.diff.back(edits.back(place)) };
  try {
    const diff = await (pullRequest && base === undefined
      ? finder.pullRequestDiff(pullRequest, merge, edits)
      : finder.diffSince(start, edits));
    return { ...changes, diff };
  } catch (error) {
    return { ...changes, whyNoDiff: messageOf(error) };
  }
}

async function holdsEvent({ event, git }: Sources, { id, parents }: Commit): Promise<boolean> {
  const { head = id } = event;
  if (id === head || parents.includes(head)) return true;
  if (id === event.sha) return event.name !== 'pull_request_target' && event.name !== 'workflow_run';
  // An earlier step may have committed on top.
  return (await git.optional(['merge-base', '--is-ancestor', head, id], { env: NO_LAZY_FETCH })) !== undefined;
}

/** What earlier steps did to the files. Later edits are the command's, which reports on the files as it found them. */
async function earlierEdits(git: Git): Promise<TreeDiff> {
  const { files } = await git.with(NO_LAZY_FETCH).diff('diff-index', 'HEAD');
  const changedAt = (path = '') => statSync(join(git.root, path), { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
  return new TreeDiff(files.filter(({ path }) => changedAt(path) < performance.timeOrigin));
}

/** Asks git first, and the API when git cannot tell. */
class DiffFinder {
  private api?: Promise<GitHubApi>;

  constructor(
    private readonly sources: Sources,
    /** Rejects with the reason when git cannot read the checkout. */
    private readonly checkout: Promise<Commit>,
    private readonly commit: Commit | undefined,
  ) {}

  async merge({ head }: PullRequest): Promise<Merge> {
    const { event, repository } = this.sources;
    if (this.commit?.id === head) return { diff: NO_DIFFERENCE };
    return this.either<Merge>(
      'contents: read',
      async ({ id, parents }, history) => {
        // The diff needs the other parent, and one fetch is quicker than two.
        await history.need(...(parents.includes(head) ? parents : [head]));
        return { diff: await history.git.diff('diff-tree', head, id) };
      },
      async (api) => {
        const list = await compareCommits(api, head, this.commit?.id ?? event.sha ?? head);
        if (this.commit) return { diff: treeDiffOf(list.files), gap: gapIn(list) };
        // Without git, only the content tells whether the merge is what was downloaded.
        const merged = list.files.filter((file) => matchesDisk(file, repository));
        return {
          diff: treeDiffOf(merged),
          gap: merged.length < list.files.length ? 'the files on disk are not the merge' : gapIn(list),
        };
      },
    ).catch((error: unknown) => ({ diff: NO_DIFFERENCE, gap: messageOf(error) }));
  }

  pullRequestDiff(pullRequest: PullRequest, merge: Merge, edits: TreeDiff): Promise<Diff> {
    const { repository, event } = this.sources;
    return this.either(
      'pull-requests: read',
      async ({ id, parents }, history) => {
        const [target, merged] = parents;
        if (target !== undefined && merged === pullRequest.head) {
          await history.need(target);
          return { ...(await history.git.diff('diff-tree', target, id)).asDiff(edits), start: target };
        }
        if (merge.gap !== undefined) throw new Error(merge.gap);
        await history.need(pullRequest.base, pullRequest.head);
        const start = await history.mergeBase(pullRequest.base, pullRequest.head);
        return { ...(await history.git.diff('diff-tree', start, pullRequest.head)).asDiff(merge.diff, edits), start };
      },
      async (api) => {
        const list = await filesOfPullRequest(api, pullRequest);
        // A gap in the merge does no harm to a file that is on disk just as it is in the head.
        const isSure = merge.gap === undefined && (this.commit !== undefined || event.name !== 'pull_request_target');
        const linesHold = isSure || list.files.every((file) => matchesDisk(file, repository));
        const gap =
          gapIn(list) ?? (linesHold ? undefined : (merge.gap ?? "the files on disk are not the pull request's"));
        if (gap !== undefined) throw new Error(gap);
        return treeDiffOf(list.files).asDiff(merge.diff, edits);
      },
    );
  }

  diffSince({ revision, isAncestor }: Start, edits: TreeDiff): Promise<Diff> {
    const { event } = this.sources;
    return this.either(
      'contents: read',
      async ({ id }, history) => {
        const other = await history.resolve(revision);
        const start = isAncestor ? other : await history.mergeBase(other, id);
        return { ...(await history.git.diff('diff-tree', start, id)).asDiff(edits), start };
      },
      async (api) => {
        const tip = this.commit?.id ?? event.sha ?? '';
        // On GitHub, HEAD is the default branch.
        const list = await compareCommits(api, revision.replace(/^HEAD\b/, tip).replace(/^origin\//, ''), tip);
        const gap = gapIn(list);
        if (gap !== undefined) throw new Error(gap);
        return treeDiffOf(list.files).asDiff(edits);
      },
    );
  }

  private async either<Result>(
    permission: string,
    withGit: (commit: Commit, history: History) => Promise<Result>,
    withApi: (api: GitHubApi) => Promise<Result>,
  ): Promise<Result> {
    try {
      return await withGit(await this.checkout, await this.sources.history());
    } catch (gitError) {
      try {
        return await withApi(await (this.api ??= GitHubApi.connect(this.sources.access)));
      } catch (apiError) {
        throw new Error(`${messageOf(gitError)}, and ${explainFault(apiError, permission)}`, { cause: apiError });
      }
    }
  }
}
