import type { Log } from '../model/log.js';
import type { SavedReport } from '../read/reports/lintpin.js';
import { FindingSet } from '../select/finding-set.js';
import type { Step } from '../select/step.js';
import { outputFiles } from '../settings/plan.js';
import { attempt, refuse } from './attempt.js';
import { findInputFiles, isRuinedReport, legNames, type InputFile } from './input-files.js';
import { legStep, readInputFile } from './input-step.js';
import type { PreparedCheck } from './prepare.js';
import type { Session } from './session.js';

/** Reads a check's input files: a step for each of lintpin's own reports, and one for all the others. */
export async function readInputs(
  session: Session,
  prepared: PreparedCheck,
  log: Log,
  signal: AbortSignal,
): Promise<Step[]> {
  const { settings, workspace } = prepared.check;
  const step: Step = { name: prepared.tool, seconds: 0, findings: new FindingSet() };
  const reports = new Map<string, SavedReport>();
  const { files, faults } = await findInputFiles(settings['input-file'], workspace, outputFiles(session.plan));
  const others: InputFile[] = [];
  for (const file of files) {
    log.info(`Reading ${file.name}`);
    await attempt(step, async () => {
      const report = await readInputFile(session, prepared, { file, log, signal }, step);
      if (report) reports.set(file.name, report);
      else others.push(file);
    });
  }
  // Read as a log with no findings, a leg's ruined report would pass.
  const guessed = settings.format === 'auto' && !prepared.own ? others : [];
  for (const { name } of guessed.filter((file) => isRuinedReport(file, reports.size > 0))) {
    faults.push(`input-file: ${name} is empty or not a report. Write it again, or set format if it is meant to be so.`);
  }
  for (const fault of faults) refuse(step, fault);
  const names = legNames([...reports.keys()]);
  const legs = [...reports.values()].map((report, index) => legStep(names[index] ?? '', report));
  return legs.length === files.length && faults.length === 0 ? legs : [step, ...legs];
}
