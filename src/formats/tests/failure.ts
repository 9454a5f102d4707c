import { join } from 'node:path';
import { detach } from '../../common/text.js';
import type { Draft, Place } from '../../model/finding.js';
import type { ReadContext } from '../reader.js';
import { placeOfFailure } from '../reports/stack-frames.js';

/** Longer lines are shortened before they are parsed, which bounds the time that a regex can take. */
export const MAX_LINE_LENGTH = 4000;
const MAX_MESSAGE_LINES = 20;
const MAX_DETAIL_LINES = 500;

/** A failed test, as a runner printed it. */
export interface Failure {
  tool: string;
  name: string;
  /** The test's function as its stack names it, where that is not `name`. */
  method?: string;
  /** False for a runner whose findings were released without a rule, which is a part of their fingerprints. */
  hasRule?: boolean;
  /** What went wrong, with the difference. */
  message: readonly string[];
  /** All that the runner printed about it. */
  output: readonly string[];
  /** Its stack, innermost first. */
  frames?: readonly string[];
  /** The place to use when no frame is in the repository. */
  place?: Place;
  /** The default is UTF-16, as in JavaScript's stacks. */
  columnUnit?: Draft['columnUnit'];
}

/** Makes one blocking finding of a failed test. */
export function reportFailure(
  { tool, name, method = name, hasRule = true, message, output, frames = [], place, columnUnit = 'utf16' }: Failure,
  context: ReadContext,
): void {
  const text = withoutIndent(message);
  const isAssertion = /assert|(?<!un)expect/i.test(text.slice(0, 2).join());
  const where = placeOfFailure(frames.join('\n'), { name: method, suite: '', isAssertion }, context) ?? place;
  context.report({
    ...where,
    path: where?.path && detach(where.path),
    tool,
    level: 'error',
    rule: hasRule ? 'test-failure' : undefined,
    message: detach([name, ...atMost(text, MAX_MESSAGE_LINES)].join('\n')),
    detail: output.length > 1 ? detach(atMost(output, MAX_DETAIL_LINES).join('\n').trimEnd()) : undefined,
    blocking: true,
    columnUnit,
  });
}

function atMost(lines: readonly string[], count: number): readonly string[] {
  return lines.length > count ? [...lines.slice(0, count), '…'] : lines;
}

export function indentOf(line: string): number {
  return line.length - line.trimStart().length;
}

/** Drops blank lines, and as much indentation as the first line has. */
function withoutIndent(lines: readonly string[]): string[] {
  const filled = lines.filter((line) => line.trim() !== '');
  const indent = indentOf(filled[0] ?? '');
  return filled.map((line) => line.slice(Math.min(indent, indentOf(line))).trimEnd());
}

/** `file:line` or `file:line:column`. */
export function parsePlace(text: string | undefined): Place | undefined {
  const [, path, line, column] = /^(.+?):(\d+)(?::(\d+))?$/.exec(text ?? '') ?? [];
  return path === undefined ? undefined : { path, line: Number(line), column: column ? Number(column) : undefined };
}

/** For a runner that prints only the bare name of the test's file. `generated` matches namesakes to pass over. */
export function sourceNamed(name: string, context: ReadContext, generated?: RegExp): string {
  const { repository } = context;
  const files = repository
    .filesNamed(name)
    .filter((file) => !generated?.test(file))
    .map((file) => join(repository.root, file));
  const candidates = context.bases().map((base) => files.filter((file) => file.startsWith(join(base, '/'))));
  const [only, other] = candidates.find(({ length }) => length > 0) ?? [];
  return only !== undefined && other === undefined ? only : name;
}

/** Cuts lines into the runs that start where `isStart` holds. Lines before the first start are left out. */
export function splitAt(lines: readonly string[], isStart: (line: string, index: number) => boolean): string[][] {
  const runs: string[][] = [];
  lines.forEach((line, index) => {
    if (isStart(line, index)) runs.push([]);
    runs.at(-1)?.push(line);
  });
  return runs;
}

/** The lines before the first that matches. */
export function upTo(lines: readonly string[], end: RegExp): string[] {
  const at = lines.findIndex((line) => end.test(line));
  return lines.slice(0, at < 0 ? undefined : at);
}
