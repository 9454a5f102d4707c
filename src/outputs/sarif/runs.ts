import { LEVELS } from '../../common/constants.js';
import { plural, clip } from '../../common/text.js';
import type { Finding } from '../../model/finding.js';
import type { CheckResult } from '../../model/outcome.js';
import { isLocated, MAX_NAME, type Located } from './result.js';

const MAX_RUNS = 20;

/** What one tool found, over all its checks. */
export interface ToolRun {
  name: string;
  successful: boolean;
  located: Located<Finding>[];
  unlocated: Finding[];
}

function distinctFindings(checks: readonly CheckResult[]): Finding[] {
  const seen = new Set<string>();
  return checks
    .flatMap(({ unfiltered }) => unfiltered)
    .filter(({ path, line, column, endLine, endColumn, level, rule, message }) => {
      const key = [path, line, column, endLine, endColumn, level, rule, message].join('\0');
      return !seen.has(key) && seen.add(key);
    });
}

/** One run a tool, as code scanning refuses two with the same name and category. */
export function planRuns(checks: readonly CheckResult[], notes: string[]): ToolRun[] {
  const nameOf = ({ tool }: CheckResult) => clip(tool.trim() || 'lintpin', MAX_NAME);
  const tools = new Map<string, CheckResult[]>(checks.map((check) => [nameOf(check), []]));
  for (const check of checks) tools.get(nameOf(check))?.push(check);

  for (const [name, own] of tools) {
    const partial = own.find(({ coverage }) => coverage === 'part');
    if (partial === undefined) continue;
    tools.delete(name);
    const why = partial.status === 'skipped' ? 'was skipped' : 'looked at only some of the files';
    notes.push(`SARIF has no run for ${name}: the check "${partial.name}" ${why}, so a run would close real alerts.`);
  }
  if (tools.size > MAX_RUNS) {
    const names = [...tools.keys()].slice(MAX_RUNS).join(', ');
    const excess = plural(tools.size - MAX_RUNS, 'tool');
    notes.push(`SARIF leaves out ${excess} (${names}): code scanning takes ${MAX_RUNS} a file. Use a second step.`);
  }

  return [...tools].slice(0, MAX_RUNS).map(([name, own]) => {
    const findings = distinctFindings(own);
    return {
      name,
      successful: own.every(({ coverage }) => coverage === 'whole'),
      located: findings.filter(isLocated),
      unlocated: findings.filter((finding) => !isLocated(finding)),
    };
  });
}

/** The `limit` most severe findings, in their own order. */
export function mostSevere<Item extends Finding>(findings: Item[], limit: number): Item[] {
  if (findings.length <= limit) return findings;
  const blocking = findings.filter((finding) => finding.blocking);
  const others = LEVELS.flatMap((level) => findings.filter((finding) => !finding.blocking && finding.level === level));
  const kept = new Set(blocking.concat(others).slice(0, limit));
  return findings.filter((finding) => kept.has(finding));
}
