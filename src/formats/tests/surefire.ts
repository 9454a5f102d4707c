// The failures of Maven's Surefire and Failsafe, as they are printed on the console.
import { splitAt, upTo, type Failure } from './failure.js';
import type { SectionFormat } from './sections.js';

const FAILED =
  /^(?:\[ERROR\] )?(?!Tests run: )(\S.*?)(?: --| ) Time elapsed: [\d.,]+ (?:s|sec) {1,2}<<< (?:FAILURE|ERROR)!$/;
const TOTALS = /^(?:\[\w+\] )?Tests run: \d+, Failures: \d+, Errors: \d+, Skipped: \d+(?:, Flakes: \d+)?$/;
const MAVEN_LINE = /^(?:\[(?:INFO|WARNING|ERROR)\]|Results ?:|Running |Tests run: )/;
const GOAL_ENDED = /^\[(?:INFO\] BUILD |ERROR\] Failed to execute goal )/;
const FRAME = /^\s*(?:at \S|\.\.\. \d)/;
/** Surefire 2 names a test `method(package.Class)`. */
const OLD_NAME = /^(\w+)(?:\[.*\])?\(([\w$.]+\.[\w$]+)\)$/;

/** The tests that passed when they were run again, as the closing list names them. */
function flakyTests(lines: readonly string[]): Set<string> {
  const heading = lines.findLastIndex((line) => /^(?:\[WARNING\] )?(?:Flakes|Flaked tests): ?$/.test(line));
  return new Set(heading < 0 ? [] : lines.slice(heading + 1).map((line) => line.replace(/^\[WARNING\] /, '').trim()));
}

function failureOf(lines: readonly string[]): Failure {
  const name = FAILED.exec(lines[0] ?? '')?.[1] ?? '';
  const output = [lines[0] ?? '', ...upTo(lines.slice(1), MAVEN_LINE)];
  const frames = output.slice(1);
  const message = frames.filter((line) => !FRAME.test(line)).map((line) => line.trim());
  const method = OLD_NAME.exec(name)?.[1] ?? name.split(/[([{]/)[0]?.split('.').at(-1);
  return { tool: 'maven', name, method, message, output, frames, hasRule: false };
}

/** The section runs up to the totals, as only the list before them tells which of the failures were flaky. */
const surefire: SectionFormat = {
  start: FAILED,
  offer: (line) => (TOTALS.test(line) ? 'last' : GOAL_ENDED.test(line) ? 'after' : 'inside'),
  parse(lines) {
    const flaky = flakyTests(lines);
    const isFlaky = ({ name }: Failure) => {
      const [, method, className] = OLD_NAME.exec(name) ?? [];
      return [name, `${className ?? ''}.${method ?? ''}`, `${className ?? ''}.${name}`].some((form) => flaky.has(form));
    };
    return splitAt(lines, (line) => FAILED.test(line))
      .map(failureOf)
      .filter((failure) => !isFlaky(failure));
  },
  harmless: /^/,
};

export const SUREFIRE_FORMATS = [surefire];
