import { resolve, win32 } from 'node:path';
import { detach } from '../../common/text.js';
import type { Package } from './manifests.js';

const CHANGE = /^(?:(?:g|mingw32-)?make(?:\.exe)?(?:\[\d+\])?|(ninja)): (Entering|Leaving) directory [`'‘](.+)['’]$/;
const MAX_DEPTH = 64;

/** The output of one package or task, or what is outside all of them. It has readers of its own, and its own folder. */
export class Scope {
  /** For a script that npm, pnpm or yarn announced: the package and the script's name. */
  script: { of: Package; name: string | undefined } | undefined;
  /** How many of the last `bases` make did not enter here. */
  private readonly fixed: number;

  constructor(
    /** The folders that relative paths are tried in, innermost first. Empty when the wrapper does not say. */
    public bases: readonly string[],
    /** The names by which a wrapper may say that this output's task has failed, innermost first. */
    public parts: readonly string[] = [],
  ) {
    this.fixed = bases.length;
  }

  /** `folder` is absolute. It is null when it cannot be known, and undefined when it stays the same. */
  inner(folder: string | null | undefined, names: readonly string[]): Scope {
    const isSame = folder === undefined || folder === this.bases[0];
    const bases = isSame ? this.bases : folder === null ? [] : [folder, ...this.bases];
    return new Scope(bases, [...names, ...this.parts]);
  }

  /** Follows make and ninja into the folders that they announce. False when make leaves an outer scope's folder. */
  follow(line: string): boolean {
    const last = line.at(-1);
    const change = last === "'" || last === '’' ? CHANGE.exec(line) : null;
    if (!change) return true;
    const [, ninja, verb, name = ''] = change;
    const from = ninja ? this.bases.at(-this.fixed) : this.bases[0];
    const folder = detach(win32.isAbsolute(name) ? name : resolve(from ?? '', name));
    if (verb === 'Entering') {
      // With `make -j` several folders are open at once.
      const entered = this.bases.slice(0, Math.min(MAX_DEPTH, this.bases.length - this.fixed));
      this.bases = [folder, ...entered, ...this.bases.slice(this.bases.length - this.fixed)];
      return true;
    }
    const at = this.bases.indexOf(folder);
    if (at >= this.bases.length - this.fixed) return false;
    if (at >= 0) this.bases = this.bases.toSpliced(at, 1);
    return true;
  }
}

/** The lines that have one prefix, or none. Both streams of a command share it. */
export class Channel {
  /** The scope that the latest banner has entered. */
  current: Scope;
  /** The channels behind each prefix that these lines have had. */
  readonly channels = new Map<string, Channel>();
  /** The scopes that banners have entered, by their names. */
  readonly scopes = new Map<string, Scope>();
  /** The wrappers that have printed a line of their own here. */
  readonly seen = new Set<object>();
  /** For a timestamp: the fewest blanks that followed it. Any more are the line's indentation. */
  gap = 2;
  /** A line behind this prefix made sense to a reader or was a wrapper's, so the prefix is no look-alike. */
  isProven = false;
  readonly depth: number;

  constructor(
    readonly base: Scope,
    private readonly outer?: Channel,
  ) {
    this.current = base;
    this.depth = outer ? outer.depth + 1 : 0;
  }

  prove(): void {
    this.isProven = true;
    this.outer?.prove();
  }
}
