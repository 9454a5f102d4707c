import { resolve, win32 } from 'node:path';
import { detach } from '../common/text.js';

const CHANGE = /^(?:(?:g|mingw32-)?make(?:\.exe)?(?:\[\d+\])?|(ninja)): (Entering|Leaving) directory [`'‘](.+)['’]$/;
/** Cargo names the folder of each local package that it builds. */
const PACKAGE = /^(?: {3}Compiling| {4}Checking| Documenting) \S+ v\S+ \(((?:\/|[A-Za-z]:\\).*)\)$/;
const MAX_DEPTH = 64;

/** Follows make, ninja and cargo into the folders that they announce. One serves both streams of a command. */
export class DirectoryFollower {
  /** The innermost folder first. With `make -j` several are open at once. */
  bases: readonly string[];
  /** The package that cargo began on last. */
  packageFolder: string | undefined;

  constructor(directory: string) {
    this.bases = [directory];
  }

  read(line: string): boolean {
    const built = line.endsWith(')') ? PACKAGE.exec(line)?.[1] : undefined;
    if (built !== undefined) this.packageFolder = detach(built);
    const change = line.endsWith("'") || line.endsWith('’') ? CHANGE.exec(line) : null;
    if (!change) return false;
    this.packageFolder = undefined;
    const [, ninja, verb, name = ''] = change;
    const folder = detach(
      win32.isAbsolute(name) ? name : resolve((ninja ? this.bases.at(-1) : this.bases[0]) ?? '', name),
    );
    const at = this.bases.indexOf(folder);
    if (verb === 'Entering') this.bases = [folder, ...this.bases].toSpliced(MAX_DEPTH, this.bases.length - MAX_DEPTH);
    else if (at >= 0 && at < this.bases.length - 1) this.bases = this.bases.toSpliced(at, 1);
    // A user's own pattern may want the line too.
    return false;
  }

  finish(): void {
    // It reports nothing.
  }
}
