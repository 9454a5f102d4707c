import { parsePatch, type ShownHunk } from '../../changes/patch.js';
import { withoutBom } from '../../common/decode.js';
import type { Secrets } from '../../common/secrets.js';
import type { ChangedFile } from '../../github/files.js';
import type { Changes } from '../../model/changes.js';
import type { Edit, Finding, Fix } from '../../model/finding.js';
import type { Repository } from '../../model/repository.js';
import { combine, rewritesOf, type Rewrite } from './rewrite.js';

/** Leaves room for the text above it in a comment of 65,536 bytes. */
const MAX_SUGGESTION_BYTES = 40_000;
/** Markdown would turn these into something else. U+FFFD stands for bytes that were not UTF-8. */
const UNSAFE_CHARACTER = /[\0\r\ufffd]/;

/** A rewrite of lines of the head commit, inside one hunk. It mends all of `findings`. */
export interface Suggestion extends Rewrite {
  path: string;
  replaced: string[];
  findings: Finding[];
  edits: Edit[];
}

export function safeFixes(finding: Finding): Fix[] {
  return finding.fixes?.filter(({ safe, edits }) => safe && edits.every(({ path }) => path === edits[0]?.path)) ?? [];
}

/** Suggestions that share no line, since GitHub could not apply both. Of two that clash, the earlier finding wins. */
export function planSuggestions(
  findings: readonly Finding[],
  files: readonly ChangedFile[],
  context: { changes: Changes; repository: Repository; secrets: Secrets },
): Suggestion[] {
  const hunks = new Map(files.map((file) => [file.filename, parsePatch(file.patch ?? '')]));
  const { changes, repository } = context;
  const linesOnDisk = (path: string) => repository.lines(path);
  const suggest = (edits: Edit[], mended: Finding[]): Suggestion | undefined => {
    const placed = changes.reported
      ? placeReported(edits, hunks, changes)
      : placeEdits(edits, hunks, changes.toHead, linesOnDisk);
    // A suggestion repeats whole lines, and one with *** in it would corrupt the code.
    if (placed?.lines.some((line) => context.secrets.redact(line) !== line)) return undefined;
    return placed && { ...placed, edits, findings: mended };
  };

  const byPath = new Map<string, Suggestion[]>();
  const add = (alone: Suggestion): boolean => {
    const others = byPath.get(alone.path) ?? [];
    const sharing = others.filter((other) => overlap(other, alone));
    const edits = sharing.reduce<Edit[] | undefined>((all, other) => all && combine(all, other.edits), alone.edits);
    const mended = [...sharing.flatMap((other) => other.findings), ...alone.findings];
    const joined = sharing.length === 0 ? alone : edits && suggest(edits, mended);
    const rest = others.filter((other) => !sharing.includes(other));
    if (!joined || rest.some((other) => overlap(other, joined))) return false;
    byPath.set(alone.path, [...rest, joined]);
    return true;
  };
  for (const finding of findings) {
    for (const fix of safeFixes(finding)) {
      const suggestion = suggest(fix.edits, [finding]);
      if (suggestion && add(suggestion)) break;
    }
  }

  const owners = new Map([...byPath.values()].flat().map((suggestion) => [suggestion.findings[0], suggestion]));
  return findings.flatMap((finding) => owners.get(finding) ?? []);
}

function overlap(one: Rewrite, other: Rewrite): boolean {
  return one.first <= other.last && other.first <= one.last;
}

type Placed = Omit<Suggestion, 'findings' | 'edits'>;

/** A saved report's files are not on disk. A suggestion lies within a hunk, so the diff has all the text it needs. */
function placeReported(
  edits: readonly Edit[],
  hunks: ReadonlyMap<string, ShownHunk[]>,
  { toHead }: Changes,
): Placed | undefined {
  const moved = edits.flatMap((edit) => {
    const { path, line, endLine } = toHead(edit);
    const isWhole = path !== undefined && line !== undefined && endLine === line + edit.endLine - edit.line;
    return isWhole ? { ...edit, path, line, endLine } : [];
  });
  const linesOf = (path: string) => {
    const shown: (string | undefined)[] = [];
    for (const { start, lines } of hunks.get(path) ?? [])
      lines.forEach((line, index) => (shown[start - 1 + index] = line));
    return Array.from([...shown, ''], (line = '', index) => (index === 0 ? withoutBom(line) : line));
  };
  return moved.length === edits.length ? placeEdits(moved, hunks, (place) => place, linesOf) : undefined;
}

function placeEdits(
  edits: readonly Edit[],
  hunks: ReadonlyMap<string, ShownHunk[]>,
  toHead: Changes['toHead'],
  linesOf: (path: string) => readonly string[] | undefined,
): Placed | undefined {
  const onDisk = edits[0]?.path ?? '';
  const { path = '' } = toHead({ path: onDisk });
  const shown = hunks.get(path);
  const source = shown && linesOf(onDisk);
  if (!source) return undefined;

  for (const rewrite of rewritesOf(edits, source)) {
    const first = toHead({ path: onDisk, line: rewrite.first }).line;
    const hunk = shown.findLast(({ start }) => first !== undefined && start <= first);
    if (first === undefined || !hunk) continue;
    const old = source.slice(rewrite.first - 1, rewrite.last);
    const replaced = hunk.lines.slice(first - hunk.start, first - hunk.start + old.length);
    // GitHub's own text proves the mapping: a suggestion never replaces anything but what the tool saw.
    if (withoutBom(replaced.join('\n')) !== old.join('\n') || replaced.length !== old.length) continue;
    const bom = first === 1 && replaced[0]?.startsWith('\ufeff') ? '\ufeff' : '';
    const lines = rewrite.lines.map((line, index) => (index === 0 ? bom + line : line));
    const text = lines.join('\n');
    if (UNSAFE_CHARACTER.test(text) || Buffer.byteLength(text) > MAX_SUGGESTION_BYTES) continue;
    return { path, first, last: first + old.length - 1, lines, replaced };
  }
  return undefined;
}
