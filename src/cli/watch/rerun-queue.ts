import type { CheckResult } from '../../model/outcome.js';
import { pathInside } from '../../paths/paths.js';
import type { CheckRun } from '../../select/conclude.js';
import { compileGlobs, type PathTest } from '../../select/globs.js';
import type { Check } from '../../settings/check.js';
import type { Plan } from '../../settings/plan.js';

/** Knows which of a plan's checks have to run again, and keeps the results of the others. */
export class RerunQueue {
  private readonly due: Set<Check>;
  private readonly statuses = new Map<Check, CheckResult['status']>();
  /** The checks that were skipped because an earlier one failed. */
  private readonly skippedAfterFailure = new Set<Check>();
  private results: readonly CheckRun[] = [];

  private constructor(
    readonly plan: Plan,
    readonly root: string,
    private readonly tests: Map<Check, PathTest>,
  ) {
    this.due = new Set(plan.checks);
  }

  static async of(plan: Plan, root: string): Promise<RerunQueue> {
    const tests = new Map<Check, PathTest>();
    for (const check of plan.checks) {
      const { ifChanged = [], workspace } = check;
      if (ifChanged.length > 0) tests.set(check, await compileGlobs(ifChanged, root, workspace));
    }
    return new RerunQueue(plan, root, tests);
  }

  /** Queues the checks that depend on a file, given by its absolute path. False if there are none. */
  noteChange(file: string): boolean {
    const path = pathInside(this.root, file);
    return this.add((check) => path === undefined || (this.tests.get(check)?.(path) ?? true));
  }

  addAll(): boolean {
    return this.add(() => true);
  }

  addFailed(): boolean {
    return this.add((check) => this.statuses.get(check) === 'failed');
  }

  /** Starts a run, and gives the results that it need not repeat. */
  begin(): CheckRun[] {
    if ([...this.due].some((check) => this.statuses.get(check) === 'failed' && !check.parallel)) {
      this.add((check) => this.skippedAfterFailure.has(check));
    }
    for (const check of this.due) this.statuses.delete(check);
    this.due.clear();
    return this.results.filter(({ check }) => this.statuses.has(check));
  }

  /** Records the result of a check whose run was not interrupted. */
  settle(check: Check, { status }: CheckResult, isAfterFailure: boolean): void {
    this.statuses.set(check, status);
    if (isAfterFailure) this.skippedAfterFailure.add(check);
    else this.skippedAfterFailure.delete(check);
  }

  end(results: readonly CheckRun[]): void {
    this.results = results;
  }

  private add(isWanted: (check: Check) => boolean): boolean {
    const wanted = this.plan.checks.filter(isWanted);
    for (const check of wanted) this.due.add(check);
    return wanted.length > 0;
  }
}
