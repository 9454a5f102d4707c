import { createHash } from 'node:crypto';
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Sixteen hex digits that stand for these values in a file's name or a comment's marker. */
export function digest(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 16);
}

/** What a name is for. A step that publishes only one of these takes no name from a step that publishes another. */
export type Purpose = 'check-run' | 'comment' | 'review' | 'sarif';

/**
 * Keeps apart the steps of one job that would publish under one name, where GitHub lets the later replace the
 * earlier. The first step gets the name as it is, the second `name (2)`, and so on. `step` tells the steps apart.
 */
export function uniqueInJob(env: Record<string, string>, purpose: Purpose, name: string, step: unknown): string {
  if (!env.RUNNER_TEMP) return name;
  const job = [env.GITHUB_RUN_ID, env.GITHUB_RUN_ATTEMPT, env.GITHUB_JOB];
  const file = join(env.RUNNER_TEMP, `lintpin-${purpose}-${digest(job, name)}`);
  const self = digest(env.GITHUB_ACTION, step);
  try {
    appendFileSync(file, `${self}\n`);
    const position = [...new Set(readFileSync(file, 'utf8').split('\n'))].indexOf(self) + 1;
    return position > 1 ? `${name} (${position})` : name;
  } catch {
    // Without the job's temporary folder, other steps cannot be known.
    return name;
  }
}
