import { basename } from 'node:path';
import { detailOf } from '../../model/finding.js';
import { firstLine } from '../../model/text.js';
import type { Step } from '../../select/step.js';
import { inert } from '../shown.js';
import { coloursOnly, oneLine, paint } from './style.js';

/** So few lines make sense without those around them. */
const MAX_LOOSE_LINES = 6;
/** A step keeps at least this much of the end of its output. */
const KEPT_LENGTH = 16 * 1024;
const CARGO_PROGRESS = /^ +(?:Compiling|Checking|Documenting|Downloaded|Downloading|Updating|Locking|Finished) /;

/** What a failed command printed besides its findings, which may be the very reason that it failed. */
export function otherOutput(step: Step): string[] {
  const { tail = '', command = step.name } = step;
  const isCut = tail.length >= KEPT_LENGTH;
  const lines = tail.split('\n').slice(isCut ? 1 : 0, -1);
  const isTold = toldByFindings(step);
  const loose = lines.filter((line) => !isTold(inert(line)));
  if (loose.length === 0 && !isCut) return [];

  const isWhole = loose.length > MAX_LOOSE_LINES;
  const heading = `${isWhole ? 'Output' : 'Other output'} of ${oneLine(command)}`;
  const cut = isCut ? [paint('dim', '  This is only its end. Pipe lintpin through cat to see it all.')] : [];
  return [paint('bold', heading), ...cut, ...(isWhole ? lines : loose).map((line) => `  ${coloursOnly(line)}`), ''];
}

function toldByFindings({ findings, isCargo }: Step): (line: string) => boolean {
  const told = new Set(['']);
  const headlines = new Set<string>();
  const fileNames = new Set<string>();
  for (const finding of findings.values()) {
    for (const line of `${finding.message}\n${detailOf(finding) ?? ''}`.split('\n')) told.add(line.trim());
    headlines.add(firstLine(finding.message));
    if (finding.path !== undefined) fileNames.add(basename(finding.path));
  }
  // The end of the output holds the last findings, so the search starts with them.
  const latest = [...headlines].filter((headline) => headline !== '').reverse();
  return (line) =>
    told.has(line.trim()) ||
    (isCargo === true && CARGO_PROGRESS.test(line)) ||
    (!/\s/.test(line) && fileNames.has(basename(line))) ||
    latest.some((headline) => line.includes(headline));
}
