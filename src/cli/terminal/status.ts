import { describeResult } from '../../common/findings.js';
import { clip } from '../../common/text.js';
import type { CheckResult } from '../../model/outcome.js';
import { oneLine, paint } from './style.js';

const SPINNER = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';
const MARKS = { passed: paint('green', '✓'), failed: paint('red', '✗'), skipped: paint('dim', '-') };
const MAX_NAME_WIDTH = 24;
export const FRAME_MILLISECONDS = 100;

export interface Row {
  name: string;
  /** By `performance.now()`. */
  startedAt?: number;
  result?: CheckResult;
}

/** A line for each check. With `columns`, each is cut to fit. */
export function statusLines(rows: readonly Row[], columns = Infinity): string[] {
  const width = Math.min(MAX_NAME_WIDTH, Math.max(...rows.map(({ name }) => name.length)));
  return rows.map((row) => {
    const [mark, state] = stateOf(row);
    return ` ${mark} ${clip(oneLine(`${row.name.padEnd(width)}  ${state}`), Math.max(2, columns - 4))}`;
  });
}

/** At most `height` lines. When there are more checks than that, the running ones stay. */
export function fittedStatusLines(rows: readonly Row[], columns: number, height: number): string[] {
  if (rows.length <= height) return statusLines(rows, columns);
  const running = rows.filter(({ startedAt, result }) => startedAt !== undefined && !result).slice(0, height - 1);
  const done = rows.filter(({ result }) => result).length;
  return [...statusLines(running, columns), paint('dim', `   ${done} of ${rows.length} done`)];
}

function stateOf({ startedAt, result }: Row): [mark: string, state: string] {
  if (result?.status === 'skipped') return [MARKS.skipped, `skipped: ${result.reason ?? ''}`];
  if (result) {
    const { status, seconds, findings, tests, reason } = result;
    const counts = describeResult(findings, tests);
    const summary = reason?.includes(counts) ? reason : [counts, reason ?? []].flat().join('; ');
    return [MARKS[status], `${time(seconds)}  ${summary}`];
  }
  if (startedAt === undefined) return [paint('dim', '·'), 'waiting'];
  const elapsed = performance.now() - startedAt;
  const spinner = SPINNER.charAt(Math.floor(elapsed / FRAME_MILLISECONDS) % SPINNER.length);
  return [paint('cyan', spinner), `${time(elapsed / 1000)}  running`];
}

function time(seconds: number): string {
  return `${seconds.toFixed(1)}s`.padStart(6);
}
