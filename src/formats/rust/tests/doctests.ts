import { join } from 'node:path';
import type { Draft, Place } from '../../../model/finding.js';
import type { Repository } from '../../../model/repository.js';
import { excerptOf, parseArrow, parseHeading } from '../text-diagnostics.js';
import { DOC_COMMENT, findExample, type DocLine } from './doc-examples.js';
import { DOCTEST_NAME } from './libtest.js';
import type { Panic } from './panics.js';
import type { Explanation, FailedTest } from './finding.js';

// The line numbers in a doctest's errors are those of the program that rustdoc generated, or are off by its preamble.
// Only the example that the doctest's name leads to is sure, so a closer one must be confirmed by the text of the file.

const MAY_PANIC = /^(?:(?:(?:debug_)?assert\w*|panic|unreachable|todo|unimplemented)!|(?:unwrap|expect)(?:_err)?\()/;

interface Doctest {
  /** The repository's file and the line that are in its name. */
  file?: string;
  namedLine: number;
  /** The opening fence, which may be in another file. */
  place: Place;
  code: { place: Place; text: string }[];
}

export function explainDoctest(test: FailedTest): Explanation {
  const { output, context, bases } = test;
  const { file, place, code } = doctestOf(test);
  const onlyLine = (fits: (text: string) => boolean): Place => {
    const [found, ...others] = code.filter(({ text }) => fits(text));
    return found && others.length === 0 ? found.place : place;
  };

  const panic = output.panics().at(-1);
  if (panic) {
    const { path = '', line = 0, column = 1 } = panic.location ?? {};
    const panicked = context.repository.resolve(path, bases);
    const source = panicked === undefined ? undefined : context.repository.lines(panicked)?.[line - 1];
    const inLibrary = source !== undefined && (panicked !== file || isPanicAt(source, column, panic));
    const isGenerated = panicked === file || path.includes('rustdoctest');
    const inExample = isGenerated ? onlyLine((text) => isPanicAt(text, column, panic)) : place;
    return { reason: panic.message.text(), place: inLibrary ? panic.location : inExample };
  }

  const lines = output.transcript.lines();
  const start = lines.findIndex((line) => parseHeading(line)?.level === 'error');
  const heading = parseHeading(lines[start] ?? '');
  if (!heading || output.note || output.error) return { reason: (output.note ?? output.error)?.text(), place };
  const excerpt = excerptOf(lines.slice(start), parseArrow(lines[start + 1] ?? '')?.line)?.trim();
  return { reason: `does not compile: ${heading.message}`, place: onlyLine((text) => text.trim() === excerpt) };
}

/** Whether a diagnostic shows code where the file has a doc comment, or code from the documentation that it includes. */
export function isFromDoctest({ path, line, bases = [], detail = '' }: Draft, repository: Repository): boolean {
  const file = path === undefined ? undefined : repository.resolve(path, bases);
  const excerpt = excerptOf(detail.split('\n'), line);
  if (file === undefined || line === undefined || excerpt === undefined || /\/\/[/!]/.test(excerpt)) return false;
  if (excerpt.includes('...')) return false;
  const lines = repository.lines(file) ?? [];
  const source = lines[line - 1] ?? '';
  const isElsewhere = source.replace(/\s/g, '') !== excerpt.replace(/\s/g, '');
  return DOC_COMMENT.test(source) || (isElsewhere && lines.some((text) => /\bdoc\s*=.*include_str!/.test(text)));
}

export function doctestHolds(test: FailedTest, { path = '', line = 0, bases = [] }: Draft): boolean {
  const { file, namedLine, code } = doctestOf(test);
  if (file !== test.context.repository.resolve(path, bases)) return false;
  return line > namedLine && line <= namedLine + code.length + 1;
}

function doctestOf({ name = '', context: { repository }, bases }: FailedTest): Doctest {
  const [, path = '', item = '', printed] = DOCTEST_NAME.exec(name) ?? [];
  const file = repository.resolve(path, bases);
  const line = Number(printed);
  const example = file === undefined ? undefined : findExample(repository, file, item, line);
  if (example) {
    const placeOf = (row: DocLine) => ({ path: join(repository.root, row.file), line: row.line });
    const code = example.code.map((row) => ({ place: placeOf(row), text: row.text }));
    return { file, namedLine: line, place: placeOf(example.opening), code };
  }
  // A macro may have written the documentation. Any other line has nothing to do with the example.
  const source = file === undefined ? '!' : (repository.lines(file)?.[line - 1] ?? '');
  const isRelated = /!|\/\/\/|\/\*\*|\bdoc\b/.test(source) || !path.endsWith('.rs');
  return { file, namedLine: line, place: { path, line: isRelated ? line : undefined }, code: [] };
}

/** Whether what stands at a column could have raised this panic. */
function isPanicAt(text: string, column: number, panic: Panic): boolean {
  const code = Array.from(text)
    .slice(column - 1)
    .join('');
  const message = panic.message.text();
  const condition = /^assertion failed: ([^`].*)/.exec(message)?.[1];
  if (condition !== undefined) return code.replaceAll(' ', '').includes(`assert!(${condition.replaceAll(' ', '')})`);
  if (/^assertion .*left == right/.test(message)) return /^(?:debug_)?assert_eq!/.test(code);
  return MAY_PANIC.test(code);
}
