import { readFileSync, realpathSync, statSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { byPosition, overlaps } from '../../common/edits.js';
import { plural } from '../../common/text.js';
import type { Edit, Finding, Fix } from '../../model/finding.js';
import type { CheckResult, Outcome } from '../../model/outcome.js';
import type { Repository } from '../../model/repository.js';
import { fitsSource } from '../../paths/fingerprint.js';
import { pathInside } from '../../paths/paths.js';
import { EditableFile, type Splice } from './editable-file.js';

/** Files that are copied together with their report may be a little newer than it. */
const COPY_MILLISECONDS = 50;
const MAX_NAMED_FILES = 3;

const OBSTACLES = {
  changed: 'the file has changed since its check began',
  overlap: 'another fix changes the same text, so run again afterwards',
  misfit: "the edit does not fit the file's text or encoding",
  unusable: 'the file cannot be read or written',
};
type Obstacle = keyof typeof OBSTACLES;

export interface FileChange {
  path: string;
  before: Buffer;
  after: Buffer;
  /** The findings that it fixes. */
  findings: Finding[];
}

export interface FixPlan {
  /** Ordered by path. */
  changes: FileChange[];
  /** A sentence for each reason that safe fixes were left out. */
  notes: string[];
}

export interface FixOptions {
  repository: Repository;
  /** The `encoding` setting. */
  encoding?: string;
  /** Gets an absolute path. Without it, any file may be changed. */
  isWritable?: (file: string) => boolean;
}

/** A file, and the edits that have been accepted for it. */
interface Target {
  source: EditableFile;
  stats: Stats;
  splices: Splice[];
  editsByLine: Map<number, Edit[]>;
  findings: Set<Finding>;
}

/** Chooses one safe fix for each kept finding. A fix is taken whole or not at all, and the higher ranked of two wins. */
export function planFixes(outcome: Outcome, options: FixOptions): FixPlan {
  const targets = new Map<string, Target | undefined>();
  const targetOf = (path: string) => {
    if (!targets.has(path)) targets.set(path, openTarget(path, options));
    return targets.get(path);
  };
  // A finding that several checks report has the fixes of the first.
  const checkOf = new Map(outcome.checks.toReversed().flatMap((check) => check.findings.map((one) => [one, check])));
  const leftOut = new Map<Obstacle, Finding[]>();
  for (const finding of outcome.findings) {
    const obstacles: Obstacle[] = [];
    const isFixed = finding.fixes?.some((fix) => {
      if (!fix.safe) return false;
      const isCurrent = fitsSource(finding, options.repository);
      const obstacle = isCurrent ? tryFix(fix, finding, checkOf.get(finding), targetOf) : 'changed';
      if (obstacle) obstacles.push(obstacle);
      return !obstacle;
    });
    const [first] = obstacles;
    if (!isFixed && first && !leftOut.get(first)?.push(finding)) leftOut.set(first, [finding]);
  }

  const changes = [...targets.keys()].sort().flatMap((path) => {
    const target = targets.get(path);
    if (!target?.splices.length) return [];
    const { source, splices, findings } = target;
    return { path, before: source.bytes, after: source.edited(splices), findings: [...findings] };
  });
  return { changes, notes: [...leftOut].map(([obstacle, findings]) => describeLeftOut(obstacle, findings)) };
}

export function fixedFindings(changes: readonly FileChange[]): Set<Finding> {
  return new Set(changes.flatMap(({ findings }) => findings));
}

/** Adds the fix to its files, or says why it cannot be added. */
function tryFix(
  { edits }: Fix,
  finding: Finding,
  check: CheckResult | undefined,
  targetOf: (path: string) => Target | undefined,
): Obstacle | undefined {
  const parts: { target: Target; edit: Edit; splice: Splice; isNew: boolean }[] = [];
  for (const edit of edits) {
    const target = targetOf(edit.path);
    if (!target) return 'unusable';
    if (check && hasChanged(target.stats, check)) return 'changed';
    const splice = target.source.spliceOf(edit);
    if (!splice || parts.some((part) => overlaps(part.edit, edit))) return 'misfit';
    const rivals = linesOf(edit).flatMap(
      (line) => target.editsByLine.get(line)?.filter((one) => overlaps(one, edit)) ?? [],
    );
    // Tools repeat one edit for each of the findings that it fixes.
    if (rivals.some((rival) => byPosition(rival, edit) !== 0 || rival.text !== edit.text)) return 'overlap';
    parts.push({ target, edit, splice, isNew: rivals.length === 0 });
  }
  const effective = parts.filter(({ target, splice }) => target.source.changes(splice));
  if (effective.length === 0) return 'misfit';
  for (const { target, edit, splice, isNew } of effective) {
    target.findings.add(finding);
    if (!isNew) continue;
    target.splices.push(splice);
    for (const line of linesOf(edit))
      if (!target.editsByLine.get(line)?.push(edit)) target.editsByLine.set(line, [edit]);
  }
  return undefined;
}

function linesOf({ line, endLine }: Edit): number[] {
  return Array.from({ length: endLine - line + 1 }, (_, index) => line + index);
}

/** A tool's columns belong to the text that it read, which may have been at any time since its check began. */
function hasChanged(
  { ctimeMs, mtimeMs }: Stats,
  { startedAt = Infinity, reportedAt = Infinity }: CheckResult,
): boolean {
  // `startedAt` is rounded down to a millisecond.
  return ctimeMs > startedAt + 1 || mtimeMs > reportedAt + COPY_MILLISECONDS;
}

function openTarget(path: string, { repository, encoding, isWritable }: FixOptions): Target | undefined {
  try {
    // A saved report can name any path, so links and git's own files are refused here.
    const file = realpathSync.native(join(repository.root, path));
    if (pathInside(repository.root, file) !== path || /(?:^|\/)\.git(?:\/|$)/i.test(path)) return undefined;
    if (!statSync(file).isFile() || isWritable?.(file) === false) return undefined;
    const source = new EditableFile(readFileSync(file), encoding);
    if (!source.isEditable()) return undefined;
    return { source, stats: statSync(file), splices: [], editsByLine: new Map(), findings: new Set() };
  } catch {
    // The note names the file.
    return undefined;
  }
}

function describeLeftOut(obstacle: Obstacle, findings: readonly Finding[]): string {
  const paths = findings.flatMap(
    ({ fixes = [] }) => fixes.find(({ safe }) => safe)?.edits.map(({ path }) => path) ?? [],
  );
  return `Left out ${plural(findings.length, 'fix', 'fixes')} in ${listFiles(paths)}: ${OBSTACLES[obstacle]}.`;
}

export function listFiles(paths: readonly string[]): string {
  const distinct = [...new Set(paths)];
  const others = distinct.length - MAX_NAMED_FILES;
  return distinct.slice(0, MAX_NAMED_FILES).join(', ') + (others > 0 ? ` and ${plural(others, 'other file')}` : '');
}

/** For findings without fixes, since a tool's own text may just have called them fixable. */
export const NO_SAFE_FIX =
  'no finding came with a safe fix. Most tools give theirs only as a diff or in a report, such as "eslint --format json".';
