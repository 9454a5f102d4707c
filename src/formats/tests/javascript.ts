// The failures of node --test's spec reporter, Mocha, Cypress, Playwright, Bun and Deno.
import { parsePlace, splitAt, upTo, type Failure } from './failure.js';
import { whileIndented, type SectionFormat } from './sections.js';

const FRAME = /^\s+at \S/;
const EXCERPT = /^\s*(?:>? *\d+ \||\| +\^|\^+$)/;
const NUMBERED = /^ {2}(\d+)\) (.*)$/;

/** An error's message and its stack. */
function errorIn(lines: readonly string[]): Pick<Failure, 'message' | 'frames'> {
  return {
    message: upTo(lines, FRAME).filter((line) => !EXCERPT.test(line)),
    // Cypress bundles the tests, and Node adds an error's properties behind its last frame.
    frames: lines
      .filter((line) => FRAME.test(line))
      .map((line) => line.replace(/webpack:\/\/[^/]*\/(?:\.\/)?| \{$/g, '')),
  };
}

const NODE_RESULT = /^[✖⚠] (.*?)(?: \([\d.]+ms\)( # .*)?)?$/;

const nodeSpec: SectionFormat = {
  start: /^✖ failing tests:$/,
  offer: (line) => (/^(?:$|\s|test at |[✖⚠] )/.test(line) ? 'inside' : 'after'),
  parse(lines) {
    // Node 18 prints no "test at" line.
    const isStart = (line: string, index: number) =>
      index > 0 &&
      (line.startsWith('test at ') || (NODE_RESULT.test(line) && !lines[index - 1]?.startsWith('test at ')));
    return splitAt(lines, isStart).flatMap((output) => {
      const at = output.findIndex((line) => NODE_RESULT.test(line));
      const [result = '', name, todo] = NODE_RESULT.exec(output[at] ?? '') ?? [];
      if (name === undefined || todo !== undefined || result.startsWith('⚠')) return [];
      const place = at > 0 ? parsePlace(output[0]?.slice('test at '.length)) : undefined;
      return { tool: 'node-test', name, output, place, ...errorIn(output.slice(at + 1)) };
    });
  },
};

const mocha: SectionFormat = {
  start: /^\d+ failing$/,
  indent: 2,
  // A message's later lines are not indented, so only the blank lines after the last failure mark the end.
  offer(line, lines) {
    if (lines.length === 2) return NUMBERED.test(line) ? 'inside' : 'after';
    return line !== '' && !NUMBERED.test(line) && lines.at(-1) === '' && lines.at(-2) === '' ? 'after' : 'inside';
  },
  parse(lines) {
    let number = 0;
    const isNext = (line: string) => NUMBERED.exec(line)?.[1] === String(number + 1) && ++number > 0;
    const tool = lines.some((line) => /webpack:\/\/|__cypress|CypressError/.test(line)) ? 'cypress' : 'mocha';
    return splitAt(lines, isNext).map((output) => {
      const length = output.findIndex((line) => line.endsWith(':')) + 1 || 1;
      const titles = output.slice(0, length).map((line) => (NUMBERED.exec(line)?.[2] ?? line).trim());
      const error = errorIn(output.slice(length));
      // A timeout has no stack, but names its file.
      const path = /Timeout of .* \((.+\.\w+)\)$/.exec(error.message.find(Boolean) ?? '')?.[1];
      return { tool, name: titles.join(' > ').replace(/:$/, ''), output, place: { path }, ...error };
    });
  },
};

const mochaCrash: SectionFormat = {
  start: /^Exception during run: /,
  indent: 1,
  offer: whileIndented(),
  parse(output) {
    const lines = output.map((line) => line.replace(' Exception during run: ', ''));
    return [{ tool: 'mocha', name: 'Exception during run', output, ...errorIn(lines) }];
  },
};

const PLAYWRIGHT_TEST = /^(?:\[[^\]]*\] › )?(\S.*?:\d+:\d+) › (.*)$/;
const withoutRule = (title: string) => title.replace(/ ─*$/, '').trim();

const playwright: SectionFormat = {
  start: /^\d+\) (?:\[[^\]]*\] › )?[^›]+:\d+:\d+ › /,
  indent: 2,
  // The line reporter goes on with its progress between the failures.
  offer: (line) => (/^(?:$|\s|\[\d+\/\d+\] |[·×±FT°]+$)/.test(line) ? 'inside' : 'after'),
  parse(lines) {
    const [, ...listed] = splitAt(lines, (line) => /^ {2}\d+ flaky$/.test(line))[0] ?? [];
    const flaky = new Set(upTo(listed, /^ {2}\d/).map(withoutRule));
    return splitAt(upTo(lines, /^ {2}\d+ [a-z]+(?:$| )/), (line) => NUMBERED.test(line)).flatMap((output) => {
      const title = withoutRule(NUMBERED.exec(output[0] ?? '')?.[2] ?? '');
      const [, place, name] = PLAYWRIGHT_TEST.exec(title) ?? [];
      if (name === undefined || flaky.has(title)) return [];
      const attempt = upTo(output.slice(1), /^\S|^ {4}(?:Retry #\d|attachment #\d|Error Context: )/);
      const project = /^\[[^\]]*\] /.exec(title)?.[0] ?? '';
      return { tool: 'playwright', name: project + name, output, place: parsePlace(place), ...errorIn(attempt) };
    });
  },
};

const BUN_FAILURE = /^(?:\(fail\)|✗) (.*?)(?: \[[\d.]+m?s\])?$/;

const bun: SectionFormat = {
  start: /^(?:\(fail\) |✗ .* \[[\d.]+m?s\]$)/,
  offer: (line) => (line.startsWith('  ^ ') ? 'last' : 'after'),
  // Bun prints a test's error first, and its name after it.
  parse(lines, { linesBefore, reported }) {
    const earlier = linesBefore();
    const name = BUN_FAILURE.exec(lines[0] ?? '')?.[1] ?? '';
    const own = earlier.slice(earlier.findLastIndex((line) => /^(?:\((?:pass|skip|todo)\)|✓) /.test(line)) + 1);
    const printed = own.filter((line) => !line.startsWith('::'));
    const excerpt = printed.findIndex((line) => EXCERPT.test(line));
    const start = excerpt < 0 ? printed.findIndex((line) => /^(?:error|\w*Error): /.test(line)) : excerpt;
    const error = start < 0 ? [] : printed.slice(start);
    // A long run ends with a list of its failed tests.
    if (error.length === 0 && lines.length === 1 && reported.includes(name)) return [];
    const { message, frames } = errorIn(error);
    const remark = lines.slice(1).map((line) => line.slice('  ^ '.length));
    return [{ tool: 'bun', name, output: [...error, ...lines], message: [...message, ...remark], frames }];
  },
};

const bunCrash: SectionFormat = {
  start: /^# Unhandled error between tests$/,
  offer: (line, lines) => (lines.length > 1 && /^-{10,}$/.test(line) ? 'last' : 'inside'),
  parse: (output) => [{ tool: 'bun', name: 'Unhandled error between tests', output, ...errorIn(output.slice(2, -1)) }],
};

const DENO_TEST = /^(\S.*?)(?: => (\S.*:\d+:\d+)| \(uncaught error\))$/;

const deno: SectionFormat = {
  start: /^ERRORS ?$/,
  indent: 1,
  offer(line, lines) {
    if (lines.length === 2 && !DENO_TEST.test(line)) return 'after';
    return /^(?: FAILURES ?$|FAILED \| )/.test(line) ? 'after' : 'inside';
  },
  parse: (lines) =>
    splitAt(lines, (line, index) => DENO_TEST.test(line) && lines[index + 1]?.startsWith('error: ') === true).map(
      (output) => {
        const [, name = '', place] = DENO_TEST.exec(output[0] ?? '') ?? [];
        // The source line above a caret has no line number to tell it by.
        const error = output.slice(1).filter((_, index) => !/^\s*\^$/.test(output[index + 2] ?? ''));
        error[0] &&= error[0].slice('error: '.length);
        return {
          tool: 'deno-test',
          name: name.replaceAll(' ... ', ' > '),
          output,
          place: parsePlace(place),
          ...errorIn(error),
        };
      },
    ),
};

export const JAVASCRIPT_FORMATS = [nodeSpec, mocha, mochaCrash, playwright, bun, bunCrash, deno];
