import type { Edit } from '../model/finding.js';

/** Orders the edits of one file. An insertion comes before a replacement that starts at the same place. */
export function byPosition(a: Edit, b: Edit): number {
  return a.line - b.line || a.column - b.column || a.endLine - b.endLine || a.endColumn - b.endColumn;
}

/** Negative when `later` starts before `earlier` ends, and 0 when they touch. */
export function gap(earlier: Edit, later: Edit): number {
  return later.line - earlier.endLine || later.column - earlier.endColumn;
}

/** Whether two edits cannot be parts of one fix: they change the same text, or insert at the same place. */
export function overlaps(a: Edit, b: Edit): boolean {
  return a.path === b.path && (byPosition(a, b) === 0 || (gap(a, b) < 0 && gap(b, a) < 0));
}
