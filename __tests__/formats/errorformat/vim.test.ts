import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { levelOfWord } from '../../../src/formats/level-words.js';
import { compileErrorformat } from '../../../src/formats/errorformat/index.js';
import { tempFolder, writeFiles } from '../../support/folders.js';
import { feed, readContext } from '../../support/reading.js';
import { describeWith } from '../../support/tools.js';

const r = String.raw;
const root = tempFolder({ 'a.c': '', 'b.c': '', 'my file.c': '', 'sub/a.c': '', 'sub/deep/a.c': '' });

const SCRIPT = `
set encoding=utf-8
let results = []
for [efm, lines] in json_decode(join(readfile('cases.json')))
  let items = getqflist({'efm': efm, 'lines': lines}).items
  call add(results, map(items, {_, item -> extend(item, {'file': item.bufnr ? fnamemodify(bufname(item.bufnr), ':p') : ''})}))
endfor
call writefile([json_encode(results)], 'results.json')
qall!
`;

/** Vim's valid entries for each `[patterns, lines]`, in the shape that `ours` gives. */
function vims(cases) {
  const joined = cases.map(([patterns, lines]) => [patterns.join(','), lines]);
  writeFiles(root, { 'cases.json': JSON.stringify(joined), 'read.vim': SCRIPT });
  execFileSync('vim', ['-Nes', '-u', 'NONE', '-i', 'NONE', '-S', 'read.vim'], { cwd: root, stdio: 'ignore' });
  const { repository } = readContext(root);
  const shape = ({ file, lnum, col, end_lnum, end_col, type, nr, text }) => ({
    path: file ? repository.resolve(file, []) : undefined,
    place: [lnum, col, end_lnum, end_col],
    level: levelOfWord(type) ?? 'error',
    number: nr,
    message: text.trim(),
  });
  const results = JSON.parse(readFileSync(join(root, 'results.json'), 'utf8'));
  return results.map((items) => items.filter(({ valid }) => valid).map(shape));
}

async function ours([patterns, lines]) {
  const context = readContext(root);
  const entries = [];
  context.report = ({ path, bases, line = 0, column = 0, endLine = 0, endColumn = 0, level, rule, message }) =>
    entries.push({
      path: path && context.repository.resolve(path, bases),
      place: [line, column, endLine, endColumn],
      level,
      number: rule === undefined ? -1 : Number(/\d+$/.exec(rule)),
      message,
    });
  await feed(compileErrorformat([patterns.join(',')]).reader(context), `${lines.join('\n')}\n`);
  return entries;
}

async function expectSameAsVim(cases) {
  const expected = vims(cases);
  for (const [index, given] of cases.entries()) {
    const entries = await ours(given);
    // Vim leaves a missing message empty, where a finding falls back on its line.
    const wanted = expected[index].map((entry) => ({ ...entry, message: entry.message || expect.any(String) }));
    expect({ given, entries }).toEqual({ given, entries: wanted });
  }
  return expected.flat().length;
}

const CASES = {
  'one line': [
    ['%f:%l:%c: %m', '%f:%l: %m'],
    ['a.c:1:2: x: y', 'my file.c:3: z', 'noise', 'gone.c:1:2:3: w', 'a.c:1: '],
  ],
  ranges: [[r`%f(%l\,%c-%e\,%k) %t%n %m`], ['a.c(1,2-3,4) W12 x', 'b.c(1,2-3,4) e007 y']],
  'scanf forms': [[r`%f:%l:%*[ ]%t%*[^:]: %*\d%*[]-]%m`], ['a.c:1:   Warning: 12]-]x', 'a.c:1:Warning: 1]x']],
  'file-name characters': [
    [r`%f%*\s%l %m`, '%o|%f|%m'],
    ['sub/a.c  4 x', 'my file.c 4 x', 'module|a.c|x'],
  ],
  case: [
    ['%f: error %m', r`%f: Note %m%\C`, r`%\u%\l %m`],
    ['a.c: ERROR x', 'a.c: note y', 'a.c: Note z', 'Ab 1', 'ab 2'],
  ],
  'literal characters': [['[%f] ^$.*~(+?){1}|100%% %m'], ['[a.c] ^$.*~(+?){1}|100% x', '[a.c] ^$x*~(+?){1}|100% y']],
  'several lines': [
    ['%EError %n', '%WWarning %n', '%IInfo', '%NNote', '%Cin %f', '%Cline %l', '%Ccolumn %c', '%Z%m'],
    ['Error 5', 'in a.c', 'line 4', 'line 9', 'column 3', 'x', 'y', 'Warning 6', 'z', 'Info', 'Note', 'line 1', 'w'],
  ],
  pointers: [
    ['%A%f:%l: %m', '%-Z%p^', '%-C%.%#'],
    ['a.c:1: x', 'code', '  \t-.^', 'b.c:2: y', '^', 'a.c:3: z'],
  ],
  'screen columns': [['%f:%l:%v: %m'], ['a.c:1:12: x']],
  traceback: [
    ['%C %.%#', r`%A  File "%f"\, line %l%.%#`, r`%Z%[%^ ]%\@=%m`],
    ['Traceback:', '  File "a.c", line 8, in f', '    g()', '  File "b.c", line 2, in g', 'Error: x'],
  ],
  'whole lines': [
    ['%+E%f:%l: %m', '%+C %.%#', '%+G%f=%l'],
    ['a.c:1: x', '  more', '', 'b.c=2'],
  ],
  resuming: [
    ['%-Gunknown%.%#', '%E%>Error in %f:', '%Z%m'],
    ['Error in a.c:', 'unknown x', 'unknown y'],
  ],
  folders: [
    [r`%Dmake[%*\d]: Entering '%f'`, r`%Xmake[%*\d]: Leaving '%f'`, '%f:%l: %m'],
    ["make[1]: Entering 'sub'", 'a.c:1: x', "make[2]: Entering 'deep'", 'a.c:2: x', "make[2]: Leaving 'deep'"].concat([
      'a.c:3: x',
      "make[1]: Leaving 'sub'",
      'a.c:4: x',
    ]),
  ],
  'file headers': [
    ['%+P[%f]', '(%l) %m', '%-Q'],
    ['[a.c]', '(1) x', '', '[gone.c]', '(2) y', '[b.c]', '(3) z'],
  ],
  'nested files': [
    ['%E! %m', '%Zl.%l', '%-P(%f%r', '%-Q)%r', '%-O%*[^()]%r'],
    ['(a.c text (b.c (sub/a.c) more', '! x', 'l.3', ') ', '! y', 'l.4', ')', '! z', 'l.5'],
  ],
};

describeWith('vim --version')('errorformat against Vim', () => {
  test.each(Object.entries(CASES))('%s', async (_, given) => {
    expect(await expectSameAsVim([given])).toBeGreaterThan(0);
  });

  test('any mix of prefixes and lines', async () => {
    const patterns = [
      ...['%Ee %f:%l %m', '%Ww %m', '%+Aa %t %m', '%-Ii %m', '%N%>n %m', 's %f:%l %m', '%-Gg%.%#', '%+Gg %l'],
      ...['%C %m', '%+C %.%#', '%-Cat %f:%l:%c', '%C%t%n', '%C%p^', '%C', '%Zz %m', '%-Z', '%-P[%f]', '%Qq', '%-Oo%r'],
    ];
    const lines = [
      'e a.c:1 x',
      'w y',
      'a i x',
      'i x',
      'n x',
      's b.c:2 x',
      'g 4',
      ' more',
      ' more',
      'at b.c:3:4',
    ].concat(['w12', '--^', '', 'z end', '[a.c]', '[b.c]', 'q', 'o [b.c]', 'noise']);
    const given = fc.tuple(
      fc.shuffledSubarray(patterns, { minLength: 10 }),
      fc.array(fc.constantFrom(...lines), { minLength: 20, maxLength: 30 }),
    );
    expect(await expectSameAsVim(fc.sample(given, { seed: 7, numRuns: 400 }))).toBeGreaterThan(1000);
  });

  test('any mix of regex items', async () => {
    const atom = fc.constantFrom(
      ...r`a B 1 - . %. %\d %\D %\s %\S %\w %\W %\a %\u %\l %\L %\x %\h %\k %\f %\t %\%%x61 é`.split(' '),
      ...r`%[a-b] %[%^a1] %[]a] %[a-] %[[:digit:]-] %[[:alpha:]] %[%\t.] %\%%(a%\|B1%\) %\%%(%.%.%\&a%.%\)`.split(' '),
    );
    const repeat = fc.constantFrom(
      '',
      '',
      ...r`%# %\+ %\= %\{2} %\{-} %\{-1\,} %\{\,2} %\@= %\@! %\@<= %\@<!`.split(' '),
    );
    const item = fc.oneof(
      { weight: 8, arbitrary: fc.tuple(atom, repeat).map((parts) => parts.join('')) },
      { weight: 1, arbitrary: fc.constantFrom(r`%\<`, r`%\>`, r`%\C`) },
    );
    const given = fc.tuple(
      fc.array(item, { minLength: 1, maxLength: 3 }).map((items) => [`=${items.join('')}%m`]),
      fc.array(
        fc.string({ unit: fc.constantFrom(...'aaAbB11-. \t]éÉ'), maxLength: 5 }).map((text) => `=${text}!`),
        { minLength: 20, maxLength: 20 },
      ),
    );
    expect(await expectSameAsVim(fc.sample(given, { seed: 7, numRuns: 600 }))).toBeGreaterThan(1000);
  });
});
