import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { stripEscapes } from '../../src/model/text.js';
import { CueFinder } from '../../src/read/cue-finder.js';
import { PLACE } from '../../src/read/cues.js';
import { LineStarts } from '../../src/read/line-starts.js';
import { catalogue } from '../../src/read/matchers/catalogue.js';
import { Detector } from '../../src/read/matchers/detector.js';
import { matchersOf } from '../../src/read/matchers/matcher.js';
import { requiredText } from '../../src/read/matchers/shortcuts.js';
import { decidingRegex, FILE_OF_A_KIND, Shortlist } from '../../src/read/matchers/shortlist.js';
import { rustText } from '../../src/read/rust/index.js';
import { PROJECT } from '../support/folders.js';
import { readContext } from '../support/reading.js';

const FIXTURES = join(PROJECT, '__tests__', 'fixtures');
const texts = readdirSync(FIXTURES, { recursive: true })
  .map((name) => join(FIXTURES, name))
  .filter((file) => statSync(file).isFile())
  .map((file) => stripEscapes(readFileSync(file, 'utf8')));
const TOOL_LINES = [...new Set(texts.flatMap((text) => text.split(/\r\n?|\n/)))].filter(({ length }) => length < 500);
const MATCHERS = catalogue().flatMap((file) => matchersOf(file, file.name, {}));
const CUES = [...new Detector(MATCHERS).cues, ...rustText().reader(readContext(PROJECT)).cues()];

/** The lines of `lines` that `isHit(text, start)` is true for. */
function hitsIn(lines, isHit) {
  const text = `${lines.join('\n')}\n`;
  let start = 0;
  return lines.filter((line) => isHit(text, (start += line.length + 1) - line.length - 1));
}

function linesFound(cues, lines) {
  const finder = new CueFinder(cues);
  const text = `${lines.join('\n')}\n`;
  const found = [];
  for (let at = 0, index = 0; (at = finder.find(text, at)) < text.length; at = text.indexOf('\n', at) + 1) {
    index += finder.skipped;
    found.push(lines[index++]);
  }
  return found;
}

describe('the search for cues', () => {
  const hasCue = (cue, line) => {
    if (cue === 'place') return PLACE.test(line);
    if ('text' in cue) return line.includes(cue.text);
    return new RegExp(cue.regex ?? `^(?:${cue.start.replace(/^\\s\+/, '\\s*')})`).test(line);
  };

  test("stops at exactly the lines of real tools' output that have one", () => {
    const expected = TOOL_LINES.filter((line) => CUES.some((cue) => hasCue(cue, line)));
    expect(expected.length).toBeGreaterThan(1000);
    expect(expected.length).toBeLessThan(TOOL_LINES.length / 2);
    expect(linesFound(CUES, TOOL_LINES)).toEqual(expected);
  });

  test('finds any text, whatever its characters mean to a regex', () => {
    const text = (minLength, maxLength) =>
      fc.string({ unit: fc.constantFrom(...'a :(]^-\\\té😀Z1'), minLength, maxLength });
    const property = fc.property(
      fc.array(text(1, 3), { minLength: 1, maxLength: 3 }),
      fc.array(text(0, 9), { minLength: 30 }),
      (sought, lines) => {
        const cues = sought.map((one) => ({ text: one }));
        expect(linesFound(cues, lines)).toEqual(lines.filter((line) => sought.some((one) => line.includes(one))));
      },
    );
    fc.assert(property, { seed: 6, numRuns: 500 });
  });
});

describe('learning the openings of lines', () => {
  const hits = (starts, lines, linesBeforeLearning) => {
    const lineStarts = new LineStarts(starts, linesBeforeLearning);
    return hitsIn(lines, (text, start) => lineStarts.test(text, start));
  };

  test("changes nothing for real tools' output", () => {
    const starts = CUES.flatMap((cue) => cue.start ?? []);
    const twice = [...TOOL_LINES, ...TOOL_LINES];
    expect(hits(starts, twice, 0)).toEqual(hits(starts, twice, Infinity));
  });

  test('changes nothing for any cue', () => {
    const atom = fc.constantFrom(
      'a',
      'b',
      ' ',
      ']',
      '-',
      '1',
      '.',
      '\\d',
      '\\[',
      '[-a]',
      '[1b]',
      '[^a\\n]',
      '(?:a|b )',
    );
    const piece = fc.oneof(
      {
        weight: 12,
        arbitrary: fc.tuple(atom, fc.constantFrom('', '', '', '?', '*', '+', '{2}')).map((pair) => pair.join('')),
      },
      { weight: 1, arbitrary: fc.constantFrom('$', '(?=a)', '(?!.*b)', '\\b') },
    );
    const start = fc.array(piece, { minLength: 1, maxLength: 6 }).map((pieces) => pieces.join(''));
    const line = fc.string({ unit: fc.constantFrom(...'aaabb  ]-1[é\0'), maxLength: 9 });
    const property = fc.property(start, fc.array(line, { minLength: 200, maxLength: 200 }), (cue, lines) => {
      expect(hits([cue], lines, 0)).toEqual(hits([cue], lines, Infinity));
    });
    fc.assert(property, { seed: 6, numRuns: 1000 });
  });

  test('rules lines out without the regex, for the bundled cues', () => {
    const lineStarts = new LineStarts(
      CUES.flatMap((cue) => cue.start ?? []),
      0,
    );
    lineStarts.regex = /(?:)/y;
    const lines = ['gcc -c a.c -o a.o', '[12%] Building C object', 'error: something failed'];
    expect(hitsIn(lines, (text, start) => lineStarts.test(text, start))).toEqual(['error: something failed']);
  });
});

describe('the shortlist', () => {
  const unhinted = MATCHERS.filter(({ options }) => options.detect && !options.hint);

  test('holds every matcher that matches a line, and few others', () => {
    const regexes = new Map(unhinted.map((matcher) => [matcher, new RegExp(decidingRegex(matcher), 's')]));
    const lines = TOOL_LINES.filter((line) => PLACE.test(line));
    const shortlist = new Shortlist(unhinted);
    const lost = lines.flatMap((line) => {
      const left = shortlist.of(line);
      const matching = unhinted.filter((matcher) => regexes.get(matcher).test(line));
      return matching.filter((matcher) => !left.includes(matcher)).map(({ entry }) => `${entry.owner}: ${line}`);
    });
    expect(lines.length).toBeGreaterThan(500);
    expect(lost).toEqual([]);
    expect(new Shortlist(unhinted).of('a.c:1:2: warning: unused').length).toBeLessThan(unhinted.length / 5);
  });

  test('takes an extension as required only where a regex cannot do without it', () => {
    const sources = unhinted.map(decidingRegex).filter((source) => FILE_OF_A_KIND.test(source));
    // With a mark in the place of the file's end, the mark must be the text that every match holds.
    const mark = 'MARK'.repeat(20);
    const isOptional = (source) => !requiredText(source.replace(FILE_OF_A_KIND, `${mark})x`)).includes(mark);
    expect(sources.length).toBeGreaterThan(40);
    expect(isOptional('^(?:([^:]*\\.go):)?x')).toBe(true);
    expect(sources.filter(isOptional)).toEqual([]);
  });
});
