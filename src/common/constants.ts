// The values that go with the types of model/.
import type { Changes } from '../model/changes.js';
import type { Level, Tag } from '../model/finding.js';
import type { CheckStatus } from '../model/outcome.js';

/** Most severe first. */
export const LEVELS = ['error', 'warning', 'notice'] as const satisfies Level[];
export const TAGS = ['unnecessary', 'deprecated'] as const satisfies Tag[];
export const CHECK_STATUSES = ['passed', 'failed', 'skipped'] as const satisfies CheckStatus[];

export const NO_CHANGES: Changes = { toHead: (place) => place };

/** The version of the JSON report. Raise it only together with a migration in the report's reader. */
export const REPORT_VERSION = 1;
