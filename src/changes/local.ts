import { didYouMean, InputError } from '../common/errors.js';
import type { Diff } from '../model/changes.js';
import { GitFault, type Git } from './git.js';
import { localCommit } from './history.js';
import { WHOLE_FILE } from './patch.js';
import { TreeDiff } from './tree-diff.js';

/** Everything since the merge base with `base`: committed, staged, unstaged and untracked. */
export async function workSince(git: Git, base: string): Promise<Diff> {
  const start = await mergeBaseWith(git, base);
  const [tracked, untracked] = await Promise.all([
    git.diff('diff-index', start),
    git.optional(['ls-files', '--others', '--exclude-standard', '-z']),
  ]);
  const added = (untracked ?? '').split('\0').filter(Boolean);
  const work = new TreeDiff([...tracked.files, ...added.map((path) => ({ path, hunks: [WHOLE_FILE] }))]);
  return { ...work.asDiff(), start };
}

/** What the next commit would change, or with `base`, what the branch would have changed by then. */
export async function stagedWork(git: Git, base: string | undefined): Promise<Diff> {
  const start = base === undefined ? await lastCommit(git) : await mergeBaseWith(git, base);
  const [staged, unstaged] = await Promise.all([
    git.diff('diff-index', '--cached', '--ita-invisible-in-index', start),
    git.diff('diff-files'),
  ]);
  return { ...staged.asDiff(unstaged), start };
}

/** Before the first commit, the empty tree. */
async function lastCommit(git: Git): Promise<string> {
  await git.text(['rev-parse', '--git-dir']);
  return (await localCommit(git, 'HEAD')) ?? git.text(['hash-object', '-t', 'tree', '--stdin']);
}

async function mergeBaseWith(git: Git, base: string): Promise<string> {
  const commit = (await localCommit(git, base)) ?? (await localCommit(git, `origin/${base}`));
  if (commit === undefined) {
    const refs = await git.optional(['for-each-ref', '--format=%(refname:short)']);
    throw new InputError(
      refs === undefined
        ? `base: "${base}" cannot be found, because ${git.root} is not a git repository. Leave base out.`
        : `base: "${base}" is not a branch, tag or commit of this repository.` +
            (didYouMean(base, refs.split('\n').filter(Boolean)) || ' Fetch it, or name another.'),
    );
  }
  const start = await git.optional(['merge-base', commit, 'HEAD']);
  if (start === undefined) throw new GitFault(`HEAD has no history in common with "${base}" in this clone`);
  return start;
}
