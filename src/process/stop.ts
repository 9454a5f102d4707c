import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

/** Twice this, and then the reports, must fit in the 7.5 s that the runner gives a cancelled step. */
const GRACE_MILLISECONDS = 1500;
const POLL_MILLISECONDS = 40;

interface ProcessEntry {
  pid: number;
  parent: number;
  group: number;
}

/** Stops a process that leads its own group, and everything that it started: politely at first. */
export async function stopTree(leader: number): Promise<void> {
  if (process.platform === 'win32') {
    spawnSync('taskkill', ['/pid', String(leader), '/t', '/f'], { stdio: 'ignore', windowsHide: true });
    return;
  }
  const groups = new Set([leader]);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGKILL'] as const) {
    // Looked up before the signal, since a child in a group of its own can only be found while its parent lives.
    gatherGroups(groups);
    for (const group of groups) signalGroup(group, signal);
    const deadline = Date.now() + GRACE_MILLISECONDS;
    while (Date.now() < deadline) {
      if (!gatherGroups(groups)) return;
      await sleep(POLL_MILLISECONDS);
    }
  }
}

/** Adds the groups of all descendants. False when no process is left in any of them. */
function gatherGroups(groups: Set<number>): boolean {
  const table = listProcesses();
  if (table.length === 0) return [...groups].some((group) => signalGroup(group, 0));
  const members = new Set<number>();
  for (let known = -1; members.size > known;) {
    known = members.size;
    for (const { pid, parent, group } of table) {
      if (!groups.has(group) && !members.has(parent)) continue;
      members.add(pid);
      groups.add(group);
    }
  }
  return members.size > 0;
}

function signalGroup(group: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(-group, signal);
  } catch {
    // It has ended already.
    return false;
  }
}

/** The living processes. Slim containers have no `ps`, and macOS has no /proc. */
function listProcesses(): ProcessEntry[] {
  return (process.platform === 'linux' ? rowsOfProc() : rowsOfPs()).flatMap((row) => {
    const [pid, state, parent, group] = row.trim().split(/\s+/);
    const isAlive = group !== undefined && !state?.startsWith('Z');
    return isAlive ? [{ pid: Number(pid), parent: Number(parent), group: Number(group) }] : [];
  });
}

function rowsOfProc(): string[] {
  const orNothing = (read: () => string[]) => {
    try {
      return read();
    } catch {
      // The process ended meanwhile, or /proc is not mounted.
      return [];
    }
  };
  return orNothing(() => readdirSync('/proc'))
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => orNothing(() => [readFileSync(`/proc/${pid}/stat`, 'latin1').replace(/\(.*\)/s, '')]));
}

function rowsOfPs(): string[] {
  const { status, stdout } = spawnSync('ps', ['-A', '-o', 'pid=,state=,ppid=,pgid='], { encoding: 'utf8' });
  return status === 0 ? stdout.split('\n') : [];
}

let stopSignal: AbortSignal | undefined;

/** A signal that aborts when the process is told to stop. Until then, and afterwards, the process is not ended by it. */
export function signalOnStop(): AbortSignal {
  if (stopSignal) return stopSignal;
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGBREAK'] as const) {
    process.on(name, () => {
      controller.abort(name);
    });
  }
  return (stopSignal = controller.signal);
}
