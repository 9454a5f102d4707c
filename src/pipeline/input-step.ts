import { decodeFile } from '../model/decode.js';
import type { Log } from '../model/log.js';
import { HEAD_LENGTH } from '../read/reports/formats.js';
import type { SavedReport } from '../read/reports/lintpin.js';
import { withoutLogPrefixes } from '../read/actions-log.js';
import { FindingSet } from '../select/finding-set.js';
import type { Step } from '../select/step.js';
import { chunksOf } from './chunks.js';
import { DocumentBuffer, isDocumentFormat } from './document.js';
import type { InputFile } from './input-files.js';
import { loadAnyTool, type PreparedCheck } from './prepare.js';
import { Reading, type Source } from './reading.js';
import type { Session } from './session.js';

/** UTF-16 takes two bytes a character. */
const HEAD_BYTES = 2 * HEAD_LENGTH;

/** Reads one saved log or report into `step`. A report of lintpin's own is returned, as it is a step by itself. */
export async function readInputFile(
  session: Session,
  prepared: PreparedCheck,
  { file, log, signal }: { file: InputFile; log: Log; signal: AbortSignal },
  step: Step,
): Promise<SavedReport | undefined> {
  const { directory, settings } = prepared.check;
  const { readReport, sniffReport } = await loadAnyTool();
  const chunks = chunksOf(file, signal);
  try {
    const head: Buffer[] = [];
    for (let size = 0; size < HEAD_BYTES;) {
      const next = await chunks.next();
      if (next.done) break;
      head.push(Buffer.from(next.value));
      size += next.value.length;
    }
    const sniff = () => {
      const text = withoutLogPrefixes(decodeFile(Buffer.concat(head)));
      // The user's own patterns may be meant for text that looks like a report.
      return prepared.own ? undefined : sniffReport(text, file.name);
    };
    const format = settings.format === 'auto' ? (sniff() ?? 'auto') : settings.format;
    const source: Source = { label: file.name, tool: prepared.tool, directory, env: session.env, format };
    const reading = new Reading(session, prepared, source, step, log);
    const sink = isDocumentFormat(format) ? new DocumentBuffer(file.name) : reading.openStream();
    for (const chunk of head) sink.push(chunk);
    for await (const chunk of chunks) {
      sink.push(chunk);
      await log.backlog();
    }
    if (!(sink instanceof DocumentBuffer) || !isDocumentFormat(format)) {
      await reading.finish();
      return undefined;
    }
    const text = withoutLogPrefixes(sink.take(session.secret));
    if (format === 'lintpin') return (await import('../read/reports/lintpin.js')).parseSavedReport(text, file.name);
    await readReport(format, text, reading.context(false));
    return undefined;
  } finally {
    await chunks.return(undefined);
  }
}

/** A matrix leg's report as a step. */
export function legStep(name: string, { passed, setAside, checks, findings }: SavedReport): Step {
  const step: Step = {
    name,
    seconds: checks.reduce((total, { seconds }) => total + seconds, 0),
    findings: new FindingSet(),
    exitCode: checks.find(({ exitCode }) => exitCode)?.exitCode,
    isPartial: setAside > 0 || checks.some(({ coverage, status }) => coverage === 'part' || status === 'skipped'),
    leg: { passed, setAside, isBroken: checks.some(({ coverage }) => coverage === 'broken') },
  };
  for (const finding of findings) step.findings.add({ ...finding, legs: finding.legs ?? [name] });
  return step;
}
