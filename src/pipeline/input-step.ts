import { createReadStream } from 'node:fs';
import { addAbortSignal } from 'node:stream';
import { decodeFile } from '../model/decode.js';
import { codeOf, InputError } from '../model/errors.js';
import { fileFault } from '../model/files.js';
import type { Log } from '../model/log.js';
import { HEAD_LENGTH } from '../read/reports/formats.js';
import { readReport, sniffReport } from '../read/reports/index.js';
import type { SavedReport } from '../read/reports/lintpin.js';
import { withoutLogPrefixes } from '../read/actions-log.js';
import { addFinding, type Step } from '../select/step.js';
import { DocumentBuffer, isDocumentFormat } from './document.js';
import type { InputFile } from './input-files.js';
import type { PreparedCheck } from './prepare.js';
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
  const chunks = chunksOf(file, signal);
  try {
    const head: Buffer[] = [];
    for (let size = 0; size < HEAD_BYTES;) {
      const next = await chunks.next();
      if (next.done) break;
      head.push(next.value);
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
    findings: new Map(),
    exitCode: checks.find(({ exitCode }) => exitCode)?.exitCode,
    isPartial: setAside > 0 || checks.some(({ coverage, status }) => coverage === 'part' || status === 'skipped'),
    leg: { passed, setAside, isBroken: checks.some(({ coverage }) => coverage === 'broken') },
  };
  for (const finding of findings) addFinding(step.findings, { ...finding, legs: finding.legs ?? [name] });
  return step;
}

async function* chunksOf({ name, path }: InputFile, signal: AbortSignal): AsyncGenerator<Buffer, undefined> {
  try {
    const stream = addAbortSignal(signal, path === undefined ? process.stdin : createReadStream(path));
    for await (const chunk of stream) yield chunk as Buffer;
  } catch (error) {
    if (codeOf(error) === 'ABORT_ERR') return;
    throw new InputError(`input-file: ${name} cannot be read: ${fileFault(error)}. Name a file, or a glob of files.`);
  }
}
