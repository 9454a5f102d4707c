import type { TestCounts } from '../model/outcome.js';

/** Adds up test counts. A kind that is left out counts as zero. */
export function sumTests(...all: readonly (Partial<TestCounts> | undefined)[]): TestCounts {
  const sum = (kind: keyof TestCounts) => all.reduce((total, counts) => total + (counts?.[kind] ?? 0), 0);
  return { passed: sum('passed'), failed: sum('failed'), skipped: sum('skipped'), flaky: sum('flaky') };
}

export function totalTests({ passed, failed, skipped, flaky }: TestCounts): number {
  return passed + failed + skipped + flaky;
}
