import { accessSync, constants, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../common/errors.js';
import { fileFault } from '../common/files.js';
import { plural } from '../common/text.js';
import type { Finding } from '../model/finding.js';
import { fixedFindings, listFiles, NO_SAFE_FIX, planFixes, type FileChange } from '../outputs/fixes/plan.js';
import { run, type Run } from '../pipeline/run.js';
import type { Host } from '../pipeline/session.js';
import type { CheckRun } from '../select/conclude.js';
import { FindingSet } from '../select/finding-set.js';
import type { Plan } from '../settings/plan.js';

/** `--fix`: runs the checks, applies the safe fixes, and runs the checks again to report what is left. */
export async function runAndFix(plan: Plan, host: Host): Promise<Run> {
  const first = await run(plan, host);
  if (host.signal.aborted) return first;
  const { repository } = first.session;
  const { changes, notes } = planFixes(first.outcome, { repository, encoding: plan.settings.encoding, isWritable });
  if (changes.length === 0) {
    const isUnexplained = notes.length === 0 && first.outcome.findings.length > 0;
    first.outcome.notes.push(...(isUnexplained ? [`Nothing was fixed: ${NO_SAFE_FIX}`] : notes));
    return first;
  }

  applyChanges(repository.root, changes);
  const fixed = fixedFindings(changes);
  const done = `Fixed ${plural(fixed.size, 'finding')} in ${listFiles(changes.map(({ path }) => path))}.`;
  const reports = first.checkRuns.filter(({ check }) => check.commands.length === 0);
  if (reports.length < first.checkRuns.length) host.log.info('Checking again after the fixes.');
  else notes.push('There is no command to run again, so the other findings are as they were before the fixes.');
  const second = await run(
    plan,
    host,
    reports.map((checkRun) => withoutFindings(checkRun, fixed)),
  );
  const hasNewFixes = second.outcome.findings.some(({ fixes }) => fixes?.some(({ safe }) => safe));
  // One fix can call for another, as when a removed line leaves the file badly formatted.
  if (hasNewFixes && notes.length === 0) notes.push('More findings can be fixed now. Run --fix again.');
  second.outcome.notes.push(done, ...notes);
  return second;
}

function isWritable(file: string): boolean {
  try {
    accessSync(file, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** Writes in place, which keeps a file's mode, owner and hard links. After a failure, every file is put back. */
function applyChanges(root: string, changes: readonly FileChange[]): void {
  for (const [index, { path, after }] of changes.entries()) {
    try {
      writeFileSync(join(root, path), after);
    } catch (error) {
      const lost = changes.slice(0, index + 1).filter((change) => !restore(root, change));
      const state = lost.length === 0 ? 'No file was changed.' : `Check ${listFiles(lost.map((one) => one.path))}.`;
      throw new InputError(`--fix: ${path} cannot be written: ${fileFault(error)}. ${state}`);
    }
  }
}

function restore(root: string, { path, before }: FileChange): boolean {
  try {
    writeFileSync(join(root, path), before);
    return true;
  } catch {
    return false;
  }
}

/** A saved report cannot be made again, so what was fixed is taken out of it. */
function withoutFindings(checkRun: CheckRun, fixed: ReadonlySet<Finding>): CheckRun {
  const executions = checkRun.executions.map((execution) => {
    const findings = new FindingSet();
    for (const finding of execution.findings.all) if (!fixed.has(finding)) findings.add(finding);
    return { ...execution, findings };
  });
  return { ...checkRun, executions };
}
