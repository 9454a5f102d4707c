import { sumTests, totalTests } from '../common/test-counts.js';
import type { TestCounts } from '../model/outcome.js';
import type { Execution } from './execution.js';

/**
 * The tests of one check. A command's output, a saved log and a report can all describe the same tests, and their
 * names cannot be matched reliably. So each kind of source is summed by itself, and the one that saw most counts.
 */
export function testsOf(executions: readonly Execution[]): TestCounts | undefined {
  const commands = executions.filter(({ command }) => command !== undefined);
  const files = executions.filter(({ command }) => command === undefined);
  const sums = [commands, files]
    .flatMap((group) => (['text', 'report'] as const).map((kind) => group.flatMap(({ tests }) => tests?.[kind] ?? [])))
    .filter((counts) => counts.length > 0)
    .map((counts) => sumTests(...counts));
  return sums.sort((a, b) => totalTests(b) - totalTests(a) || b.failed - a.failed)[0];
}
