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
  /** Outside the change. */
  filtered: Set<Finding>;
  /** In the baseline already. */
  known: Set<Finding>;
  /** The baseline's findings that were not seen again. */
  gone?: Finding[];
  isKept: (finding: Finding) => boolean;
  /** May return the list that it was given. */
  kept: (findings: Finding[]) => Finding[];
}

/** Marks what `ignore`, `min-level`, `baseline` and `filter` remove. None of them touches a blocking finding. */
export function select(findings: readonly Finding[], criteria: Criteria): Selection {
  const { settings, repository, isIgnored, diff, baseline } = criteria;
  if (baseline) assignFingerprints(findings, repository);
  const exists = (path: string) => repository.fileAt(path, [repository.root]) !== undefined;
  const match = baseline && matchBaseline(findings, baseline, exists, diff?.nearness);
  const isOutsideChange = (finding: Finding) => {
    // Nothing says that a finding without a file is old, and one about a whole file has no line to be off.
    if (!diff || settings.filter === 'none' || finding.path === undefined) return false;
    const nearness = diff.nearness(finding);
    const needsLine = settings.filter === 'changed-lines' && finding.line !== undefined;
    return needsLine ? nearness !== 'changed-line' : nearness === 'elsewhere';
  };

  const [dropped, filtered, known] = [new Set<Finding>(), new Set<Finding>(), new Set<Finding>()];
  for (const finding of findings) {
    if (finding.blocking) continue;
    const { level, path } = finding;
    if (!isAtLeast(level, settings['min-level']) || (path !== undefined && isIgnored(path))) dropped.add(finding);
    else if (match?.known.has(finding)) known.add(finding);
    else if (isOutsideChange(finding)) filtered.add(finding);
  }
  const isKept = (finding: Finding) => !dropped.has(finding) && !known.has(finding) && !filtered.has(finding);
  const keepsAll = dropped.size + known.size + filtered.size === 0;
  const kept = (all: Finding[]) => (keepsAll ? all : all.filter(isKept));
  return { dropped, filtered, known, gone: match?.gone, isKept, kept };
}
