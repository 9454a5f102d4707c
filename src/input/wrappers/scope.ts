import { resolve, win32 } from 'node:path';
import { detach } from '../../common/text.js';

const CHANGE = /^(?:(?:g|mingw32-)?make(?:\.exe)?(?:\[\d+\])?|(ninja)): (Entering|Leaving) directory [`'‘](.+)['’]$/;
const MAX_DEPTH = 64;
/** Each scope has readers of its own, so this bounds the memory. */
const MAX_SCOPES = 20_000;

/** The name of a task, such as `web:lint`, or of a whole package. */
export function partName(name: string | undefined, task: string | undefined): string {
  return task === undefined ? (name ?? '') : `${name ?? ''}:${task}`;
}

/** The output of one package or task, or what is outside all of them. It has readers of its own, and its own folder. */
export class Scope {
  /** How many of the last `bases` make did not enter here. */
  private readonly fixed: number;

  constructor(
    /** The folders that relative paths are tried in, innermost first. Empty when the wrapper does not say. */
    public bases: readonly string[],
    /** The names by which a wrapper may say that this output's task has failed, innermost first. */
    public parts: readonly string[] = [],
    /** The name of the package's script, if a banner of npm, pnpm or Yarn began this scope. */
    readonly script?: string,
  ) {
    this.fixed = bases.length;
  }

  /** `folder` is absolute. It is null when it cannot be known, and undefined when it stays the same. */
  inner(folder: string | null | undefined, names: readonly string[], script?: string): Scope {
    const isSame = folder === undefined || folder === this.bases[0];
    const bases = isSame ? this.bases : folder === null ? [] : [folder, ...this.bases];
    return new Scope(bases, [...names, ...this.parts], script);
  }

  /** Follows make and ninja into the folders that they announce. False when make leaves an outer scope's folder. */
  follow(line: string): boolean {
    const change = CHANGE.exec(line);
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
  private readonly firstBases: readonly string[];
  private readonly budget: { scopes: number };

  constructor(
    readonly base: Scope,
    private readonly outer?: Channel,
  ) {
    this.current = base;
    this.firstBases = base.bases;
    this.depth = outer ? outer.depth + 1 : 0;
    this.budget = outer?.budget ?? { scopes: MAX_SCOPES };
  }

  /** The channel behind a prefix. Undefined once there are too many. */
  behind(key: string, makeScope: () => Scope): Channel | undefined {
    let channel = this.channels.get(key);
    if (!channel && this.budget.scopes-- > 0)
      this.channels.set(detach(key), (channel = new Channel(makeScope(), this)));
    return channel;
  }

  /** The channel behind a label, or without one behind a timestamp. It stays in the current folder by default. */
  behindLabel(label: string | undefined, folder: string | undefined): Channel | undefined {
    return this.behind(this.keyOf(label), () => this.current.inner(folder, label === undefined ? [] : [detach(label)]));
  }

  hasLabel(label: string): boolean {
    return this.channels.has(this.keyOf(label));
  }

  enter(key: string, makeScope: () => Scope): void {
    let scope = this.scopes.get(key);
    if (!scope && this.budget.scopes-- > 0) this.scopes.set(key, (scope = makeScope()));
    this.current = scope ?? this.base;
  }

  /** A package's script has ended when the make that ran it leaves its folder. */
  followMake(line: string): void {
    if (!this.current.follow(line)) (this.current = this.base).follow(line);
  }

  prove(): void {
    this.isProven = true;
    this.outer?.prove();
  }

  /** A label stands for another output in each task and folder. */
  private keyOf(label = ''): string {
    const { parts, bases } = this.current;
    return this.current === this.base && bases === this.firstBases
      ? `${label}\0`
      : `${label}\0${parts[0] ?? ''}\0${bases[0] ?? ''}`;
  }
}
