import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { stripEscapes } from '../../src/common/text.js';
import { CargoJsonReader } from '../../src/formats/rust/json/index.js';
import { CueFinder } from '../../src/input/cue-finder.js';
import { escapeText, PLACE } from '../../src/input/cues.js';
import { Sieve } from '../../src/input/line-starts/sieve.js';
import { catalogue } from '../../src/formats/matchers/catalogue.js';
import { Detector } from '../../src/formats/matchers/detector.js';
import { matchersForCommand } from '../../src/formats/matchers/index.js';
import { matchersOf } from '../../src/formats/matchers/matcher.js';
import { requiredText } from '../../src/formats/matchers/shortcuts.js';
import { decidingRegex, FILE_OF_A_KIND, Shortlist } from '../../src/formats/matchers/shortlist.js';
import { referenceIn, tokensOf } from '../../src/formats/matchers/tokens.js';
import { firstOf } from '../../src/formats/reader.js';
import { diffReader, reportCapture } from '../../src/formats/reports/index.js';
import { rustText } from '../../src/formats/rust/index.js';
import { StreamReader } from '../../src/input/stream.js';
import { PROJECT } from '../support/folders.js';
import { readContext } from '../support/reading.js';

const FIXTURES = join(PROJECT, '__tests__', 'fixtures');
const FILES = readdirSync(FIXTURES, { recursive: true })
  .map((name) => join(FIXTURES, name))
  .filter((file) => statSync(file).isFile());
const texts = FILES.map((file) => stripEscapes(readFileSync(file, 'utf8')));
const TOOL_LINES = [...new Set(texts.flatMap((text) => text.split(/\r\n?|\n/)))].filter(({ length }) => length < 500);
const MATCHERS = catalogue().flatMap((file) => matchersOf(file, file.name, {}));
const CUES = [...new Detector(MATCHERS).cues, ...rustText().reader(readContext(PROJECT)).cues()];

function linesFound(cues, lines, linesBeforeSieve = Infinity) {
  const finder = new CueFinder(cues, linesBeforeSieve);
  const found = [];
  for (let first = 0; first < lines.length; first += 200) {
    const text = `${lines.slice(first, first + 200).join('\n')}\n`;
    finder.reset();
    for (let at = 0, index = first; (at = finder.find(text, at)) < text.length; at = text.indexOf('\n', at) + 1) {
      index += finder.skipped;
      found.push(lines[index++]);
    }
  }
  return found;
}

describe('the search for cues', () => {
  const hasCue = (cue, line) => {
    if (cue === 'place') return PLACE.test(line);
    if (cue.after) return new RegExp(cue.after + escapeText(cue.text)).test(line);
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

  test('tells a line whose only cue is a place from one with another cue too', () => {
    const others = [{ start: 'Z' }, { text: 'a:1a' }, { text: ': Z' }, { text: 'a a' }, { regex: '1$' }];
    const finder = new CueFinder(['place', { placeAfter: '1' }, ...others]);
    const hasOther = (line) => line.startsWith('1') || others.some((cue) => hasCue(cue, line));
    const line = fc.string({ unit: fc.constantFrom('a:1', 'a(2', ...'a :Z12'), maxLength: 6 });
    const property = fc.property(fc.array(line, { minLength: 40, maxLength: 40 }), (lines) => {
      const text = `${lines.join('\n')}\n`;
      const plain = [];
      finder.reset();
      for (let start, end = 0; (start = finder.find(text, end)) < text.length;) {
        end = text.indexOf('\n', start) + 1;
        if (finder.hasOnlyPlace(text, start, end)) plain.push(text.slice(start, end - 1));
      }
      expect(plain).toEqual(lines.filter((one) => PLACE.test(one) && !hasOther(one)));
    });
    fc.assert(property, { seed: 6, numRuns: 500 });
  });
});

describe('the sieve', () => {
  test("changes nothing for real tools' output", () => {
    const twice = [...TOOL_LINES, ...TOOL_LINES];
    expect(linesFound(CUES, twice, 0)).toEqual(linesFound(CUES, twice));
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
      'ÿ',
      '✖',
      '(?: {8})',
    );
    const piece = fc.oneof(
      {
        weight: 12,
        arbitrary: fc.tuple(atom, fc.constantFrom('', '', '', '?', '*', '+', '{2}')).map((pair) => pair.join('')),
      },
      { weight: 1, arbitrary: fc.constantFrom('$', '(?=a)', '(?!.*b)', '\\b') },
    );
    const start = fc.array(piece, { minLength: 1, maxLength: 6 }).map((pieces) => pieces.join(''));
    const line = fc.string({
      unit: fc.constantFrom(...'aaabb  ]-1[é\0', ...'ÿ✖šĊ\uff61', ' '.repeat(6)),
      maxLength: 9,
    });
    const property = fc.property(start, fc.array(line, { minLength: 300, maxLength: 300 }), (cue, lines) => {
      const cues = [{ start: cue }, { text: '1]' }];
      expect(linesFound(cues, lines, 0)).toEqual(linesFound(cues, lines));
    });
    fc.assert(property, { seed: 6, numRuns: 1000 });
  });

  test('asks once about each opening, and counts the lines that it passes', () => {
    const asked = [];
    const sieve = Sieve.make((opening) => asked.push(opening) > 0 && opening === 'erro');
    const noise = `gcc -c a.c\n  [12%] ✓ ${'long '.repeat(40)}\n`.repeat(100);
    const text = `${noise}error: no\n${noise}`;
    expect([sieve.pass(text, 0, text.length), sieve.passed]).toEqual([noise.length, 200]);
    expect([sieve.pass(text, 0, 15), sieve.passed]).toEqual(['gcc -c a.c\n'.length, 1]);
    expect(asked).toEqual(['gcc ', '  [12%', 'erro']);
  });

  test("passes the bundled cues' noise without their regex", () => {
    const finder = new CueFinder(CUES, 0);
    finder.find('first\n', 0);
    finder.starts.regex = /(?:)/y;
    const noise = 'gcc -c a.c -o a.o\n[12%] Building C object\n';
    finder.reset();
    expect(finder.find(`${noise}error: something failed\n`, 0)).toBe(noise.length);
  });

  test('leaves a text that is too long for it to the regex', () => {
    const lines = ['a'.repeat(200_000), 'b', 'error: x', 'c'];
    expect(linesFound([{ start: 'error' }], [...lines, ...lines], 0)).toEqual(['error: x', 'error: x']);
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

  test('loses no matcher on the way to a usual winner, whichever that is', () => {
    const regexes = new Map(unhinted.map((matcher) => [matcher, new RegExp(decidingRegex(matcher), 's')]));
    const cases = TOOL_LINES.filter((line) => PLACE.test(line)).map((line) => ({
      line,
      matching: unhinted.filter((matcher) => regexes.get(matcher).test(line)),
    }));
    const after = (owner) => {
      const shortlist = new Shortlist(unhinted);
      for (let win = 0; win < 1000; win++) shortlist.noteWinner(unhinted.find(({ entry }) => entry.owner === owner));
      return shortlist;
    };
    for (const owner of ['lintpin-gcc', 'lintpin-generic', 'lintpin-rubocop', 'lintpin-msbuild']) {
      const shortlist = after(owner);
      const lost = cases.filter(({ line, matching }) => matching.some((one) => !shortlist.of(line).includes(one)));
      expect(lost.map(({ line }) => line)).toEqual([]);
    }
    expect(after('lintpin-gcc').of('a.c:1:2: warning: unused')[0].entry.owner).toBe('lintpin-gcc');
  });

  test('joins regexes none of which refers back to a group', () => {
    const sources = MATCHERS.flatMap((matcher) => [decidingRegex(matcher), matcher.options.hint ?? '']);
    expect(sources.filter((source) => tokensOf(source, 'javascript').some(referenceIn))).toEqual([]);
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

describe('all of them together', () => {
  async function readAll(text, command, options) {
    const context = readContext(PROJECT, { source: 'cargo' });
    context.repository.resolve = (path) => (/\.\w+$/.test(path) ? path : undefined);
    const rust = rustText();
    let shown = '';
    const stream = new StreamReader({
      structured: ({ show, release }) =>
        firstOf([new CargoJsonReader(context, { show }), reportCapture(context, release)]),
      text: firstOf([rust.reader(context), diffReader(context), matchersForCommand(command).reader(context)]),
      echo: (more) => (shown += more),
      guard: (work) => work(),
      ...options,
    });
    stream.push(Buffer.from(text));
    const fault = await stream.finish().catch(({ message }) => message);
    rust.finish();
    return { findings: context.findings, shown, fault };
  }

  test.each(['warning', 'error', 'fatal error'])("let a project's %s from MSBuild through", async (level) => {
    const { findings } = await readAll(`noise\nShop.csproj : ${level} MSB4019: not found\n`, []);
    expect(findings).toMatchObject([{ path: 'Shop.csproj', rule: 'MSB4019' }]);
  });

  test.each([[[]], [['mypy']]])(
    'find what reading every line finds, for the command %j',
    async (command) => {
      // Other readers than the matchers take these. Close to another cue, a line would be read in any case.
      const apart = ['test a.rs:3:4 it', '1: info a.rs:1:2 unused', 'a.rs:1:2: error[E0308]: mismatched types']
        .map((line) => `${'noise\n'.repeat(10)}${line}\n`)
        .join('');
      const outputs = FILES.filter((file) => file.endsWith('.txt')).map((file) => readFileSync(file, 'utf8'));
      // This gives the sieve and the shortcut time to start.
      const flood = `${'noise\n'.repeat(30)}a.c:1:2: warning: unused\n`.repeat(400);
      let found = 0;
      for (const text of [...outputs, apart, flood + outputs.join('noise\n')]) {
        // Lines that may be ignored must all be looked at.
        const plain = await readAll(`noise\n${text}`, command, { isIgnored: () => false });
        expect(await readAll(`noise\n${text}`, command)).toEqual(plain);
        found += plain.findings.length;
      }
      expect(found).toBeGreaterThan(1500);
    },
    120_000,
  );
});
