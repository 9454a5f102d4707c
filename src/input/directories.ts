import { resolve, win32 } from 'node:path';
import { detach } from '../common/text.js';

const CHANGE = /^(?:(?:g|mingw32-)?make(?:\.exe)?(?:\[\d+\])?|(ninja)): (Entering|Leaving) directory [`'‘](.+)['’]$/;
const MAX_DEPTH = 64;

/** Follows make and ninja into the folders that they announce. One serves both streams of a command. */
export class DirectoryFollower {
  /** The innermost folder first. With `make -j` several are open at once. */
  bases: readonly string[];

  constructor(directory: string) {
    this.bases = [directory];
  }

  read(line: string): boolean {
    const change = line.endsWith("'") || line.endsWith('’') ? CHANGE.exec(line) : null;
    if (!change) return false;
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
