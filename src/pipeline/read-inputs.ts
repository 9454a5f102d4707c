import { testsOfRun } from '../common/test-counts.js';
import { Decoder } from '../common/decode.js';
import { DocumentBuffer, isDocumentFormat } from '../formats/reports/document.js';
import { HEAD_LENGTH } from '../formats/reports/formats.js';
import type { SavedReport } from '../formats/reports/lintpin.js';
import { withoutLogPrefixes } from '../input/actions-log.js';
import { chunksOf } from '../input/chunks.js';
import { findInputFiles, isRuinedReport, legNames, oldestChange, type InputFile } from '../input/files.js';
import type { Log } from '../model/log.js';
import { Evidence } from '../select/evidence.js';
import { describeUnrecognised } from '../select/explain.js';
import { FindingSet } from '../select/finding-set.js';
import { attempt, refuse, type Execution } from '../select/execution.js';
import { outputFiles } from '../outputs/registry.js';
import { loadAnyTool, type PreparedCheck } from './prepare.js';
import { Reading, type Source } from './reading.js';
import type { Session } from './session.js';

/** UTF-16 takes two bytes a character. */
const HEAD_BYTES = 2 * HEAD_LENGTH;

/** Reads one saved log or report into `execution`. A report of lintpin's own is returned, as it is an execution by itself. */
export async function readInputFile(
  session: Session,
  prepared: PreparedCheck,
  { file, log, signal }: { file: InputFile; log: Log; signal: AbortSignal },
  execution: Execution,
): Promise<SavedReport | undefined> {
  const { directory, settings } = prepared.check;
  const { refuseJsonLines, reportFormat, sniffReport } = await loadAnyTool();
  const chunks = chunksOf(file, signal);
  try {
    const head: Buffer[] = [];
    for (let size = 0; size < HEAD_BYTES;) {
      const next = await chunks.next();
      if (next.done) break;
      head.push(Buffer.from(next.value));
      size += next.value.length;
    }
    const candidates = settings.format === 'auto' ? prepared.reportFormats : undefined;
    const opening = candidates && withoutLogPrefixes(new Decoder(prepared.encoding).file(Buffer.concat(head)));
    const { format } = settings;
    const named = isDocumentFormat(format) ? reportFormat(format) : undefined;
    const report = opening === undefined ? named : sniffReport(opening, file.name, candidates);
    // Signs only bear on a command's exit, but an input file may be that command's log.
    const signs = prepared.check.commands.length > 0 ? await import('../select/sign-reader.js') : undefined;
    const source: Source = { label: file.name, tool: prepared.tool, directory, env: session.env, format, signs };
    const reading = new Reading(session, prepared, source, execution, log);
    const sink = report ? new DocumentBuffer(file.name, reading.newDecoder()) : reading.openStream();
    for (const chunk of head) sink.push(chunk);
    for await (const chunk of chunks) {
      sink.push(chunk);
      await log.backlog();
    }
    if (!(sink instanceof DocumentBuffer) || !report) {
      await reading.finish();
      if (opening !== undefined && !reading.knewAnyLine) refuseJsonLines(opening, file.name);
      if (!prepared.own && !reading.knewAnyLine && !reading.hasResults) log.info(describeUnrecognised(file.name));
      return undefined;
    }
    const text = withoutLogPrefixes(sink.take(session.secret));
    if (!report.load) return (await import('../formats/reports/lintpin.js')).parseSavedReport(text, file.name);
    await reading.readDocument(report, text);
    return undefined;
  } finally {
    await chunks.return(undefined);
  }
}

/** A matrix leg's report as an execution. */
export function legExecution(name: string, { passed, setAside, checks, findings, origin }: SavedReport): Execution {
  const execution: Execution = {
    name,
    seconds: checks.reduce((total, { seconds }) => total + seconds, 0),
    findings: new FindingSet(),
    evidence: new Evidence(),
    exitCode: checks.find(({ exitCode }) => exitCode)?.exitCode,
    tests: { report: testsOfRun({ checks }) },
    isPartial: setAside > 0 || checks.some(({ coverage, status }) => coverage === 'part' || status === 'skipped'),
    leg: { passed, setAside, origin, isBroken: checks.some(({ coverage }) => coverage === 'broken') },
  };
  for (const finding of findings) execution.findings.add({ ...finding, legs: finding.legs ?? [name] });
  return execution;
}

/** Reads a check's input files: an execution for each of lintpin's own reports, and one for all the others. */
export async function readInputs(
  session: Session,
  prepared: PreparedCheck,
  log: Log,
  signal: AbortSignal,
  commands: readonly Execution[],
): Promise<Execution[]> {
  const { settings, workspace } = prepared.check;
  const execution: Execution = {
    name: prepared.tool,
    seconds: 0,
    findings: new FindingSet(),
    evidence: new Evidence(),
  };
  execution.failedTests = new Map(commands.flatMap(({ failedTests = [] }) => [...failedTests]));
  const reports = new Map<string, SavedReport>();
  const { files, faults } = await findInputFiles(settings['input-file'], workspace, outputFiles(session.plan));
  const others: InputFile[] = [];
  for (const file of files) {
    log.info(`Reading ${file.name}`);
    await attempt(execution, async () => {
      const report = await readInputFile(session, prepared, { file, log, signal }, execution);
      if (report) reports.set(file.name, report);
      else others.push(file);
    });
  }
  // Read as a log with no findings, a leg's ruined report would pass.
  const guessed = settings.format === 'auto' && prepared.reportFormats ? others : [];
  for (const { name } of guessed.filter((file) => isRuinedReport(file, reports.size > 0))) {
    faults.push(`input-file: ${name} is empty or not a report. Write it again, or set format if it is meant to be so.`);
  }
  for (const fault of faults) refuse(execution, fault);
  const names = legNames([...reports.keys()]);
  const legs = [...reports.values()].map((report, index) => legExecution(names[index] ?? '', report));
  const reportedAt = oldestChange(files);
  for (const one of [execution, ...legs]) one.reportedAt = reportedAt;
  return legs.length === files.length && faults.length === 0 ? legs : [execution, ...legs];
}
