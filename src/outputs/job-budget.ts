import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { field } from '../common/data.js';
import type { Finding } from '../model/finding.js';

/**
 * GitHub shows 50 annotations of a job, first come first served. Each kind stops at its own total, which leaves room
 * for what matters more. The last is for the runner's own "Process completed with exit code 1".
 */
const ANNOTATIONS = { notice: 20, warning: 30, error: 39, errorOfFailedStep: 49 };
/** It shows the summaries of 20 steps. */
const SUMMARIES = { passedStep: 15, failedStep: 20 };

/** How many annotations and summaries the job's steps have used, carried from step to step in `RUNNER_TEMP`. */
export class JobBudget {
  private constructor(
    private readonly file: string,
    private readonly annotations: number,
    private readonly summaries: number,
  ) {}

  /** Undefined when no step has begun to count, and this one is not to. */
  static open(env: NodeJS.ProcessEnv, begins: boolean): JobBudget | undefined {
    if (!env.RUNNER_TEMP) return undefined;
    // The runner empties the folder for each job, but its imitations may not.
    const job = [env.GITHUB_RUN_ID, env.GITHUB_RUN_ATTEMPT, env.GITHUB_JOB].join('-').replace(/[^\w-]/g, '_');
    const file = join(env.RUNNER_TEMP, `lintpin-budget-${job}.json`);
    try {
      const used: unknown = JSON.parse(readFileSync(file, 'utf8'));
      return new JobBudget(file, Number(field(used, 'annotations')) || 0, Number(field(used, 'summaries')) || 0);
    } catch {
      // This is the first step, or a script has cleared the folder.
      return begins ? new JobBudget(file, 0, 0) : undefined;
    }
  }

  /** Those of the ranked findings that the job has room for, after `taken` errors of lintpin's own. */
  fitting(ranked: readonly Finding[], passed: boolean, taken: number): Finding[] {
    let total = this.annotations + taken;
    return ranked.filter(({ level }) => {
      const fits = total < ANNOTATIONS[level === 'error' && !passed ? 'errorOfFailedStep' : level];
      if (fits) total++;
      return fits;
    });
  }

  /** Adding to a summary that the script has begun takes no further one. */
  hasRoomForSummary(summaryFile: string, passed: boolean): boolean {
    return hasContent(summaryFile) || this.summaries < SUMMARIES[passed ? 'passedStep' : 'failedStep'];
  }

  /** Records this step, with its summary, whoever wrote that. */
  spend(annotations: number, summaryFile: string | undefined): void {
    const summaries = this.summaries + (summaryFile !== undefined && hasContent(summaryFile) ? 1 : 0);
    try {
      writeFileSync(this.file, JSON.stringify({ annotations: this.annotations + annotations, summaries }));
    } catch {
      // Later steps then annotate as if this one had not, which is no reason to fail it.
    }
  }
}

function hasContent(file: string): boolean {
  try {
    return statSync(file).size > 0;
  } catch {
    // Writing the summary reports what is wrong with the file.
    return false;
  }
}
