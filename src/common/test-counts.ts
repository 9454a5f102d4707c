import type { TestCounts } from '../model/outcome.js';
import { formatCount, plural } from './text.js';

/** Adds up test counts. A kind that is left out counts as zero. */
export function sumTests(...all: readonly (Partial<TestCounts> | undefined)[]): TestCounts {
  const sum = (kind: keyof TestCounts) => all.reduce((total, counts) => total + (counts?.[kind] ?? 0), 0);
  return { passed: sum('passed'), failed: sum('failed'), skipped: sum('skipped'), flaky: sum('flaky') };
}

export function totalTests({ passed, failed, skipped, flaky }: TestCounts): number {
  return passed + failed + skipped + flaky;
}

/** The counts of all checks. Undefined when none of them counted tests. */
export function testsOfRun({ checks }: { checks: readonly { tests?: TestCounts }[] }): TestCounts | undefined {
  return checks.some(({ tests }) => tests) ? sumTests(...checks.map(({ tests }) => tests)) : undefined;
}

/** "3 tests (2 passed, 1 skipped)", or "no tests ran". */
export function describeTests(tests: TestCounts): string {
  const kinds = (['failed', 'passed', 'skipped', 'flaky'] as const).filter((kind) => tests[kind] > 0);
  const parts = kinds.map((kind) => `${formatCount(tests[kind])} ${kind}`);
  return parts.length === 0 ? 'no tests ran' : `${plural(totalTests(tests), 'test')} (${parts.join(', ')})`;
}
