// The failures of GoogleTest, Catch2 and Gradle.
import { parsePlace, sourceNamed, splitAt, upTo, type Failure } from './failure.js';
import { whileIndented, type SectionFormat } from './sections.js';

const GOOGLE_FAILURE = /^(unknown file|\S.*:\d+): Failure$/;
const GOOGLE_RESULT = /^\[ {2}FAILED {2}\] (.+) \(\d+ ms\)$/;

const googleTest: SectionFormat = {
  start: GOOGLE_FAILURE,
  offer: (line) => (GOOGLE_RESULT.test(line) ? 'last' : /^\[[ A-Z=-]{10}\] /.test(line) ? 'after' : 'inside'),
  parse(output, { linesBefore }) {
    const result = GOOGLE_RESULT.exec(output.at(-1) ?? '')?.[1];
    // A test that crashes after a failed check has no result line.
    const started = /^\[ RUN {6}\] (.+)/.exec(
      linesBefore().findLast((line) => /^\[[ A-Z=-]{10}\] /.test(line)) ?? '',
    )?.[1];
    const message = upTo(output.slice(1), /^(?:\S.*: Failure$|\[ {2}FAILED|Stack trace:)/);
    const place = parsePlace(GOOGLE_FAILURE.exec(output[0] ?? '')?.[1]);
    return [{ tool: 'googletest', name: result ?? started ?? 'Outside any test', message, output, place }];
  },
};

const googleTestSkip: SectionFormat = {
  start: /^\S.*:\d+: Skipped$/,
  harmless: /: Skipped$/,
  offer: () => 'after',
  parse: () => [],
};

const CATCH_RULE = /^-{40,}$/;
/** The second form is that of Visual C++. */
const CATCH_FAILURE = /^(\S.*?)(?::(\d+)|\((\d+)\)): FAILED:$/;

const catch2: SectionFormat = {
  start: /^Run with -\? for options$/,
  harmless: /: (?:FAILED|PASSED|SKIPPED):$/,
  offer: (line) => (/^(?:test cases: |All tests passed)/.test(line) ? 'last' : 'inside'),
  parse(lines) {
    // A test that may fail is printed like any other. Only the totals tell that none really did.
    const totals = lines.at(-1) ?? '';
    if (totals.startsWith('test cases: ') && !/\d failed(?! as)/.test(totals)) return [];
    const isHeading = (line: string, index: number) => CATCH_RULE.test(line) && !lines[index + 2]?.startsWith('.....');
    return splitAt(upTo(lines, /^={40,}$/), isHeading).flatMap((output): Failure[] => {
      const at = output.findIndex((line) => CATCH_FAILURE.test(line));
      const [, path, line, visualLine] = CATCH_FAILURE.exec(output[at] ?? '') ?? [];
      if (path === undefined) return [];
      const name = upTo(output.slice(1), CATCH_RULE)
        .map((title, index) => (index === 0 ? title : `${title.startsWith(' ') ? ' >' : ''} ${title.trim()}`))
        .join('');
      const message = upTo(output.slice(at + 1), /^$/).map((text) => text.trim());
      return [{ tool: 'catch2', name, message, output, place: { path, line: Number(line ?? visualLine) } }];
    });
  },
};

const JVM_SHORT_PLACE = / at ([\w$ -]+\.(?:java|kt|groovy|scala)):(\d+)$/;

const gradle: SectionFormat = {
  start: /^[^\s>].* > .* FAILED$/,
  offer: whileIndented(),
  parse(output, { context }) {
    const name = (output[0] ?? '').slice(0, -' FAILED'.length);
    const frames = output.filter((line) => /^\s+at \S/.test(line));
    const [, file, line] = output.map((text) => JVM_SHORT_PLACE.exec(text)).find(Boolean) ?? [];
    const message = upTo(output.slice(1), /^\s+at \S/).map((text) => text.replace(JVM_SHORT_PLACE, ''));
    const place = file === undefined ? undefined : { path: sourceNamed(file, context), line: Number(line) };
    return [{ tool: 'gradle-test', name, message, output, frames, place }];
  },
};

export const COMPILED_FORMATS = [googleTest, googleTestSkip, catch2, gradle];
