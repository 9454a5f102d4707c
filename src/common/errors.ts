import { closest, distance } from 'fastest-levenshtein';

/** The user's mistake, not ours. The message names the input, the cause and the fix, and is shown with no stack. */
export class InputError extends Error {
  /** The setting at fault, so that the error can be traced to its line of a config file. */
  setting?: string;
}

/** Does `work`, and puts an `InputError` from it down to `setting`. */
export async function forSetting<Result>(setting: string, work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof InputError) error.setting ??= setting;
    throw error;
  }
}

export function messageOf(error: unknown): string {
  return hasField(error, 'message') ? String(error.message) : String(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return hasField(error, 'code') ? String(error.code) : undefined;
}

// `instanceof Error` is false for errors from another context, such as `node:vm`.
function hasField<Name extends string>(value: unknown, name: Name): value is Record<Name, unknown> {
  return typeof value === 'object' && value !== null && name in value;
}

/** ` Did you mean "x"?` for the nearest valid value, or nothing when none is near. */
export function didYouMean(given: string, valid: readonly string[]): string {
  if (valid.length === 0) return '';
  const typed = given.toLowerCase();
  const nearest = closest(typed, valid);
  const isTypo = distance(typed, nearest.toLowerCase()) <= Math.max(2, typed.length / 3);
  const meant = isTypo ? nearest : valid.find((name) => typed.length > 2 && name.includes(typed));
  return meant === undefined ? '' : ` Did you mean "${meant}"?`;
}

/** What to show for an error that ends the run. Only a fault of our own comes with its stack. */
export function describeFailure(error: unknown): string {
  if (error instanceof InputError) return error.message;
  return `lintpin has a bug; please report it.\n${hasField(error, 'stack') ? String(error.stack) : String(error)}`;
}
