import { isAtLeast } from '../common/findings.js';
import type { Diff } from '../model/changes.js';
import type { Finding } from '../model/finding.js';
import type { Repository } from '../model/repository.js';
import { assignFingerprints } from '../paths/fingerprint.js';
import type { Settings } from '../settings/declaration.js';
import { matchBaseline } from './baseline.js';
import type { PathTest } from './globs.js';

export interface Criteria {
  settings: Settings;
  repository: Repository;
  isIgnored: PathTest;
  diff?: Diff;
  baseline?: readonly Finding[];
}

export interface Selection {
  /** Removed by `ignore` or `min-level`. */
  dropped: Set<Finding>;
  /** Outside the change or, with `filter: new`, on the base too. */
  filtered: Set<Finding>;
  /** In the baseline already. */
  known: Set<Finding>;
  /** The baseline's findings that were not seen again. */
  gone?: Finding[];
  /** How many of the base's findings were not seen again. */
  goneSinceBase: number;
  isKept: (finding: Finding) => boolean;
  /** May return the list that it was given. */
  kept: (findings: Finding[]) => Finding[];
}

/** One check's findings, and those that it had on the base. */
export interface Compared {
  head: readonly Finding[];
  base: readonly Finding[];
}

/** Marks what `ignore`, `min-level`, `baseline` and `filter` remove. None of them touches a blocking finding. */
export function select(
  findings: readonly Finding[],
  criteria: Criteria,
  compared: readonly Compared[] = [],
): Selection {
  const { settings, repository, isIgnored, diff, baseline } = criteria;
  if (baseline || compared.length > 0) assignFingerprints(findings, repository);
  const exists = (path: string) => repository.fileAt(path, [repository.root]) !== undefined;
  const match = baseline && matchBaseline(findings, baseline, exists, diff?.nearness);
  const onBase = compared.map(({ head, base }) => matchBaseline(head, base, exists, diff?.nearness));
  const isUnwanted = ({ level, path }: Finding) =>
    !isAtLeast(level, settings['min-level']) || (path !== undefined && isIgnored(path));
  const isFiltered = (finding: Finding) => {
    if (settings.filter === 'new') return onBase.some((one) => one.known.has(finding));
    // Nothing says that a finding without a file is old, and one about a whole file has no line to be off.
    if (!diff || settings.filter === 'none' || finding.path === undefined) return false;
    const nearness = diff.nearness(finding);
    const needsLine = settings.filter === 'changed-lines' && finding.line !== undefined;
    return needsLine ? nearness !== 'changed-line' : nearness === 'elsewhere';
  };

  const [dropped, filtered, known] = [new Set<Finding>(), new Set<Finding>(), new Set<Finding>()];
  for (const finding of findings) {
    if (finding.blocking) continue;
    if (isUnwanted(finding)) dropped.add(finding);
    else if (match?.known.has(finding)) known.add(finding);
    else if (isFiltered(finding)) filtered.add(finding);
  }
  const isKept = (finding: Finding) => !dropped.has(finding) && !known.has(finding) && !filtered.has(finding);
  const keepsAll = dropped.size + known.size + filtered.size === 0;
  const kept = (all: Finding[]) => (keepsAll ? all : all.filter(isKept));
  const fixed = onBase.flatMap(({ gone }) => gone.filter((finding) => !isUnwanted(finding)));
  const goneSinceBase = new Set(fixed.map(({ fingerprint }) => fingerprint)).size;
  return { dropped, filtered, known, gone: match?.gone, goneSinceBase, isKept, kept };
}
