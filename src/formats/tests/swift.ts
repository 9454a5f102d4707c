// The failures of XCTest and Swift Testing.
import { join } from 'node:path';
import { escapeRegex } from '../../common/text.js';
import type { Place } from '../../model/finding.js';
import type { ReadContext } from '../reader.js';
import { parsePlace, sourceNamed, splitAt, upTo, type Failure } from './failure.js';
import type { SectionFormat } from './sections.js';

const XCTEST_FAILURE = /^(\S.*?:\d+): error: (?:-\[[^\]]+\]|\S+) : (.*)$/;
/** A trap, such as an overflow, has only the second form. */
const CRASH =
  /^(?:(\S.*?:\d+): (?=Fatal error|(?:Precondition|Assertion) failed)|\*{3} (?=Program crashed|Swift runtime))(.*)$/;
/** As far as the frames of the thread that crashed. */
const BACKTRACE =
  /^(?:\*{3} (?:Signal|Program crashed|Swift runtime)|Thread \d+ .*crashed:$|\d+ +(?:\[\w+\] +)*0x[\da-f]+ )/;
/** SwiftPM generates the code that calls each test, in files that have the names of the test targets. */
const GENERATED = /(?:^|[\\/])\.build[\\/]/;
const FRAME_PLACE = /^\d+ .*? at ((?:\/|[A-Za-z]:).+\.swift:\d+:\d+)$/;

/** Where a test starts. XCTest does not say where an error was thrown, and a class's file mostly has its name. */
function placeOfTest(name: string, context: ReadContext): Place | undefined {
  const [className = '', method = ''] = name.split('.').slice(-2);
  const { repository } = context;
  const declaration = new RegExp(String.raw`\bfunc ${escapeRegex(method)}\(`);
  const [only, other] = repository.filesNamed(`${className}.swift`).flatMap((file) => {
    const path = join(repository.root, file);
    return (repository.lines(file) ?? []).flatMap((text, at) => (declaration.test(text) ? { path, line: at + 1 } : []));
  });
  return other ? undefined : only;
}

const xcTest: SectionFormat = {
  start: /^Test [Cc]ase '[^']+' started/,
  harmless: / : Test skipped\b/,
  offer(line, lines) {
    if (/^Test (?:[Cc]ase '[^']+' started|Suite ')/.test(line)) return 'after';
    // A crash ends the program, so no verdict follows it.
    const previous = lines.at(-1) || (lines.at(-2) ?? '');
    if (CRASH.test(previous) || BACKTRACE.test(previous))
      return line === '' || BACKTRACE.test(line) ? 'inside' : 'after';
    return /^Test [Cc]ase '/.test(line) ? 'last' : 'inside';
  },
  parse(output, { context }) {
    const last = output.at(-1) ?? '';
    if (/^Test [Cc]ase '[^']+' (?:passed|skipped)/.test(last)) return [];
    const name = (/'(.+)'/.exec(output[0] ?? '')?.[1] ?? '').replace(/^-\[(\S+) (.+)\]$/, '$1.$2');
    const test = { tool: 'xctest', name, output, columnUnit: 'bytes' } as const;
    const at = output.findIndex((line) => XCTEST_FAILURE.test(line));
    const [, place = '', text] = XCTEST_FAILURE.exec(output[at] ?? '') ?? [];
    if (text !== undefined) {
      const rest = upTo(output.slice(at + 1), /^Test [Cc]ase '|: error: /);
      // On Linux, a dash leads to the check's own message even when it has none.
      const message = [text, ...rest].map((line) => line.replace(/ - ?$/, ''));
      return [{ ...test, message, place: place.startsWith('<') ? placeOfTest(name, context) : parsePlace(place) }];
    }
    const [, crashPlace, crash] = output.map((line) => CRASH.exec(line)).find(Boolean) ?? [];
    if (crash === undefined && !/' failed /.test(last)) return [];
    const frames = output
      .flatMap((line) => FRAME_PLACE.exec(line)?.[1] ?? [])
      .filter((frame) => !GENERATED.test(frame));
    const message = [crash?.replace(/(?: at 0x[\da-f]+)? \*{3}$/, '') ?? ''];
    return [{ ...test, message, frames, place: parsePlace(crashPlace) ?? placeOfTest(name, context) }];
  },
};

// Swift Testing starts each line with a symbol, which differs by system. Apple's are private-use characters.
const EVENT = /^(?:[◇◊✘×✔√━➜⚠▲↳→±]\ufe0e?|[\udbc0-\udbc4][\udc00-\udfff]) +/;
const ISSUE =
  /^\S{1,2} +(?:Test|Suite) (.+?) recorded an issue(?: with \d+ arguments? (.*?))?(?: at (.+?\.swift):(\d+):(\d+))?: (.*)$/;
/** Any other line says more about the issue before it. */
const NEW_EVENT = /^\S{1,2} +(?:Test|Suite|Passing \d+) /;

const MAX_STRING_LINES = 20;

/** A string's value is printed with its line breaks. */
function endsInString(lines: readonly string[]): boolean {
  const recent = lines.slice(-MAX_STRING_LINES);
  const event = recent.findLastIndex((line) => EVENT.test(line));
  if (event < 0) return false;
  const text = recent.slice(event).join();
  const quotes = text.match(/(?<!\\)"/g) ?? [];
  return quotes.length % 2 === 1;
}

/** Suites may have tests of one name, even in one file. Only the source tells them apart. */
function isInOneTest(a: Place | undefined, b: Place | undefined, context: ReadContext): boolean {
  const { repository } = context;
  const file = a?.path !== undefined && a.path === b?.path ? repository.resolve(a.path, context.bases()) : undefined;
  const ends = [a?.line ?? 0, b?.line ?? 0];
  const between = file === undefined ? undefined : repository.lines(file)?.slice(Math.min(...ends), Math.max(...ends));
  return between?.every((line) => !line.includes('@Test')) === true;
}

const swiftTesting: SectionFormat = {
  start: /^\S{1,2} +(?:Test|Suite) .+ recorded an issue\b/,
  offer: (line, lines) => (EVENT.test(line) || /^ {2,}\S/.test(line) || endsInString(lines) ? 'inside' : 'after'),
  parse(lines, { context }) {
    const failures: Failure[] = [];
    // Tests run side by side, so the issues of one need not be adjacent.
    const latest = new Map<string, { place: Place | undefined; output: string[] }>();
    for (const output of splitAt(lines, (line) => NEW_EVENT.test(line))) {
      const [heading = '', ...details] = output;
      const [, name, args, file, line, column, text = ''] = ISSUE.exec(heading) ?? [];
      if (name === undefined) continue;
      const place = file
        ? { path: sourceNamed(file, context, GENERATED), line: Number(line), column: Number(column) }
        : undefined;
      const earlier = latest.get(name);
      if (earlier && isInOneTest(earlier.place, place, context)) {
        earlier.output.push(...output);
        continue;
      }
      latest.set(name, { place, output });
      failures.push({
        tool: 'swift-testing',
        name: name.replace(/^"(.*)"$/, '$1') + (args === undefined ? '' : ` with ${args}`),
        message: [text, ...details.map((detail) => detail.replace(EVENT, ''))],
        output,
        place,
        columnUnit: 'bytes',
      });
    }
    return failures;
  },
};

export const SWIFT_FORMATS = [xcTest, swiftTesting];
