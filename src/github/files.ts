import type { GitHubApi } from './api.js';
import type { PullRequest } from '../model/changes.js';

const MAX_COMPARED_FILES = 300;
const MAX_PULL_REQUEST_FILES = 3000;

export interface ChangedFile {
  filename: string;
  previous_filename?: string;
  status: string;
  /** The blob after the change. */
  sha: string | null;
  changes: number;
  /** Hunks with context. Absent for a binary file, a rename without edits and a large diff. */
  patch?: string;
}

export interface FileList {
  files: ChangedFile[];
  /** The limit at which GitHub ended the list, if it did. */
  cutAt?: number;
  /** Of a comparison: the head does not descend from the base. */
  lacksBase?: boolean;
}

/** The files that differ between `head` and its merge base with `base`. */
export async function compareCommits(api: GitHubApi, base: string, head: string): Promise<FileList> {
  // Paging only pages the commits: all the files that can be had come with the first page.
  const path = `/compare/${encodeURIComponent(base)}...${head}`;
  const { files = [], status } = await api.get<{ files?: ChangedFile[]; status?: string }>(path, { per_page: 1 });
  const cutAt = files.length >= MAX_COMPARED_FILES ? MAX_COMPARED_FILES : undefined;
  return { files, cutAt, lacksBase: status === 'behind' || status === 'diverged' };
}

/** Undefined after a newer push, since the list always describes the newest head. */
export async function pullRequestFiles(api: GitHubApi, { number, head }: PullRequest): Promise<FileList | undefined> {
  const files = await api.list<ChangedFile>(`/pulls/${number}/files`);
  const now = await api.get<{ head: { sha: string }; changed_files: number }>(`/pulls/${number}`);
  if (now.head.sha !== head) return undefined;
  return { files, cutAt: files.length < now.changed_files ? MAX_PULL_REQUEST_FILES : undefined };
}
