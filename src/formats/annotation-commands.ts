import { LEVELS } from '../common/constants.js';
import { firstLine, stripEscapes } from '../common/text.js';
import type { FailRule } from '../model/failure.js';
import type { Draft, Finding } from '../model/finding.js';
import type { WorkflowCommand } from '../model/log.js';
import type { ReadContext } from './reader.js';

/** The tool is not known, but these flags mean the same wherever they are used. */
const FAILS: FailRule = {
  level: 'error',
  strict: [{ level: 'warning', flags: ['--deny-warnings', '--error-on-warnings', '--max-warnings'] }],
};

/** The finding that `::error`, `::warning` or `::notice` stands for. Undefined for any other command. */
export function draftOfCommand({ name, properties, data }: WorkflowCommand, context: ReadContext): Draft | undefined {
  const level = LEVELS.find((known) => known === name);
  if (level === undefined) return undefined;
  const [line, endLine, column, endColumn] = ['line', 'endline', 'col', 'endcolumn'].map((key) =>
    key in properties ? Number(properties[key]) : undefined,
  );
  const title = stripEscapes(properties.title ?? '')
    .replace(/\s+/g, ' ')
    .trim();
  return {
    tool: context.tool,
    level,
    rule: title,
    message: withoutOwnPlace(stripEscapes(data).trim(), properties) || title || '(no message)',
    path: properties.file,
    // As for the runner, an end alone is the start too.
    line: line ?? endLine,
    column: column ?? endColumn,
    endLine,
    endColumn,
    // GitHub reads the path from the repository's root, but many tools print it from their own folder.
    bases: [...context.bases(), context.repository.root],
    // An error with no file is how a script says that it failed, and no baseline may excuse that.
    blocking: level === 'error' && properties.file === undefined,
    fails: FAILS,
  };
}

/** oxlint, Ruff and others repeat the place in the message, where a line's number would unsettle the fingerprint. */
function withoutOwnPlace(message: string, { file = '', line }: WorkflowCommand['properties']): string {
  const [opening = '', name = '', number] = /^(?:(.+?):)??(\d+):\d+:? +/.exec(message) ?? [];
  return number === line && file.endsWith(name) ? message.slice(opening.length) : message;
}

/** Dart's totals and Bun's timeouts, which have no place to match a failed test by. */
const TEST_REMARK = /^(?:\d+ tests? passed, \d+ failed|error: Test ".*" timed out after )/;

/** Drops each annotation that repeats a finding of the tool's ordinary output, as many tools print both. */
export function withoutRepeats(annotations: readonly Finding[], findings: readonly Finding[]): readonly Finding[] {
  if (annotations.length === 0) return annotations;
  const placeOf = ({ path = '', line = 0 }: Finding) => `${line}:${path}`;
  const atPlace = new Map(annotations.map((annotation): [string, Finding[]] => [placeOf(annotation), []]));
  for (const finding of findings) atPlace.get(placeOf(finding))?.push(finding);
  const hasFailedTest = findings.some(({ rule }) => rule === 'test-failure');
  return annotations.filter(
    (annotation) =>
      !(hasFailedTest && TEST_REMARK.test(annotation.message)) &&
      !atPlace.get(placeOf(annotation))?.some((one) => repeats(annotation, one)),
  );
}

function repeats(annotation: Finding, finding: Finding): boolean {
  if (annotation.level === 'error' && finding.level !== 'error') return false;
  // A failed test is worded differently by each reporter.
  if (finding.rule === 'test-failure' && finding.line !== undefined && annotation.level === 'error') return true;
  const text = `${annotation.rule ?? ''}\n${annotation.message}`;
  return (
    text.includes(firstLine(finding.message)) ||
    finding.message.includes(firstLine(annotation.message)) ||
    (finding.line !== undefined && finding.rule !== undefined && text.includes(finding.rule))
  );
}
