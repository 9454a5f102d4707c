import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { join, posix, resolve } from 'node:path';
import { ancestorsOf, textOrEmpty } from '../common/files.js';
import { pathInside } from './paths.js';

/**
 * The root of the repository that GitHub annotates, looking upwards from `directory` but not above the runner's
 * workspace. `slug` is that repository's `owner/name`, which tells it from others that were checked out beside it.
 */
export function findRootOnRunner(directory: string, workspace: string, slug: string | undefined): string {
  const top = realpathSync.native(workspace);
  const above = ancestorsOf(realpathSync.native(directory));
  const isInside = (folder: string) => pathInside(top, folder) !== undefined;
  const around = (above.some(isInside) ? above.filter(isInside) : above).filter(isCheckout);
  const isOurs = (folder: string) => slug !== undefined && hasRemote(folder, slug);
  const ours = around.find(isOurs);
  if (ours !== undefined) return ours;
  const below = isCheckout(top) ? [] : checkoutsBelow(top, 2);
  return below.find(isOurs) ?? around[0] ?? (below.length === 1 ? below[0] : undefined) ?? top;
}

/** The same on the user's machine. Without git, the outermost Cargo.toml stands in for the root, and then the workspace. */
export function findRoot(directory: string, workspace: string): string {
  const above = ancestorsOf(realpathSync.native(directory));
  const manifest = ancestorsOf(workspace).findLast((folder) => existsSync(join(folder, 'Cargo.toml')));
  const isOutside = pathInside(realpathSync.native(workspace), above[0] ?? directory) === undefined;
  return above.find((folder) => existsSync(join(folder, '.git'))) ?? (isOutside ? directory : (manifest ?? workspace));
}

/** The commit that is checked out, read without starting git. */
export function headCommit(root: string): string | undefined {
  const gitFolder = resolve(root, gitLink(root) ?? '.git');
  const head = textOrEmpty(join(gitFolder, 'HEAD')).trim();
  const ref = /^ref: (.+)/.exec(head)?.[1];
  // A linked worktree has a HEAD of its own, and shares the branches.
  const shared = resolve(gitFolder, textOrEmpty(join(gitFolder, 'commondir')).trim());
  const packed = () =>
    textOrEmpty(join(shared, 'packed-refs'))
      .split('\n')
      .find((row) => row.endsWith(` ${ref ?? ''}`));
  const text = ref === undefined ? head : textOrEmpty(join(shared, ref)) || packed();
  return /^[\da-f]{40,64}/.exec(text ?? '')?.[0];
}

/** The innermost folder below `root` that holds `path` and is a repository of its own. */
export function nestedRepositoryOf(root: string, path: string): string | undefined {
  for (let folder = posix.dirname(path); folder !== '.'; folder = posix.dirname(folder)) {
    if (existsSync(join(root, folder, '.git'))) return folder;
  }
  return undefined;
}

/** The host and `owner/name` of a checkout's `origin`, from an HTTP or SSH address. */
export function originOf(folder: string): { host: string; slug: string } | undefined {
  const config = textOrEmpty(resolve(folder, gitLink(folder) ?? '.git', 'config'));
  const url = /^\[remote "origin"\][^[]*?^\s*url = (\S+)/m.exec(config)?.[1] ?? '';
  const [, host, slug] =
    /^(?:\w+:\/\/)?(?:[^/@]+@)?([\w.-]+)(?::\d+)?[:/]([\w.-]+\/[\w.-]+?)(?:\.git)?\/?$/.exec(url) ?? [];
  return host && slug ? { host, slug } : undefined;
}

/** A submodule is a part of the repository around it. */
function isCheckout(folder: string): boolean {
  return existsSync(join(folder, '.git')) && !/[\\/]modules[\\/]/.test(gitLink(folder) ?? '');
}

/** Where the `.git` file of a worktree or a submodule leads. */
function gitLink(folder: string): string | undefined {
  return /^gitdir: (.+)/.exec(textOrEmpty(join(folder, '.git')))?.[1];
}

function hasRemote(folder: string, slug: string): boolean {
  const urls = textOrEmpty(join(folder, '.git', 'config')).matchAll(
    /^\s*url = .*[/:]([^/:\s]+\/[^/\s]+?)(?:\.git)?\/?\s*$/gm,
  );
  return [...urls].some(([, name]) => name?.toLowerCase() === slug.toLowerCase());
}

function checkoutsBelow(folder: string, depth: number): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const child = join(folder, entry.name);
      if (!entry.isDirectory()) return [];
      if (isCheckout(child)) return [child];
      return depth > 1 ? checkoutsBelow(child, depth - 1) : [];
    });
  } catch {
    // A folder that cannot be listed holds no checkout of ours.
    return [];
  }
}
