import { byPosition, overlaps } from '../../common/edits.js';
import type { Edit, Fix } from '../../model/finding.js';

/** For formats that only list replacements: those that overlap are alternatives, and otherwise they form one fix. */
export function fixesOfEdits(edits: Edit[], description: string, mayBeSafe: boolean): Fix[] {
  if (edits.length === 0) return [];
  const sorted = edits.toSorted(byPosition);
  const areAlternatives = sorted.some((edit, index) => index > 0 && overlaps(sorted[index - 1] ?? edit, edit));
  const groups = areAlternatives ? edits.map((edit) => [edit]) : [sorted];
  return groups.map((group) => ({ description, safe: mayBeSafe && !areAlternatives, edits: group }));
}
