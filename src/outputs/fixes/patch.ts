import { structuredPatch, type StructuredPatchHunk } from 'diff';
import { plural } from '../../common/text.js';
import type { OutputContext } from '../output.js';
import { fixedFindings, listFiles, NO_SAFE_FIX, planFixes, type FileChange } from './plan.js';

/** The time of a minimal diff grows with the square of the changed lines. With more, the file is replaced whole. */
const MAX_CHANGED_LINES = 2000;
const MAX_SUMMARY_BYTES = 16 * 1024;

/** All safe fixes as one patch for `git apply`. It is empty when there are none. */
export function renderPatch({ outcome, unredacted, secrets, repository, settings }: OutputContext): Buffer {
  const { changes, notes } = planFixes(unredacted, { repository, encoding: settings.encoding });
  const diffs = new Map(changes.map((change) => [change, Buffer.from(diffOf(change), 'latin1')]));

  // With *** in it a patch would not apply, so it does without the files that would give a secret away.
  const leaking = changes.filter((change) => secrets.holdsKnownValue(diffs.get(change)?.toString() ?? ''));
  const withheld = filesFixedWith(leaking, changes);
  for (const change of withheld) diffs.delete(change);
  if (withheld.length > 0) {
    notes.push(`The patch leaves out ${listFiles(withheld.map(({ path }) => path))}: it would hold a secret.`);
  }

  const patch = Buffer.concat([...diffs.values()]);
  const fixes = fixedFindings([...diffs.keys()]).size;
  if (fixes > 0) {
    const file = settings['patch-file'] ?? '';
    notes.unshift(`\`git apply ${file}\` fixes ${plural(fixes, 'finding')} in ${plural(diffs.size, 'file')}.`);
    const text = patch.length <= MAX_SUMMARY_BYTES ? patch.toString() : '';
    if (text !== '' && !text.includes('\0') && secrets.redact(text) === text) outcome.patch = text;
  } else if (notes.length === 0 && outcome.findings.some(({ blocking }) => !blocking)) {
    notes.push(`The patch is empty: ${NO_SAFE_FIX}`);
  }
  outcome.notes.push(...notes.map((note) => secrets.redact(note)));
  return patch;
}

/** `some`, and every change that shares a fix with one of them, since a fix must not be applied in part. */
function filesFixedWith(some: readonly FileChange[], all: readonly FileChange[]): readonly FileChange[] {
  const fixed = fixedFindings(some);
  const joined = all.filter(({ findings }) => findings.some((finding) => fixed.has(finding)));
  return joined.length > some.length ? filesFixedWith(joined, all) : some;
}

/** One character for each byte, so that the patch holds each file's own encoding and line ends. */
function diffOf({ path, before, after }: FileChange): string {
  const [old, fixed] = [before.toString('latin1'), after.toString('latin1')];
  const minimal = structuredPatch('', '', old, fixed, '', '', { context: 3, maxEditLength: MAX_CHANGED_LINES });
  const hunks = minimal?.hunks ?? [wholeFile(old, fixed)];
  if (hunks.length === 0) return '';
  const [a, b] = [quotePath(`a/${path}`), quotePath(`b/${path}`)];
  const body = hunks.map(({ oldStart, oldLines, newStart, newLines, lines }) => {
    return `@@ -${range(oldStart, oldLines)} +${range(newStart, newLines)} @@\n${lines.join('\n')}\n`;
  });
  return `diff --git ${a} ${b}\n--- ${a}\n+++ ${b}\n${body.join('')}`;
}

/** An empty range names the line before it. */
function range(start: number, count: number): string {
  return `${count === 0 ? start - 1 : start},${count}`;
}

function wholeFile(old: string, fixed: string): StructuredPatchHunk {
  const side = (sign: string, text: string) =>
    (text.match(/[^\n]*\n|[^\n]+/g) ?? []).map((line) =>
      line.endsWith('\n') ? sign + line.slice(0, -1) : `${sign}${line}\n\\ No newline at end of file`,
    );
  const [removed, added] = [side('-', old), side('+', fixed)];
  return { oldStart: 1, oldLines: removed.length, newStart: 1, newLines: added.length, lines: removed.concat(added) };
}

/** In git's quotes, with octal escapes, unless the path is plain. */
function quotePath(path: string): string {
  const bytes = Buffer.from(path).toString('latin1');
  if (!/[^!-~]|["\\]/.test(bytes)) return bytes;
  return `"${bytes.replace(/[^ -~]|["\\]/g, (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`)}"`;
}
