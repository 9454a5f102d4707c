import { basename } from 'node:path';
import { detailOf } from '../../common/findings.js';
import { firstLine } from '../../common/text.js';
import type { Execution } from '../../select/execution.js';
import { printable } from '../printing.js';
import { coloursOnly, oneLine, paint } from './style.js';

/** Up to this many other lines are shown alone. With more, the whole output is easier to read. */
const MAX_LINES_WITHOUT_CONTEXT = 6;
/** An execution keeps at least this much of the end of its output. */
const KEPT_LENGTH = 16 * 1024;
/** Progress and tallies from cargo, rustfmt and the test runners, which add nothing to the findings. */
const CARGO_PROGRESS = [
  /^ +(?:Compiling|Checking|Documenting|Download\w+|Updating|Locking|Blocking|Finished|Running|Doc-tests|PASS) /,
  /^(?:running \d+ tests?$|test .* \.\.\. (?:ok|ignored|FAILED)|test result: |failures:$|---- .* stdout ----$|Diff in )/,
  /^(?:error: (?:could not compile|(?:doc)?test failed, to rerun)|warning: (?:build failed|.* generated \d+ warning))/,
  /^(?:For more information about|Some errors have detailed explanations)/,
];

/** What a failed command printed besides its findings, which may be the very reason that it failed. */
export function otherOutput(execution: Execution): string[] {
  const { tail = '', command = execution.name } = execution;
  const isCut = tail.length >= KEPT_LENGTH;
  const lines = tail.split('\n').slice(isCut ? 1 : 0, -1);
  const isInFindings = coveredByFindings(execution);
  const others = lines.filter((line) => !isInFindings(printable(line)));
  // Cargo's JSON is read whole, so nothing hides in the part that was cut.
  if (others.length === 0 && (!isCut || execution.isCargo)) return [];

  const isWhole = !execution.isCargo && others.length > MAX_LINES_WITHOUT_CONTEXT;
  const heading = `${isWhole ? 'Output' : 'Other output'} of ${oneLine(command)}`;
  const cut = isCut ? [paint('dim', '  This is only its end. Pipe lintpin through cat to see it all.')] : [];
  return [paint('bold', heading), ...cut, ...(isWhole ? lines : others).map((line) => `  ${coloursOnly(line)}`), ''];
}

function coveredByFindings({ findings, isCargo }: Execution): (line: string) => boolean {
  const covered = new Set(['']);
  const headlines = new Set<string>();
  const fileNames = new Set<string>();
  for (const finding of findings.all) {
    for (const line of `${finding.message}\n${detailOf(finding) ?? ''}`.split('\n')) covered.add(line.trim());
    headlines.add(firstLine(finding.message));
    if (finding.path !== undefined) fileNames.add(basename(finding.path));
  }
  // The end of the output holds the last findings, so the search starts with them.
  const latest = [...headlines].filter((headline) => headline !== '').reverse();
  const isCargoProgress = (line: string) =>
    CARGO_PROGRESS.some((pattern) => pattern.test(line)) ||
    latest.some((headline) => headline.startsWith(`test ${line.trim()} failed`));
  return (line) =>
    covered.has(line.trim()) ||
    (isCargo === true && isCargoProgress(line)) ||
    (!/\s/.test(line) && fileNames.has(basename(line))) ||
    latest.some((headline) => line.includes(headline));
}
