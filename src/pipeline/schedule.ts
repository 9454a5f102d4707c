import { setMaxListeners } from 'node:events';
import type { Log } from '../model/log.js';
import type { CheckResult } from '../model/outcome.js';
import { HeldLog } from '../outputs/held-log.js';
import { conclude, type CheckRun } from '../select/conclude.js';
import { select, type Criteria } from '../select/selection.js';
import type { PreparedCheck } from './prepare.js';
import { runCheck, skip } from './run-check.js';
import type { Session } from './session.js';

/** Runs the checks, and with `filter: new` repeats on the base those that have findings to set aside. */
export async function runChecks(
  session: Session,
  checks: readonly PreparedCheck[],
  criteria: Criteria,
): Promise<CheckRun[]> {
  const base = criteria.settings.filter === 'new' ? new (await import('./base-run.js')).BaseRunner(session) : undefined;
  const runOne = async (check: PreparedCheck, log: Log) => {
    const head = await runCheck(session, check, log);
    if (!base || session.host.signal.aborted) return head;
    const found = head.executions.flatMap(({ findings }) => findings.all);
    const kept = select(found, criteria).kept(found);
    return kept.every(({ blocking }) => blocking) ? head : base.compare(head, check, log);
  };
  const judge = async (run: CheckRun) => {
    const results = conclude([run], { ...criteria, diff: (await session.changes).diff }).checks;
    return results.find(({ status }) => status === 'failed') ?? results[0];
  };
  return runInOrder(session, checks, runOne, judge).finally(base?.remove);
}

/**
 * Parallel neighbours run together. A named check that runs alone and fails skips the rest. `judge` gives one check's
 * result, its findings filtered.
 */
async function runInOrder(
  session: Session,
  checks: readonly PreparedCheck[],
  runOne: (check: PreparedCheck, log: Log) => Promise<CheckRun>,
  judge: (run: CheckRun) => Promise<CheckResult | undefined>,
): Promise<CheckRun[]> {
  const { log, progress, signal } = session.host;
  let isAfterFailure = false;
  const settle = async (run: CheckRun) => {
    const result = progress && (await judge(run));
    if (result) progress.settled(run.check, result, isAfterFailure);
    return run;
  };
  // Each running check listens to it, and Node 20 warns of a leak from the eleventh on.
  setMaxListeners(0, signal);
  progress?.planned(checks);
  const runs: CheckRun[] = [];
  let skipReason: string | undefined;
  for (const group of groupNeighbours(checks)) {
    // The first check still starts, so that a cancelled run is never one with nothing but skips.
    if (signal.aborted && runs.length > 0) skipReason ??= 'the run was cancelled';
    const reason = skipReason;
    const started = group.map((check) => {
      const own = group.length > 1 ? new HeldLog(log) : undefined;
      const running = reason === undefined ? runOne(check, own ?? log) : Promise.resolve(skip(check, reason));
      return { own, running: running.then(settle) };
    });
    const showInOrder = async () => {
      for (const { own, running } of started) {
        await own?.open();
        runs.push(await running);
      }
    };
    await Promise.all([showInOrder(), ...started.map(({ running }) => running)]);

    const last = runs.at(-1);
    const canStopTheRest = last?.check.name !== undefined && !last.check.parallel && runs.length < checks.length;
    if (canStopTheRest && skipReason === undefined && (await judge(last))?.status === 'failed') {
      skipReason = `${last.name} failed`;
      isAfterFailure = true;
    }
  }
  return runs;
}

function groupNeighbours(checks: readonly PreparedCheck[]): PreparedCheck[][] {
  // Registered matchers would see the other checks' output too.
  const isParallel = (prepared?: PreparedCheck) => prepared?.check.parallel === true && !prepared.registered;
  const groups: PreparedCheck[][] = [];
  checks.forEach((check, index) => {
    if (isParallel(check) && isParallel(checks[index - 1])) groups.at(-1)?.push(check);
    else groups.push([check]);
  });
  return groups;
}
