import { createHash } from 'node:crypto';
import { lstatSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { MIB } from '../../common/files.js';
import type { FileChange } from './watcher.js';

/** How many runs in a row a file may stop before it is suspected of being written by them. */
const PATIENCE = { source: 5, untracked: 1, madeInRun: 0 };
/** A deleted file has no time stamp, so news of it this soon after a run counts as from that run. */
const LATE_NEWS_MILLISECONDS = 500;
const MAX_HASHED_BYTES = 16 * MIB;
/** Files that runs make are counted together, as a tool may choose a new name each time. */
const ANY_NEW_FILE = '';
const GONE = 'gone';

/** `now` stops the run in flight, and `after` waits for its end. `echo` is a change that the checks make themselves. */
export type Verdict = 'now' | 'after' | 'unchanged' | 'echo';

/**
 * Tells the user's edits from what the checks write, which no system reports. A change between runs is the user's. One
 * during a run gets the benefit of the doubt, until the runs that it starts keep bringing it about again.
 */
export class Echoes {
  private readonly digests = new Map<string, string>();
  private readonly madeInRun = new Set<string>();
  private readonly known = new Set<string>();
  private readonly strikes = new Map<string, { count: number; lastRun: number }>();
  private runCount = 0;
  private endedAt = 0;

  /** `sources` starts as the tracked files, and gains those that the user edits. */
  constructor(private readonly sources: Set<string>) {}

  runStarted(): void {
    this.runCount++;
    this.endedAt = Infinity;
  }

  runEnded(): void {
    this.endedAt = Date.now();
  }

  /** The next run is the user's wish, and no link in a chain. */
  userActed(): void {
    this.strikes.clear();
  }

  judge({ path, isNew }: FileChange): Verdict {
    const { digest, changedAt } = inspect(path);
    const isSame = this.digests.get(path) === digest;
    this.digests.set(path, digest);
    if (changedAt > this.endedAt) {
      this.sources.add(path);
      this.known.delete(path);
      this.userActed();
      return 'now';
    }
    // Cargo brings its lock file up to date before it builds.
    if (isSame || basename(path) === 'Cargo.lock') return 'unchanged';
    if (this.known.has(path)) return 'echo';
    if (isNew) this.madeInRun.add(path);
    const kind = this.sources.has(path) ? 'source' : this.madeInRun.has(path) ? 'madeInRun' : 'untracked';
    const count = this.strike(kind === 'madeInRun' ? ANY_NEW_FILE : path);
    if (count <= PATIENCE[kind]) return 'now';
    if (count === PATIENCE[kind] + 1) return 'after';
    if (digest !== GONE) this.known.add(path);
    return 'echo';
  }

  /** In how many runs of this chain it has changed. */
  private strike(key: string): number {
    const { count = 0, lastRun = 0 } = this.strikes.get(key) ?? {};
    const next = { count: lastRun === this.runCount ? count : count + 1, lastRun: this.runCount };
    this.strikes.set(key, next);
    return next.count;
  }
}

function inspect(path: string): { digest: string; changedAt: number } {
  try {
    const stats = lstatSync(path);
    const isHashed = stats.isFile() && stats.size <= MAX_HASHED_BYTES;
    const digest = isHashed ? createHash('sha256').update(readFileSync(path)).digest('base64') : String(stats.ctimeMs);
    // The clock of a shared folder may be ahead of ours.
    return { digest, changedAt: Math.min(Math.floor(stats.ctimeMs), Date.now()) };
  } catch {
    return { digest: GONE, changedAt: Date.now() - LATE_NEWS_MILLISECONDS };
  }
}
