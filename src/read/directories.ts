import { resolve, win32 } from 'node:path';
import { detach } from '../model/text.js';
import { startCues, type Cue } from './cues.js';
import type { LineReader } from './reader.js';

const CHANGE = /^(?:(?:g|mingw32-)?make(?:\.exe)?(?:\[\d+\])?|(ninja)): (Entering|Leaving) directory [`'‘](.+)['’]$/;
const MAX_DEPTH = 64;

const CUES = startCues('(?:g|mingw32-)?make', 'ninja: ');

/** Follows make and ninja into the folders that they announce. One serves both streams of a command. */
export class DirectoryFollower implements LineReader {
  /** The innermost folder first. With `make -j` several are open at once. */
  bases: readonly string[];

  constructor(directory: string) {
    this.bases = [directory];
  }

  cues(): readonly Cue[] | undefined {
    return CUES;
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
    return true;
  }

  finish(): void {
    // It reports nothing.
  }
}
