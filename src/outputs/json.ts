import { REPORT_VERSION } from '../common/constants.js';
import { detailOf } from '../common/findings.js';
import { readEvent } from '../github/event.js';
import type { CheckResult, Outcome, ReportOrigin } from '../model/outcome.js';
import { headCommit } from '../paths/root.js';
import type { OutputContext } from './output.js';

export async function renderJson(context: OutputContext): Promise<Iterable<string>> {
  return piecesOf(context.outcome, await originOf(context));
}

/** A report that only merges others is about what they are about. */
async function originOf(context: OutputContext): Promise<ReportOrigin> {
  const { outcome, repository, env, web } = context;
  const [first] = outcome.checks;
  const isAlike = ({ origin }: CheckResult) => JSON.stringify(origin) === JSON.stringify(first?.origin);
  if (first?.origin?.commit !== undefined && outcome.checks.every(isAlike)) return first.origin;

  const commit = headCommit(repository.root) ?? web?.commit;
  if (!readEvent(env).pullRequest) return { commit };
  const { pullRequestOf } = await import('./github/target.js');
  const pullRequest = await pullRequestOf(context).catch(() => undefined);
  return { commit, pullRequest: pullRequest && { number: pullRequest.number, head: pullRequest.head } };
}

/** The JSON report in pieces, one finding a line, so that a large one is never in memory whole. */
function* piecesOf(outcome: Outcome, origin: ReportOrigin): Generator<string> {
  const { passed, setAside, checks, findings } = outcome;
  const head = {
    version: REPORT_VERSION,
    ...origin,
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
