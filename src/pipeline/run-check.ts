import { existsSync, realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { plural } from '../common/text.js';
import type { Log } from '../model/log.js';
import { pathInside } from '../paths/paths.js';
import { batchFiles } from '../process/file-batches.js';
import { isFile } from '../process/launch.js';
import type { CheckRun } from '../select/conclude.js';
import { Evidence } from '../select/evidence.js';
import { crashCommand, noteUnrecognised, requireExplanations } from '../select/explain.js';
import { FindingSet } from '../select/finding-set.js';
import { compileGlobs } from '../select/globs.js';
import { attempt, type Execution } from '../select/execution.js';
import { USE_RUN, type CommandLine } from '../settings/command-lines.js';
import { runCommand } from './run-command.js';
import type { PreparedCheck } from './prepare.js';
import type { Session } from './session.js';

export function skip({ check, name, tool }: PreparedCheck, reason: string): CheckRun {
  return { check, name, tool, executions: [], skipped: reason };
}

/** Runs a check's commands, and then reads its input files. */
export async function runCheck(session: Session, prepared: PreparedCheck, log: Log): Promise<CheckRun> {
  const { check, name, tool } = prepared;
  const changed = await changedFiles(session, prepared);
  if (changed?.matches === false) return skip(prepared, 'no changed file matches');
  const commands = check.commands
    .map((command) => ({ command, all: command.usesFiles ? changed?.filesFor(command) : undefined }))
    .filter(({ all }) => all?.length !== 0);
  if (commands.length === 0 && check.commands.length > 0) return skip(prepared, 'no changed file is left for {files}');

  session.host.progress?.started(check);
  const { signal, release } = stopSignal(session.host.signal, check.timeoutSeconds);
  const executions: Execution[] = [];
  try {
    for (const { command, all } of commands) {
      const isPartial = all !== undefined || commands.length < check.commands.length;
      for (const files of batchFiles(all ?? [], command.text.length)) {
        if (executions.length > 0 && signal.aborted) break;
        const execution: Execution = {
          name: prepared.toolOf(command),
          command: command.text,
          seconds: 0,
          findings: new FindingSet(),
          evidence: new Evidence(),
          script: command.script ?? command.text,
          folder: check.directory,
          isPartial,
        };
        executions.push(execution);
        // The runner has shown a script already, and its text may hold a value that it has yet to mask.
        if (!command.isRunScript)
          log.info(`$ ${command.text}${files.length > 0 ? ` (${plural(files.length, 'file')})` : ''}`);
        else if (check.name !== undefined) log.info(`Running ${check.name}`);
        if (command.lostEffect !== undefined)
          log.info(`The "${command.lostEffect}" in this line does not hold for the lines after it. ${USE_RUN}`);
        const run = () => runCommand(session, prepared, { command, files, log, signal }, execution);
        const copy = prepared.registered?.get(command)?.copy;
        await attempt(execution, () =>
          copy && session.host.runner ? session.host.runner.withMatchers(copy, run) : run(),
        );
      }
    }
    if (check.settings['input-file'].length > 0) {
      const { readInputs } = await import('./read-inputs.js');
      executions.push(...(await readInputs(session, prepared, log, signal, executions)));
    }
    const last = executions.at(-1);
    if (last && signal.aborted && !executions.some((execution) => execution.crash))
      crashCommand(last, String(signal.reason));
  } finally {
    release();
  }
  await requireExplanations(executions, session.repository.root);
  const isDetected = !prepared.own && check.settings.format === 'auto';
  if (isDetected && !session.plan.isScriptFile) await noteUnrecognised(executions, log);
  return { check, name, tool, executions };
}

/** Undefined when the check does not depend on the diff, or none is known. */
async function changedFiles({ changes, repository }: Session, { check }: PreparedCheck) {
  const { ifChanged = [], commands, directory, workspace } = check;
  if (ifChanged.length === 0 && !commands.some(({ usesFiles }) => usesFiles)) return undefined;
  const { diff } = await changes;
  if (!diff) return undefined;
  const paths =
    ifChanged.length === 0 ? diff.paths : diff.paths.filter(await compileGlobs(ifChanged, repository.root, workspace));
  const existing = paths.map((path) => join(repository.root, path)).filter(isFile);
  const filesFor = ({ enters = '' }: CommandLine) => {
    const entered = resolve(directory, enters);
    // Where `cd $FOLDER` leads is not known, but an absolute path holds from anywhere.
    if (!existsSync(entered)) return existing;
    const folder = realpathSync.native(entered);
    return existing.flatMap((file) => pathInside(folder, file) ?? []);
  };
  return { matches: paths.length > 0, filesFor };
}

function stopSignal(cancelled: AbortSignal, timeoutSeconds: number | undefined) {
  const controller = new AbortController();
  const cancel = controller.abort.bind(controller, 'was cancelled');
  const timeOut = controller.abort.bind(controller, `timed out after ${String(timeoutSeconds)} s`);
  const timer = timeoutSeconds === undefined ? undefined : setTimeout(timeOut, timeoutSeconds * 1000);
  if (cancelled.aborted) cancel();
  cancelled.addEventListener('abort', cancel);
  const release = () => {
    clearTimeout(timer);
    cancelled.removeEventListener('abort', cancel);
  };
  return { signal: controller.signal, release };
}
