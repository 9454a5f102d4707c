import type { Secrets } from '../common/secrets.js';
import type { Changes } from '../model/changes.js';
import type { Finding } from '../model/finding.js';
import type { Log } from '../model/log.js';
import type { CheckResult } from '../model/outcome.js';
import type { Repository } from '../model/repository.js';
import type { RunnerLog } from '../outputs/runner-log.js';
import type { EarlyProcess } from '../process/early-start.js';
import type { Retention } from '../select/retention.js';
import type { Check } from '../settings/check.js';
import type { Plan } from '../settings/plan.js';

/** What the checks of one run share. */
export interface Session {
  plan: Plan;
  host: Host;
  repository: Repository;
  /** For commands and git: without the token. */
  env: Record<string, string>;
  /** For a `run` script: all that the workflow set, without lintpin's inputs. */
  scriptEnv: Record<string, string>;
  /** The token, to mask in output. */
  secret?: string;
  /** What is redacted from every file and API call. */
  secrets: Secrets;
  /** It is looked up while the commands run. */
  changes: Promise<Changes>;
  retention: Retention;
  /** The findings that the runner annotates through registered matchers. */
  leftToRunner: Set<Finding>;
}

/** Follows the checks as they run, for a live display. */
export interface Progress {
  planned(checks: readonly { check: Check; name: string }[]): void;
  started(check: Check): void;
  /** Also called for a skipped check. `isAfterFailure` says that an earlier check's failure skipped it. */
  settled(check: Check, result: CheckResult, isAfterFailure: boolean): void;
}

/** Where a run takes place: on a runner, or on the user's machine. */
export interface Host {
  log: Log;
  /** The same log, on a runner. */
  runner?: RunnerLog;
  progress?: Progress;
  /** The only command's process, when it was started before the readers were loaded. */
  early?: EarlyProcess;
  /** Stops the commands. What was found until then is still reported. */
  signal: AbortSignal;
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
