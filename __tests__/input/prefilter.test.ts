import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { stripEscapes } from '../../src/common/text.js';
import { catalogue } from '../../src/formats/matchers/catalogue.js';
import { requiredLiterals } from '../../src/input/prefilter/literals.js';
import { matchersOf } from '../../src/formats/matchers/matcher.js';
import { filterOfReaders, forEachLine, Prefilter } from '../../src/input/prefilter/index.js';
import { selectionOf } from '../../src/formats/matchers/reader.js';
import { matchersForCommand } from '../../src/formats/matchers/index.js';
import { firstOf } from '../../src/formats/reader.js';
import { diffReader } from '../../src/formats/reports/index.js';
import { rustText } from '../../src/formats/rust/index.js';
import { FIXTURES } from '../support/folders.js';
import { feed, readContext } from '../support/reading.js';

test.each([
  [/^(.+):(\d+): error\. (.*)/, [':0: error. ']],
  [/^\s+(\d+):(\d+) +error$/, ['\n 0:0 error\n']],
  [/^\s*E\d{3}\b/, ['\n E0', '\nE0']],
  [/colou?r/, ['colour', 'color']],
  [/.*\.(c|[hH]): /, ['.c: ', '.h: ', '.H: ']],
  [/one.*|other/, ['one', 'other']],
  [/(?!never)x(?=y)/, ['xy']],
  [/a(?:long)+cd/, ['longcd']],
  [/(\S+\.go):(\d+)/, ['.go:0']],
  [/(?:long)*c/, ['c']],
  [/a(?:\x1b\[\d+m)?b/, ['ab']],
  [/error:\d+:/i, [':0:']],
  [/a\u{3a}\p{Lu}/u, ['a']],
  [/\x41\cJ\012[a-c][^d]/, ['']],
])('every line that %s matches holds one of %j', (regex, literals) => {
  expect(requiredLiterals(regex)).toEqual(literals);
});

test('candidates come once each, in their order', () => {
  const filter = new Prefilter([/she/, /\w/, /he|rs/, /^hers/, /v\d+ ok$/], requiredLiterals);
  expect(filter.candidates('ushers v123\t ok').map(String)).toEqual(['/she/', '/\\w/', '/he|rs/', '/v\\d+ ok$/']);
  expect(filter.candidates('v ok').map(String)).toEqual(['/\\w/']);
});

test.each([0, 100])('no regex that matches a line is left out, beside %i others', (count) => {
  const others = Array.from({ length: count }, () => /other/);
  const atoms = String.raw`a b A 1 \. . [a|] [a1] [\d-a] [\t-a] [ab-] \x61 \w \d \s \t é 😀 -`.split(' ');
  const { source } = fc.letrec((tie) => ({
    atom: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(...atoms, ' ', '(?:^)', '(?:$)', '(?:\\b)'),
      fc.tuple(fc.constantFrom('(', '(?:', '(?=', '(?!'), tie('source')).map(([opener, inner]) => `${opener}${inner})`),
    ),
    piece: fc.tuple(tie('atom'), fc.constantFrom('', '', '', '', '?', '*', '+', '+?', '{0}', '{0,2}', '{2}', '|')),
    source: fc.array(tie('piece'), { minLength: 1, maxLength: 4 }).map((pieces) => pieces.flat().join('')),
  }));
  const regex = fc.tuple(source, fc.constantFrom('s', 'is')).map(([text, flags]) => new RegExp(text, flags));
  const line = fc.string({ unit: fc.constantFrom(...'abA12 \t\xa0.-É😀'), maxLength: 6 });
  const property = fc.property(
    fc.array(regex, { minLength: 4 }),
    fc.array(line, { minLength: 40 }),
    (regexes, lines) => {
      const filter = new Prefilter([...regexes, ...others], requiredLiterals);
      const lost = lines.flatMap((text) =>
        regexes.filter((one) => one.test(text) && !filter.candidates(text).includes(one)).map((one) => [one, text]),
      );
      expect(lost).toEqual([]);
    },
  );
  fc.assert(property, { numRuns: 500, seed: 1 });
});

describe('one search of many lines', () => {
  const candidatesOf = (text, filterFor) => {
    const found = [];
    forEachLine(text, (line) => found.push(filterFor(line).candidates(line).map(String).join()));
    return found;
  };

  test('gives each line its own candidates, also at its two ends', () => {
    const filter = new Prefilter([/^ab/, /ab$/, /b\s+a/], requiredLiterals);
    filter.candidates('');
    const long = `${'x'.repeat(16_383)}ab`;
    expect(candidatesOf(`ab\n\nxab\nabx\nb  a\n${long}\n`, () => filter)).toEqual([
      '/^ab/,/ab$/',
      '',
      '/ab$/',
      '/^ab/',
      '/b\\s+a/',
      '/ab$/',
    ]);
  });

  test('serves a prefilter that is first asked in the middle of them', () => {
    const filters = {
      early: new Prefilter([/early/], requiredLiterals),
      late: new Prefilter([/late/], requiredLiterals),
    };
    filters.early.candidates('');
    expect(candidatesOf('early\nlate\nlate\nearly\n', (line) => filters[line])).toEqual([
      '/early/',
      '/late/',
      '/late/',
      '/early/',
    ]);
  });

  test('serves a line again after another text was asked about', () => {
    const filter = new Prefilter([/one/, /two/], requiredLiterals);
    const found = [];
    forEachLine('unasked\none\ntwo\none two\n', (line) => {
      if (line !== 'unasked')
        found.push([line, 'two!', line].map((text) => filter.candidates(text).join('')).join(' '));
    });
    expect(found).toEqual(['/one/ /two/ /one/', '/two/ /two/ /two/', '/one//two/ /two/ /one//two/']);
  });

  test('keeps apart more prefilters than there are bits', () => {
    const words = Array.from({ length: 70 }, (_, index) => `w${'x'.repeat(index % 10)}${'y'.repeat(index / 10)}.`);
    const filters = words.map((word) => new Prefilter([word], () => [word]));
    for (const filter of filters) filter.candidates('');
    const found = [];
    forEachLine(`${words.join('\n')}\n`, (line) => found.push(...filters.flatMap((filter) => filter.candidates(line))));
    expect(found).toEqual(words);
  });
});

test('a chain behind the prefilter takes the same lines and gives the same findings as one without', async () => {
  const matchers = matchersForCommand([]);
  const read = async (file, filterOf) => {
    const project = join(dirname(file), 'project');
    const context = readContext(existsSync(project) ? project : dirname(file));
    const rust = rustText();
    const chain = firstOf([rust.reader(context), diffReader(context), matchers.reader(context)], filterOf);
    const left = await feed(chain, readFileSync(file, 'utf8'));
    rust.finish();
    return { file, left, findings: context.findings, tests: context.tests };
  };
  const names = readdirSync(FIXTURES, { recursive: true }).filter((name) => /\.(?:txt|log|diff)$/.test(name));
  let findings = 0;
  for (const file of names.map((name) => join(FIXTURES, name))) {
    const plain = await read(file, undefined);
    expect(await read(file, filterOfReaders)).toEqual(plain);
    findings += plain.findings.length;
  }
  expect(findings).toBeGreaterThan(1000);
});

describe('over the catalogue', () => {
  const matchers = catalogue().flatMap((file) => matchersOf(file, file.name, {}));
  const detectable = matchers.filter(({ options }) => options.detect && !options.runnerOnly);
  const filter = selectionOf([], () => matchers).detectionFilter();
  const owners = (list) => list.map(({ entry }) => entry.owner);

  test('detection leaves out no matcher that matches a recorded line', () => {
    const folder = join(FIXTURES, 'matchers');
    const outputs = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.txt'));
    const lines = new Set(
      outputs.flatMap((name) => stripEscapes(readFileSync(join(folder, name), 'utf8')).split(/\r\n?|\n/)),
    );
    const matches = (matcher, line) =>
      (matcher.block ? matcher.exec(matcher.block.start, line) : matcher.patterns.at(-1).regex.exec(line)) &&
      (matcher.options.hint === undefined || matcher.exec(matcher.options.hint, line));
    const lost = [...lines].flatMap((line) => {
      const candidates = filter.candidates(line);
      const missing = detectable.filter((matcher) => matches(matcher, line) && !candidates.includes(matcher));
      return owners(missing).map((owner) => `${owner}: ${line}`);
    });
    expect(lines.size).toBeGreaterThan(2000);
    expect(lost).toEqual([]);
  });

  // A matcher that shows up here would run on much of every log. Give its regex more literal text, or give it a hint.
  test.each([
    'gcc -O2 -Wall -c src/foo.c -o foo.o',
    '[ 45%] Building C object CMakeFiles/app.dir/src/a.c.o',
    'ok 12 - adds two items',
    '   Compiling serde v1.0.210',
    '    return total + 1;',
    '',
  ])('no matcher is tried on %j', (line) => {
    expect(owners(filter.candidates(line))).toEqual([]);
  });
});
