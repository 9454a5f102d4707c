import { isAbsolute, join, resolve, win32 } from 'node:path';
import type { ReadContext } from '../reader.js';
import type { Fields } from './format.js';
import type { Matcher } from './matcher.js';

/** The file of a match, in the form that a draft needs. */
export interface Located {
  path: string | undefined;
  bases: readonly string[];
  /** It names a file of the repository, or one of several that cannot be told apart. */
  found: boolean;
}

/** `fromPath` names a file, unless it ends in a slash. */
export function folderOf(fromPath: string): string {
  return fromPath.slice(0, Math.max(fromPath.lastIndexOf('/'), fromPath.lastIndexOf('\\')) + 1).replaceAll('\\', '/');
}

/** Finds the files that matches name. */
export class Locator {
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
    return { path, bases, found: this.context.repository.candidates(path, bases).length > 0 };
  }

  /** For a tool that prints paths from a folder which it does not name, below the one where it runs. */
  private search(path: string, bases: readonly string[]): Located {
    const { repository } = this.context;
    const parts = path.split(/[\\/]/);
    // A bare name that exists right here may still mean a namesake further down.
    if (win32.isAbsolute(path) || (parts.length > 1 && repository.fileAt(path, bases))) return this.at(path, bases);
    const files = repository.filesNamed(parts.at(-1) ?? '').map((file) => join(repository.root, file));
    for (const base of bases) {
      const below = files.filter((file) => file.startsWith(join(base, '/')) && file.endsWith(join('/', ...parts)));
      if (below.length > 0) return below.length === 1 ? this.at(below[0] ?? path, bases) : this.at(path, []);
    }
    return this.at(path, bases);
  }
}
