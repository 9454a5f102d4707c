import { copyFileSync, existsSync, mkdirSync, readdirSync, readlinkSync, statSync, symlinkSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Git } from '../changes/git.js';
import { pathInside } from '../paths/paths.js';

/** Where package managers install into a project. A virtual environment is known by its pyvenv.cfg instead. */
const INSTALLED =
  /(?:^|\/)(?:vendor|vendor\/bundle|\.bundle|\.yarn\/(?:cache|unplugged)|bower_components|Pods|\.terraform)\/$/;
/** Generated files that say which dependencies to use. Tools rewrite them, so the base gets copies. */
const RESOLUTIONS = /(?:^|\/)(?:Cargo\.lock|Gemfile\.lock|\.pnp\.(?:cjs|loader\.mjs)|\.python-version)$/;
/** What tools keep under node_modules between runs. */
const CACHES = new Set(['.cache', '.tmp', '.vite', '.vite-temp']);

/** Makes what is installed in `root` available in `tree`, and returns the virtual environments among it. */
export async function shareDependencies(git: Git, tree: string): Promise<string[]> {
  const { root } = git;
  const environments: string[] = [];
  for (const name of (await git.text(['ls-files', '--others', '--directory', '-z'])).split('\0').filter(Boolean)) {
    const [from, to] = [resolve(root, name), resolve(tree, name)];
    if (!existsSync(dirname(to)) || existsSync(to) || !existsSync(from)) continue;
    const isEnvironment = existsSync(join(from, 'pyvenv.cfg'));
    if (isEnvironment) environments.push(from);
    if (basename(from) === 'node_modules') linkPackages(from, to, root, tree);
    else if (isEnvironment || INSTALLED.test(name)) link(from, to);
    else if (RESOLUTIONS.test(name)) copyFileSync(from, to);
  }
  return environments;
}

/**
 * Links each package, not the whole folder: `npm ci` and caches then write to the base's own folder, and the link to a
 * workspace's package can lead to the base's version of it.
 */
function linkPackages(from: string, to: string, root: string, tree: string): void {
  mkdirSync(to);
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const [source, copy] = [join(from, entry.name), join(to, entry.name)];
    if (CACHES.has(entry.name) || !existsSync(source)) continue;
    if (entry.isFile()) copyFileSync(source, copy);
    else if (entry.isDirectory() && /^(?:@|\.bin$)/.test(entry.name)) linkPackages(source, copy, root, tree);
    else {
      const own = entry.isSymbolicLink() ? pathInside(root, resolve(from, readlinkSync(source))) : undefined;
      const isWorkspace = own !== undefined && !own.split('/').includes('node_modules') && existsSync(join(tree, own));
      link(isWorkspace ? join(tree, own) : source, copy);
    }
  }
}

function link(target: string, path: string): void {
  // Windows needs no privilege for a junction.
  symlinkSync(target, path, statSync(target).isDirectory() ? 'junction' : 'file');
}
