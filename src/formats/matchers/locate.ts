import { readdirSync, type Dirent } from 'node:fs';
import { isAbsolute, join, resolve, win32 } from 'node:path';
import type { ReadContext } from '../reader.js';
import type { Fields } from './format.js';
import type { Matcher } from './matcher.js';

const MAX_SEARCHED_FILES = 200_000;
const UNSEARCHED_FOLDER = /^(?:\.|(?:node_modules|site-packages|__pycache__|target)$)/;
const MAX_LISTINGS = 16;

/** The file of a match, in the form that a draft needs. */
export interface Located {
  path: string | undefined;
  bases: readonly string[];
  /** It is a file of the repository. */
  found: boolean;
}

/** `fromPath` names a file, unless it ends in a slash. */
export function folderOf(fromPath: string): string {
  return fromPath.slice(0, Math.max(fromPath.lastIndexOf('/'), fromPath.lastIndexOf('\\')) + 1).replaceAll('\\', '/');
}

/** Finds the files that matches name. */
export class Locator {
  /** For each folder that was searched, its files by name. */
  private readonly listings = new Map<string, Map<string, string[]>>();

  constructor(private readonly context: ReadContext) {}

  locate(matcher: Matcher, { file = '', fromPath = matcher.entry.fromPath }: Fields): Located {
    let bases = this.context.bases();
    if (!file.trim()) return { path: undefined, bases, found: false };
    const path = matcher.dialect.exact ? file : file.trim();
    if (fromPath) {
      const folder = folderOf(fromPath);
      // A folder of another system is kept as it is, rather than taken for a relative one.
      if (win32.isAbsolute(folder) && !isAbsolute(folder))
        return this.at(win32.isAbsolute(path) ? path : folder + path, bases);
      bases = bases.map((base) => resolve(base, folder));
    }
    return matcher.options.search ? this.search(path, bases) : this.at(path, bases);
  }

  private at(path: string, bases: readonly string[]): Located {
    return { path, bases, found: this.context.repository.resolve(path, bases) !== undefined };
  }

  private search(path: string, bases: readonly string[]): Located {
    const parts = path.split(/[\\/]/);
    const direct = this.at(path, bases);
    // A bare name that exists right here may still mean a namesake further down.
    if (win32.isAbsolute(path) || (direct.found && parts.length > 1)) return direct;
    const ending = join('/', ...parts);
    for (const base of bases) {
      const namesakes = this.listing(base).get(parts.at(-1) ?? '') ?? [];
      const [only, ...others] = namesakes.filter((file) => file.endsWith(ending) && this.at(file, bases).found);
      if (only !== undefined) return others.length === 0 ? this.at(only, bases) : { path, bases: [], found: false };
    }
    return direct;
  }

  private listing(base: string): Map<string, string[]> {
    let listing = this.listings.get(base);
    if (!listing) {
      if (this.listings.size >= MAX_LISTINGS) this.listings.clear();
      this.listings.set(base, (listing = listFiles(base)));
    }
    return listing;
  }
}

/** Empty for a tree past the limit, since part of it cannot show that a name is unique. */
function listFiles(base: string): Map<string, string[]> {
  const byName = new Map<string, string[]>();
  const folders = [base];
  let count = 0;
  for (const folder of folders) {
    for (const child of childrenOf(folder)) {
      if (++count > MAX_SEARCHED_FILES) return new Map();
      const path = join(folder, child.name);
      if (child.isDirectory() && !UNSEARCHED_FOLDER.test(child.name)) folders.push(path);
      if (child.isFile() && !byName.get(child.name)?.push(path)) byName.set(child.name, [path]);
    }
  }
  return byName;
}

function childrenOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    // An unreadable folder holds nothing that could be annotated.
    return [];
  }
}
