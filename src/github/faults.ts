import { field } from '../common/data.js';
import { messageOf } from '../common/errors.js';
import { firstLine, truncate } from '../common/text.js';

/**
 * `refused`: the token may not. `not-found`: it does not exist, or is hidden from the token. `rejected`: the request is
 * at fault. `outage`: it may or may not have arrived.
 */
type FaultKind = 'refused' | 'not-found' | 'rejected' | 'rate-limit' | 'outage';

/** GitHub's advice for a limit that names no time. */
const DEFAULT_LIMIT_WAIT = 60_000;
const MAX_REASON_LENGTH = 300;
/** These share their status with a refused permission, but no permission would help. */
const SWITCHED_OFF = /\b(?:enabled|disabled|archived|locked)\b/i;

/** A failed request. The message is a phrase for the log. */
export class ApiFault extends Error {
  constructor(
    message: string,
    readonly kind: FaultKind,
    readonly status?: number,
    /** Milliseconds until a rate limit ends. */
    readonly wait = 0,
  ) {
    super(message);
  }
}

/** Sorts what Octokit threw. */
export function faultOf(error: unknown, request: string): ApiFault {
  const status = field(error, 'response', 'status');
  if (typeof status !== 'number') {
    // Octokit wraps the error of `fetch`, which wraps the socket's.
    const cause = messageOf(field(error, 'cause', 'cause') ?? error) || 'no connection';
    return new ApiFault(`GitHub could not be reached (${firstLine(cause)})`, 'outage');
  }
  const reason = reasonOf(field(error, 'response', 'data'));
  const answer = reason === '' ? `${status}` : `${status}: ${reason}`;
  const wait = limitWait(status, reason, field(error, 'response', 'headers'));
  if (wait !== undefined)
    return new ApiFault(`GitHub's rate limit was reached (${answer})`, 'rate-limit', status, wait);
  if (status === 404) {
    const message = `GitHub answered ${answer} to ${request}, so that does not exist or the token cannot see it`;
    return new ApiFault(message, 'not-found', status);
  }
  const kind = status >= 500 ? 'outage' : status === 403 && !SWITCHED_OFF.test(reason) ? 'refused' : 'rejected';
  return new ApiFault(`GitHub answered ${answer}`, kind, status);
}

function reasonOf(body: unknown): string {
  const errors = field(body, 'errors');
  const details = Array.isArray(errors)
    ? errors.map((error: unknown) => field(error, 'message') ?? field(error, 'field') ?? error)
    : [];
  const parts = [field(body, 'message'), ...details].filter((part) => typeof part === 'string');
  return truncate(parts.join('; ').replace(/\s+/g, ' '), MAX_REASON_LENGTH).replace(/\.$/, '');
}

/** A limit shares its status with a refused permission, and only the headers or the wording tell them apart. */
function limitWait(status: number, reason: string, headers: unknown): number | undefined {
  if (status !== 403 && status !== 422 && status !== 429) return undefined;
  const header = (name: string) => Number(field(headers, name));
  if (header('retry-after') >= 0) return header('retry-after') * 1000;
  if (status !== 422 && header('x-ratelimit-remaining') === 0 && header('x-ratelimit-reset') > 0) {
    return Math.max(0, header('x-ratelimit-reset') * 1000 - Date.now()) + 1000;
  }
  return status === 429 || /rate limit|submitted too quickly/i.test(reason) ? DEFAULT_LIMIT_WAIT : undefined;
}

/** Why a feature failed, as a phrase that names `permission` when that is the cause. */
export function explainFault(error: unknown, permission: string): string {
  const refused = error instanceof ApiFault && error.kind === 'refused';
  return refused ? `the token needs "${permission}" (${error.message})` : messageOf(error);
}
