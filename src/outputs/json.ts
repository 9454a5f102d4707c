import { detailOf } from '../common/findings.js';
import { REPORT_VERSION } from '../model/outcome.js';
import type { OutputContext } from './output.js';

/** The JSON report in pieces, one finding a line, so that a large one is never in memory whole. */
export function* renderJson({ outcome }: OutputContext): Generator<string> {
  const { passed, setAside, checks, findings } = outcome;
  const head = {
    version: REPORT_VERSION,
    passed,
    setAside: setAside.filter + setAside.baseline,
    checks: checks.map(({ name, command, status, exitCode, seconds, tests, coverage }) => ({
      ...{ name, command, status, exitCode, seconds, tests },
      coverage: coverage === 'whole' ? undefined : coverage,
    })),
  };
  yield `${JSON.stringify(head).slice(0, -1)},"findings":[`;
  let separator = '\n';
  for (const finding of findings) {
    yield separator + JSON.stringify({ ...finding, detail: detailOf(finding) });
    separator = ',\n';
  }
  yield '\n]}\n';
}
