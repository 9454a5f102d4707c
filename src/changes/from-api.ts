import { createHash } from 'node:crypto';
import { formatCount } from '../common/text.js';
import type { GitHubApi } from '../github/api.js';
import { compareCommits, pullRequestFiles, type ChangedFile, type FileList } from '../github/files.js';
import type { PullRequest } from '../model/changes.js';
import type { Repository } from '../model/repository.js';
import { parsePatch, WHOLE_FILE, type FileChange } from './patch.js';
import { TreeDiff } from './tree-diff.js';

export async function filesOfPullRequest(api: GitHubApi, pullRequest: PullRequest): Promise<FileList> {
  return (await pullRequestFiles(api, pullRequest)) ?? compareCommits(api, pullRequest.base, pullRequest.head);
}

function lacksPatch({ patch, changes, status }: ChangedFile): boolean {
  return patch === undefined && changes > 0 && status !== 'added' && status !== 'removed';
}

/** What keeps a list from being the whole diff, as a phrase. */
export function gapIn({ files, cutAt }: FileList): string | undefined {
  if (cutAt !== undefined) return `GitHub lists only the first ${formatCount(cutAt)} changed files`;
  const file = files.find(lacksPatch);
  return file && `GitHub leaves out the diff of ${file.filename}`;
}

function changeOf(file: ChangedFile): FileChange {
  const { filename, status, patch } = file;
  if (status === 'removed') return { oldPath: filename, hunks: [] };
  if (status === 'added' || status === 'copied') return { path: filename, hunks: [WHOLE_FILE] };
  const names = { oldPath: file.previous_filename ?? filename, path: filename };
  if (patch !== undefined) return { ...names, hunks: parsePatch(patch).flatMap((hunk) => hunk.changes) };
  // GitHub counts no changes in a binary file, and none in a text that is too large to compare.
  return { ...names, hunks: status === 'modified' || lacksPatch(file) ? [WHOLE_FILE] : [] };
}

export function treeDiffOf(files: readonly ChangedFile[]): TreeDiff {
  return new TreeDiff(files.map(changeOf));
}

/** Whether the file on disk is the one that the list describes. A file that cannot be read has no lines to get wrong. */
export function matchesDisk({ filename, sha, status }: ChangedFile, repository: Repository): boolean {
  const text = status === 'removed' ? undefined : repository.text(filename);
  if (text === undefined || text.includes('\0')) return true;
  // A checkout on Windows may have changed the line ends.
  return [text, text.replaceAll('\r\n', '\n')].some((content) => {
    const header = `blob ${Buffer.byteLength(content)}\0`;
    return createHash('sha1').update(header).update(content).digest('hex') === sha;
  });
}
