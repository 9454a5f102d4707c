// The failures of RSpec, minitest and Perl's Test::More.
import { parsePlace, splitAt, upTo } from './failure.js';
import type { SectionFormat } from './sections.js';

const RSPEC_FRAME = /^\s*# \S.*:\d+(?::in |$)/;

const rspec: SectionFormat = {
  start: /^Failures:$/,
  offer(line, lines) {
    if (lines.length === 1) return line === '' ? 'inside' : 'after';
    if (lines.length === 2) return line.startsWith('  1) ') ? 'inside' : 'after';
    return /^(?:Finished in |Top \d+ slowest|Deprecation Warnings:|\d+ specs?, )/.test(line) ? 'after' : 'inside';
  },
  parse: (lines) =>
    // Other runners have a heading of this name too.
    !lines.some((line) => RSPEC_FRAME.test(line) || line.includes('Failure/Error:'))
      ? []
      : splitAt(lines, (line) => /^ {2}\d+\) /.test(line)).map((output) => {
          const [title = '', ...rest] = output;
          const message = upTo(rest, RSPEC_FRAME);
          const frames = upTo(rest.slice(message.length), /^$|# --- Caused by/);
          return { tool: 'rspec', name: title.replace(/^ +\d+\) /, ''), message, output, frames };
        }),
};

const rspecCrash: SectionFormat = {
  start: /^An error occurred (?:while loading \S|in an? `\w+\(:\w+\)` hook)/,
  offer: (line, lines) =>
    RSPEC_FRAME.test(line) || !(RSPEC_FRAME.test(lines.at(-1) ?? '') || line.startsWith('Finished in '))
      ? 'inside'
      : 'after',
  parse(output) {
    const [name = '', ...rest] = output;
    const frames = rest.filter((line) => RSPEC_FRAME.test(line));
    return frames.length === 0 ? [] : [{ tool: 'rspec', name, message: upTo(rest, RSPEC_FRAME), output, frames }];
  },
};

const MINITEST_HEADING = /^ *(?:\d+\) )?(?:Failure|Error|Skipped):$/;
const MINITEST_TEST = /^(\S.*?#.+?)(?: \[(.+:\d+)\])?:$/;
const RUBY_FRAME = /^ {4}\S.*:\d+(?::in |$)/;

/** Rails prints each failure at once and without a number, and then the command that runs it again. */
const minitest = (start: RegExp, indent: number): SectionFormat => ({
  start,
  indent,
  offer(line, lines) {
    if (lines.length === 1) return MINITEST_TEST.test(line) ? 'inside' : 'after';
    return MINITEST_HEADING.test(line) || /^(?:\d+ runs, |(?:bin\/)?rails test |Finished in )/.test(line)
      ? 'after'
      : 'inside';
  },
  parse(output) {
    const [, name, place] = MINITEST_TEST.exec(output[1] ?? '') ?? [];
    if (name === undefined) return [];
    const message = upTo(output.slice(2), RUBY_FRAME);
    const frames = place === undefined ? output.filter((line) => RUBY_FRAME.test(line)) : [];
    return [{ tool: 'minitest', name, message, output, frames, place: parsePlace(place) }];
  },
});

export const PERL_FAILURE = /^# +Failed test(?: '| at )/;
/** The name of a Perl test that has none. */
export const UNNAMED = 'A test without a name';

/** Test::More writes this to stderr, which is all that prove shows of a failure. */
const testMore: SectionFormat = {
  start: PERL_FAILURE,
  offer: (line) =>
    line.startsWith('#') && !/^# +(?:Failed (?:\(TODO\) )?test|Looks like)/.test(line) ? 'inside' : 'after',
  parse(output) {
    const at = output.findIndex((line) => / at .+ line \d+\.$/.test(line));
    const [, path, line] = / at (.+) line (\d+)\.$/.exec(output[at] ?? '') ?? [];
    const name = /Failed test '(.*)'$/.exec(output[0] ?? '')?.[1] ?? UNNAMED;
    const message = output.slice(Math.max(0, at) + 1).map((text) => text.slice(1).trim());
    return [{ tool: 'tap', name, message, output, place: { path, line: Number(line) } }];
  },
};

export const SCRIPTING_FORMATS = [
  rspec,
  rspecCrash,
  minitest(/^\d+\) (?:Failure|Error):$/, 2),
  minitest(/^(?:Failure|Error):$/, 0),
  testMore,
];
