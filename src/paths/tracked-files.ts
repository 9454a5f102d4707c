import { spawnSync } from 'node:child_process';
import { readdirSync, type Dirent } from 'node:fs';
import { join, posix } from 'node:path';
import { MIB } from '../common/files.js';

const MAX_LISTING_BYTES = 500 * MIB;
const MAX_WALKED_FILES = 200_000;
const UNWALKED_FOLDER = /^(?:\.git|\.venv|node_modules|site-packages|__pycache__|target)$/;
/** Grouping the whole listing by name takes as long as this many scans of it, and most runs ask for fewer names. */
const SCANS_BEFORE_GROUPING = 32;

/** The files that git tracks under `root`, or without git those on disk. They are listed once, at the first question. */
export class TrackedFiles {
  /** Each path ends in a NUL. `folded` has one lower-case character for each byte of `bytes`. */
  private listing?: { bytes: Buffer; folded: string };
  private startsByName?: Map<string, number[]>;
  private scans = 0;

  constructor(
    private readonly root: string,
    private readonly env: NodeJS.ProcessEnv,
  ) {}

  /** The repository paths of the files with this name, in any letter case. */
  named(name: string): string[] {
    const { bytes, folded } = (this.listing ??= this.list());
    const key = fold(Buffer.from(name));
    if (++this.scans > SCANS_BEFORE_GROUPING) this.startsByName ??= groupByName(folded);
    const starts = this.startsByName ? (this.startsByName.get(key) ?? []) : scan(folded, key);
    // During a merge, git lists a conflicted file once for each side.
    return [...new Set(starts.map((start) => bytes.toString('utf8', start, bytes.indexOf(0, start))))];
  }

  private list() {
    const { status, stdout } = spawnSync('git', ['-c', 'core.fsmonitor=', 'ls-files', '-z', '--recurse-submodules'], {
      cwd: this.root,
      env: this.env,
      maxBuffer: MAX_LISTING_BYTES,
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    const bytes = status === 0 && stdout.length > 0 ? stdout : Buffer.from(walk(this.root));
    return { bytes, folded: fold(bytes) };
  }
}

function fold(bytes: Buffer): string {
  return bytes.toString('latin1').toLowerCase();
}

/** Where the paths with this file name start in the listing. */
function scan(listing: string, name: string): number[] {
  const starts = [];
  for (let at = listing.indexOf(`${name}\0`); at >= 0; at = listing.indexOf(`${name}\0`, at + 1)) {
    if (at === 0 || '/\0'.includes(listing.charAt(at - 1))) starts.push(listing.lastIndexOf('\0', at) + 1);
  }
  return starts;
}

function groupByName(listing: string): Map<string, number[]> {
  const byName = new Map<string, number[]>();
  let start = 0;
  for (const path of listing.split('\0')) {
    const name = path.slice(path.lastIndexOf('/') + 1);
    if (!byName.get(name)?.push(start)) byName.set(name, [start]);
    start += path.length + 1;
  }
  return byName;
}

/** A listing in git's form. It is empty for a tree past the limit, since a part cannot show that a name is unique. */
function walk(root: string): string {
  const files = [];
  const folders = [''];
  for (const folder of folders) {
    for (const child of childrenOf(join(root, folder))) {
      const path = posix.join(folder, child.name);
      if (child.isFile()) files.push(`${path}\0`);
      else if (child.isDirectory() && !UNWALKED_FOLDER.test(child.name)) folders.push(path);
    }
    if (files.length + folders.length > MAX_WALKED_FILES) return '';
  }
  return files.join('');
}

function childrenOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    // An unreadable folder holds nothing that could be annotated.
    return [];
  }
}
