import { createHash } from 'node:crypto';
import { lstatSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { MIB } from '../../common/files.js';
import type { FileChange } from './watcher.js';

/** How many runs in a row a file may restart before the checks are suspected of writing it. */
const RESTART_LIMITS = { source: 5, untracked: 1, madeInRun: 0 };
/** A deleted file has no time stamp, so a deletion that is reported this soon after a run counts as the run's. */
const LATE_EVENT_MILLISECONDS = 500;
const MAX_HASHED_BYTES = 16 * MIB;
/** Files that runs make are counted together, as a tool may choose a new name each time. */
const ANY_NEW_FILE = '';
const DELETED = 'gone';

/** What to do about a changed file. `restart` stops the run in flight, and `run-after` waits for its end. */
export type Reaction = 'restart' | 'run-after' | 'unchanged' | 'written-by-checks';

/**
 * Keeps a check that writes a watched file from rerunning itself for ever. No system reports who changed a file, so a
 * change between runs counts as the user's. So does one during a run, until the same file changes in run after run.
 */
export class LoopGuard {
  private readonly digests = new Map<string, string>();
  private readonly madeInRun = new Set<string>();
  private readonly writtenByChecks = new Set<string>();
  private readonly changeCounts = new Map<string, { count: number; lastRun: number }>();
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

  /** The user asked for the next run, so it is no part of a loop. */
  userActed(): void {
    this.changeCounts.clear();
  }

  classify({ path, isNew }: FileChange): Reaction {
    const { digest, changedAt } = inspect(path);
    const isSame = this.digests.get(path) === digest;
    this.digests.set(path, digest);
    if (changedAt > this.endedAt) {
      this.sources.add(path);
      this.writtenByChecks.delete(path);
      this.userActed();
      return 'restart';
    }
    // Cargo brings its lock file up to date before it builds.
    if (isSame || basename(path) === 'Cargo.lock') return 'unchanged';
    if (this.writtenByChecks.has(path)) return 'written-by-checks';
    if (isNew) this.madeInRun.add(path);
    const kind = this.sources.has(path) ? 'source' : this.madeInRun.has(path) ? 'madeInRun' : 'untracked';
    const count = this.countChange(kind === 'madeInRun' ? ANY_NEW_FILE : path);
    if (count <= RESTART_LIMITS[kind]) return 'restart';
    if (count === RESTART_LIMITS[kind] + 1) return 'run-after';
    if (digest !== DELETED) this.writtenByChecks.add(path);
    return 'written-by-checks';
  }

  /** Returns the number of runs, since the user last acted, in which the file has changed. */
  private countChange(key: string): number {
    const { count = 0, lastRun = 0 } = this.changeCounts.get(key) ?? {};
    const next = { count: lastRun === this.runCount ? count : count + 1, lastRun: this.runCount };
    this.changeCounts.set(key, next);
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
    return { digest: DELETED, changedAt: Date.now() - LATE_EVENT_MILLISECONDS };
  }
}
