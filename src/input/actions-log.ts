import { firstLine } from '../common/text.js';

/** What a downloaded Actions log has before a line: the job and step (from `gh`), the time, and the runner's tag. */
export const LOG_PREFIX =
  /^(?:[^\t\n]*\t[^\t\n]*\t)?\ufeff?\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{7}Z ?(?:##\[(?:error|warning|notice)\])?/gm;

export function isActionsLog(text: string): boolean {
  return firstLine(text).search(LOG_PREFIX) === 0;
}

/** A whole text as it was before it went through an Actions log. */
export function withoutLogPrefixes(text: string): string {
  return isActionsLog(text) ? text.replace(LOG_PREFIX, '') : text;
}
