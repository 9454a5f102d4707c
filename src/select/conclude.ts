import { plural } from '../common/text.js';
import type { Finding } from '../model/finding.js';
import type { CheckResult, Outcome } from '../model/outcome.js';
import type { Check } from '../settings/check.js';
import { FindingSet } from './finding-set.js';
import { rank } from './rank.js';
import { select, type Criteria, type Selection } from './selection.js';
import type { Execution } from './execution.js';
import { testsOf } from './test-counts.js';
import { coverageOf, weighForgiveness, whyFailed } from './verdict.js';

/** A check and what came of it. */
export interface CheckRun {
  check: Check;
  name: string;
  tool: string;
  executions: Execution[];
  /** Why it did not run. */
  skipped?: string;
  /** With `filter: new`: the same check on the commit that the change starts from. */
  base?: BaseResult;
  /** Why that could not be had, as a phrase. */
  whyNoBase?: string;
}

export interface BaseResult {
  commit: string;
  /** With their fingerprints. */
  findings: Finding[];
  /** It looked at all of the code. */
  isWhole: boolean;
}

const WARNINGS_INSTEAD = 'Leave out -D warnings and set fail-on: warning, so that every crate is checked.';

/** From what ran to what is reported: each finding once, selected and ranked, and a verdict for each check. */
export function conclude(runs: readonly CheckRun[], criteria: Criteria): Outcome {
  const { findings, byExecution } = mergeRepeats(runs.flatMap((run) => run.executions));
  const compared = runs.flatMap(({ base, executions }) =>
    base
      ? { head: [...new Set(executions.flatMap((execution) => byExecution.get(execution) ?? []))], base: base.findings }
      : [],
  );
  const selection = select(findings, criteria, compared);
  const notes = new Set(
    runs.flatMap(({ name, whyNoBase }) =>
      whyNoBase === undefined
        ? []
        : `Nothing of ${name} is set aside, as it could not be compared with the base: ${whyNoBase}.`,
    ),
  );
  const block = (execution: Execution, message: string) => {
    const blocker: Finding = { tool: execution.name, level: 'error', message, blocking: true };
    byExecution.get(execution)?.push(blocker);
    findings.push(blocker);
  };
  for (const [execution, own] of byExecution) {
    const denied = deniedLints(execution, own);
    if (denied.length === 0 || denied.every(selection.isKept)) continue;
    const stop = `"${execution.command ?? execution.name}" stopped on ${plural(denied.length, 'denied lint')}, so later crates went unchecked.`;
    if (denied.some(selection.isKept)) {
      notes.add(`${stop} ${WARNINGS_INSTEAD}`);
    } else {
      const message = `${stop} That fails even though the lints are filtered out. ${WARNINGS_INSTEAD}`;
      block(execution, message);
    }
  }

  for (const { check, executions } of runs) {
    const judged = executions.map((execution) => ({
      execution,
      kept: selection.kept(byExecution.get(execution) ?? []),
    }));
    const { refused, remarks } = weighForgiveness(judged, check.settings['fail-on']);
    for (const remark of remarks) notes.add(remark);
    for (const [execution, message] of refused) {
      execution.crash = execution.failure;
      block(execution, message);
    }
  }

  const checks = runs.flatMap(splitLegs).map((run) => resultOf(run, byExecution, selection));
  const setAsideInLegs = sum([...byExecution.keys()].map((execution) => execution.leg?.setAside ?? 0));
  const base = runs.find((run) => run.base)?.base;
  const sawEverything = checks.every(({ coverage }) => coverage === 'whole');
  return {
    name: criteria.settings.name ?? nameOf(runs),
    passed: checks.every(({ status }) => status !== 'failed'),
    checks,
    findings: rank(selection.kept(findings), criteria.diff?.nearness),
    setAside: { filter: selection.filtered.size + setAsideInLegs, baseline: selection.known.size },
    // What was not looked at is not fixed.
    fixed: sawEverything ? selection.gone?.length : undefined,
    comparison: base && {
      commit: base.commit,
      old: selection.filtered.size,
      fixed: sawEverything && runs.every((run) => run.base?.isWhole !== false) ? selection.goneSinceBase : undefined,
    },
    notes: [...notes],
    nearness: criteria.diff?.nearness,
  };
}

/** Makes the executions share one object for each finding that several of them have. */
function mergeRepeats(executions: readonly Execution[]): {
  findings: Finding[];
  byExecution: Map<Execution, Finding[]>;
} {
  const [only] = executions;
  if (only && executions.length === 1) {
    return { findings: [...only.findings.all], byExecution: new Map([[only, [...only.findings.all]]]) };
  }
  const merged = new FindingSet();
  const share = (finding: Finding) => {
    const shared = merged.add(finding);
    shared.blocking ||= finding.blocking;
    if (finding.legs && shared !== finding) shared.legs = [...new Set([...(shared.legs ?? []), ...finding.legs])];
    return shared;
  };
  const byExecution = new Map(executions.map((execution) => [execution, execution.findings.all.map(share)]));
  return { findings: merged.all, byExecution };
}

/** The lints that stopped a cargo build, unless a real error did. */
export function deniedLints(execution: Execution, findings: readonly Finding[]): Finding[] {
  const failed = execution.failure !== undefined || execution.command === undefined;
  if (!execution.buildStopped || !failed || findings.some(({ blocking }) => blocking)) return [];
  return findings.filter(({ level }) => level === 'error');
}

/** A merged matrix has a row for each leg. */
function splitLegs(run: CheckRun): CheckRun[] {
  const legs = run.executions
    .filter(({ leg }) => leg)
    .map((execution) => ({ ...run, name: execution.name, executions: [execution] }));
  const rest = run.executions.filter(({ leg }) => !leg);
  return legs.length > 0 && rest.length === 0 ? legs : [{ ...run, executions: rest }, ...legs];
}

function resultOf(run: CheckRun, byExecution: Map<Execution, Finding[]>, { kept, dropped }: Selection): CheckResult {
  const { check, name, tool, executions, skipped } = run;
  const judged = executions.map((execution) => ({ execution, kept: kept(byExecution.get(execution) ?? []) }));
  const lists = executions.map((execution) => byExecution.get(execution) ?? []);
  const findings = lists.length > 1 ? [...new Set(lists.flat())] : (lists[0] ?? []);
  const failure = whyFailed(judged, check.settings['fail-on']);
  const exitCodes = executions.flatMap(({ exitCode }) => exitCode ?? []);
  return {
    name,
    command: (executions[0]?.leg ? [] : check.commands).map(({ text }) => text).join('\n') || undefined,
    status: skipped !== undefined ? 'skipped' : failure === undefined ? 'passed' : 'failed',
    exitCode: exitCodes.find((code) => code !== 0) ?? exitCodes[0],
    seconds: Math.round(sum(executions.map(({ seconds }) => seconds)) * 100) / 100,
    reason: skipped ?? failure,
    startedAt: earliest(executions.map(({ startedAt }) => startedAt)),
    reportedAt: earliest(executions.map(({ reportedAt }) => reportedAt)),
    tests: testsOf(executions),
    origin: executions[0]?.leg?.origin,
    findings: kept(findings),
    unfiltered: dropped.size === 0 ? findings : findings.filter((finding) => !dropped.has(finding)),
    tool,
    coverage: coverageOf(judged),
  };
}

function nameOf(runs: readonly CheckRun[]): string {
  const names = [...new Set(runs.map(({ name }) => name))];
  return names.length > 3 ? 'lintpin' : names.join(', ');
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

function earliest(times: readonly (number | undefined)[]): number | undefined {
  const known = times.filter((time) => time !== undefined);
  return known.length === 0 ? undefined : Math.min(...known);
}
