import { byPosition, overlaps } from '../../common/edits.js';
import { truncate } from '../../common/text.js';
import type { Edit, Fix, Level } from '../../model/finding.js';
import { levelOfWord } from '../level-words.js';
import type { ReadContext } from '../reader.js';

/** The level of a report's severity word. One that is not known counts as a warning, and the log names it. */
export function reportedLevel(word: string, context: ReadContext): Level {
  const level = levelOfWord(word);
  if (!level) {
    context.note(
      `${context.source} has the unknown level ${JSON.stringify(truncate(word, 60))}, which is read as warning.`,
    );
  }
  return level ?? 'warning';
}

/** A tool that broke off has not looked at everything, so its few findings must not read as a pass. */
export function reportUnfinished(tool: string, message: string, context: ReadContext): void {
  context.report({ tool, level: 'error', message, blocking: true });
  context.toolStopped();
}

/** For formats that only list replacements: those that overlap are alternatives, and otherwise they form one fix. */
export function fixesOfEdits(edits: Edit[], description: string, mayBeSafe: boolean): Fix[] {
  if (edits.length === 0) return [];
  const sorted = edits.toSorted(byPosition);
  const areAlternatives = sorted.some((edit, index) => index > 0 && overlaps(sorted[index - 1] ?? edit, edit));
  const groups = areAlternatives ? edits.map((edit) => [edit]) : [sorted];
  return groups.map((group) => ({ description, safe: mayBeSafe && !areAlternatives, edits: group }));
}
