import { lastLine } from '../common/findings.js';
import type { Diff } from '../model/changes.js';
import type { Place } from '../model/finding.js';
import type { FileChange, ChangedLines, Lines } from './patch.js';

function end({ start, count }: Lines): number {
  return start + count;
}

/** The last hunk that starts at or before `line` of the newer file. */
function hunkAt(hunks: readonly ChangedLines[], line: number): ChangedLines | undefined {
  let [low, high] = [0, hunks.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((hunks[middle]?.after.start ?? 0) <= line) low = middle + 1;
    else high = middle;
  }
  return hunks[low - 1];
}

/** The older number of a line, or the hunk that wrote it. */
function trace(hunks: readonly ChangedLines[], line: number): number | ChangedLines {
  const hunk = hunkAt(hunks, line);
  if (!hunk) return line;
  return line < end(hunk.after) ? hunk : line - end(hunk.after) + end(hunk.before);
}

/** The difference between two versions of the files. Its methods take places in the newer one. */
export class TreeDiff {
  private readonly byPath = new Map<string | undefined, FileChange>();

  constructor(readonly files: readonly FileChange[]) {
    for (const file of files) if (file.path !== undefined) this.byPath.set(file.path, file);
  }

  /** The same place in the older version, less whatever that lacks. */
  back(place: Place): Place {
    const file = this.byPath.get(place.path);
    if (!file) return place;
    const path = file.oldPath;
    if (path === undefined) return {};
    const line = place.line === undefined ? undefined : trace(file.hunks, place.line);
    if (typeof line !== 'number') return { path };
    if (place.endLine === undefined) return { path, line, column: place.column };
    const last = lastLine(place.line ?? line, place);
    const oldLast = trace(file.hunks, last);
    if (typeof oldLast !== 'number') return { path, line, column: place.column };
    return { path, line, column: place.column, endLine: oldLast + place.endLine - last, endColumn: place.endColumn };
  }

  /** Like `back`, but a rewritten line stands for the lines it replaced. New lines give an empty range. */
  roughlyBack(place: Place): Place {
    const file = this.byPath.get(place.path);
    if (!file) return place;
    if (place.line === undefined) return { path: file.oldPath };
    const first = trace(file.hunks, place.line);
    const last = trace(file.hunks, lastLine(place.line, place));
    return {
      path: file.oldPath,
      line: typeof first === 'number' ? first : first.before.start,
      endLine: typeof last === 'number' ? last : end(last.before) - 1,
    };
  }

  /** This difference as the change under review. `later` leads on from it to the files on disk, oldest first. */
  asDiff(...later: TreeDiff[]): Diff {
    const names = this.files.flatMap(({ oldPath, path }) => [oldPath, path]).filter((name) => name !== undefined);
    const paths = new Set(names);
    for (const { oldPath, path } of later.flatMap((diff) => diff.files)) {
      if (oldPath !== undefined && path !== undefined && paths.has(oldPath)) paths.add(path);
    }
    return {
      paths: [...paths],
      nearness: (onDisk) => {
        const place = later.reduceRight((newer, diff) => diff.roughlyBack(newer), onDisk);
        const file = this.byPath.get(place.path);
        if (!file) return 'elsewhere';
        // A finding about a whole file covers the changed lines too.
        if (place.line === undefined) return 'changed-line';
        const hunk = hunkAt(file.hunks, lastLine(place.line, place));
        return hunk && end(hunk.after) > place.line ? 'changed-line' : 'changed-file';
      },
    };
  }
}

export const NO_DIFFERENCE = new TreeDiff([]);
