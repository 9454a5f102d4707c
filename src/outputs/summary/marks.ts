import type { Level } from '../../model/finding.js';
import type { CheckResult } from '../../model/outcome.js';

/** Only errors get a large mark, so that they stand out in a long list. */
export const LEVEL_MARKS: Record<Level, string> = { error: '🔴', warning: '🔸', notice: '🔹' };

export const STATUS_MARKS: Record<CheckResult['status'], string> = { passed: '✅', failed: '❌', skipped: '➖' };

/** In characters: the longest name of a check, tool, rule or matrix leg that is shown whole. */
export const MAX_NAME = 120;
/** In characters: the longest message, note or reason that is shown whole on one line. */
export const MAX_SENTENCE = 500;
