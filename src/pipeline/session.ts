import { dirname } from 'node:path';
import { NO_CHANGES } from '../common/constants.js';
import { Secrets } from '../common/secrets.js';
import type { Changes } from '../model/changes.js';
import type { Finding } from '../model/finding.js';
import type { Log } from '../model/log.js';
import type { CheckResult } from '../model/outcome.js';
import type { Repository } from '../model/repository.js';
import { repositoryFileTest } from '../outputs/log-guards.js';
import { API_SETTINGS, externalOutputs } from '../outputs/registry.js';
import type { RunnerLog } from '../outputs/runner-log.js';
import { pathInside } from '../paths/paths.js';
import { DiskRepository } from '../paths/repository.js';
import { findRoot, findRootOnRunner } from '../paths/root.js';
import { TrackedFiles } from '../paths/tracked-files.js';
import type { EarlyProcess } from '../process/early-start.js';
import { secretOf, withoutInputs, withoutToken } from '../process/environment.js';
import { Retention } from '../select/retention.js';
import type { Check } from '../settings/check.js';
import { SETTING_NAMES } from '../settings/declaration.js';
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
  /** Starts or calls off that lookup, where it waits to be asked for. Only the first call counts. */
  wantDiff: (isWanted: boolean) => void;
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

export function openSession(plan: Plan, host: Host): Session {
  const { settings, workspace, staged } = plan;
  const { 'github-token': token, base } = settings;
  const scriptEnv = withoutInputs(process.env, plan.isScriptFile ? [] : SETTING_NAMES);
  const { env, withheld } = withoutToken(scriptEnv, token);
  if (withheld.length > 0 && plan.checks.some(({ commands }) => commands.some(({ isRunScript }) => !isRunScript))) {
    host.log.info(
      `Commands do not get ${withheld.join(', ')}, which holds github-token. To pass it on, set github-token to ''.`,
    );
  }
  const configFolder = plan.configFile && dirname(plan.configFile);
  const isOwnConfig = configFolder !== undefined && pathInside(workspace, configFolder) !== undefined;
  const directory = isOwnConfig ? configFolder : (plan.checks[0]?.directory ?? workspace);
  const onRunner = host.runner !== undefined;
  const root = onRunner
    ? findRootOnRunner(directory, env.GITHUB_WORKSPACE || workspace, env.GITHUB_REPOSITORY)
    : findRoot(directory, workspace);
  const repository = new DiskRepository(root, new TrackedFiles(root, env));
  const folders = [...new Set([...plan.checks.map((check) => check.directory), root])];
  if (host.runner) host.runner.isRepositoryFile = repositoryFileTest(repository, folders);

  // As the job's shell, lintpin fetches nothing for a step that finds nothing.
  const defersDiff = plan.isScriptFile && onRunner && !API_SETTINGS.some((name) => settings[name]);
  let wantDiff: Session['wantDiff'] = () => undefined;
  const isDiffWanted = defersDiff ? new Promise<boolean>((resolve) => (wantDiff = resolve)) : true;
  const findChanges = async () => {
    if (!(await isDiffWanted)) return NO_CHANGES;
    const changes = await import('../changes/index.js');
    return changes.findChanges({ repository, env, token, base, staged, onRunner, log: host.log, signal: host.signal });
  };
  const mayHaveDiff = base !== undefined || staged === true || (onRunner && Boolean(env.GITHUB_EVENT_PATH));
  const changes = mayHaveDiff ? findChanges() : Promise.resolve(NO_CHANGES);
  return {
    plan,
    host,
    repository,
    env,
    scriptEnv,
    secret: secretOf(token),
    secrets: knownSecrets(plan),
    changes,
    wantDiff,
    retention: new Retention(settings, changes, plan.fix === true || externalOutputs(settings).length > 0),
    leftToRunner: new Set(),
  };
}

/** The secrets that are known before any command runs. `add-mask` commands add to them. */
function knownSecrets({ settings, checks, workspace }: Plan): Secrets {
  const secrets = new Secrets();
  secrets.add(secretOf(settings['github-token']) ?? '');
  secrets.addVariables(process.env, workspace);
  for (const { commands, env = {}, directory } of checks) {
    secrets.addVariables(env, directory);
    for (const { text } of commands) secrets.addCommand(text, directory, { ...process.env, ...env });
  }
  return secrets;
}
