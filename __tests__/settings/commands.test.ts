import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { execFileSync } from 'node:child_process';
import { JSON_FLAG, understandCargo } from '../../src/formats/rust/command.js';
import { parseCommandLines, parseRunScript, quoteWords } from '../../src/settings/command-lines.js';

const parse = (text) => parseCommandLines(text, false);

describe('command lines', () => {
  test.each([
    ['a  \'b c\' "d \\" e" f\\ g ""', ['a', 'b c', 'd " e', 'f g', '']],
    ['a \\\r\n  b # note', ['a', 'b']],
    ["a b#c '#' '$x' \"*\"", ['a', 'b#c', '#', '$x', '*']],
    ['a HEAD~1 {files}', ['a', 'HEAD~1', '{files}']],
  ])('%j runs directly', (text, words) => {
    expect(parse(text)).toMatchObject([{ words, script: undefined }]);
  });

  test.each([
    'a | b',
    'a > b',
    'a $B',
    'a "$B"',
    'a *.c',
    'a ~/b',
    'a {b,c}',
    'a `b`',
    'a; b',
    'exit 3',
    '! a',
    'cd a && b',
  ])('%j needs a shell', (text) => expect(parse(text)).toMatchObject([{ script: text }]));

  test('leading assignments are the environment', () => {
    expect(parse('A=1 B="x y" a C=2')).toMatchObject([{ env: { A: '1', B: 'x y' }, words: ['a', 'C=2'] }]);
  });

  test('a line that ends in && goes on, and blank lines and comments are none', () => {
    expect(parse('# one\n\ncd a &&\n  b c\nd')).toMatchObject([{ enters: 'a', words: ['b', 'c'] }, { words: ['d'] }]);
  });

  test.each([
    'if [ -f a ]; then\n  b\nelse\n  c\nfi',
    'for f in a b\ndo\n  echo done\ndone',
    'while read -r a; do\n  b # it is not done\ndone < c',
    'case $a in\n  b|c) d ;;\n  (fi) e ;;\nesac',
    "cat <<'END' | b\nit's\nfi\nEND",
    'cat <<-A <<B\n\tx\n\tA\ny\nB',
    'a "b\nc"',
    'a |\n  b',
    'a ||\n\n  b',
    '{\n  a\n} > b',
    '(\n  cd a\n  b\n)',
    'a $(\n  case b in b) c ;; esac\n)',
    'a $((1 << 2))',
    'echo if for {',
    '[[ a &&\n b ]]',
  ])('%j is one command, which bash accepts', (text) => {
    const [first, second, ...others] = parse(`${text}\nlast`);
    expect([second.text, others]).toEqual(['last', []]);
    expect(execFileSync('bash', ['-n'], { input: first.script ?? first.text, encoding: 'utf8' })).toBe('');
  });

  test.each([
    ['if a; then\n  b', '"if" has no "fi": if a; then'],
    ['cat <<END\na', 'no line "END" ends this here-document'],
    ['a "b\nc', 'this quote is never closed'],
  ])('%j is refused', (text, message) => expect(() => parse(text)).toThrow(message));

  test('only an effect that a later line would have had counts as lost', () => {
    const lines = parse('cd a && b\n(cd a && b)\nexport A=1; b\ncd a && b');
    expect(lines.map(({ lostEffect }) => lostEffect)).toEqual(['cd', undefined, 'export', undefined]);
  });

  test('a run script is named after its first real program, and bash alone judges its syntax', () => {
    expect(parseRunScript('set -x\r\ncd web\r\nnpm ci\r\necho a\r\nnpx eslint .')).toMatchObject({
      words: ['npx', 'eslint', '.'],
      enters: 'web',
    });
    expect(parseRunScript('if a "').script).toBe('if a "');
  });

  test('{files} reaches a shell as arguments, and never inside other text', () => {
    expect(parse('a "{files}" | b')[0].script).toBe('a "$@" | b');
    expect(() => parse("sh -c 'a {files}'")).toThrow('a word of its own');
  });

  test.each(['cd a', 'export A=b', 'A=b', 'set -e', 'source a', 'cd a && export B=$(c | d)'])(
    '%j alone is refused',
    (text) => {
      expect(() => parse(text)).toThrow('would have no effect');
    },
  );

  test('on Windows a backslash in a path stays', () => {
    expect(parseCommandLines('.\\bin\\a.cmd "C:\\my files\\b"', true)[0].words).toEqual([
      '.\\bin\\a.cmd',
      'C:\\my files\\b',
    ]);
  });

  test('quoted words come back as they were, here and in bash', () => {
    const word = fc.string({ unit: fc.constantFrom(...'aB= \t\n\'"\\$`#*|&(){}~é'), maxLength: 8 });
    const check = (words) => {
      expect(parse(quoteWords(['a', ...words]))).toMatchObject([{ words: ['a', ...words], script: undefined }]);
      const printed = execFileSync('bash', ['-c', quoteWords(['printf', '%s\\0', ...words])], { encoding: 'utf8' });
      expect(printed.split('\0').slice(0, -1)).toEqual(words);
    };
    fc.assert(fc.property(fc.array(word, { minLength: 1, maxLength: 5 }), check), { seed: 1 });
  });
});

test.each([
  ['cargo clippy -- -D warnings', 'cargo clippy FLAG -- -D warnings'],
  ['cargo +nightly -Z build-std --config a=b -v test x', 'cargo +nightly -Z build-std --config a=b -v test FLAG x'],
  ['cargo --color test build', 'cargo --color test build FLAG'],
  ['cargo run -- --message-format x', 'cargo run FLAG -- --message-format x'],
  ['cargo c --tests', 'cargo c FLAG --tests'],
  ['cargo strict -W x', 'cargo clippy FLAG -- -D warnings -W x'],
  ['cargo check --message-format short', undefined],
  ['cargo check --message-format=json', undefined],
  ['cargo fmt --check', undefined],
  ['cargo deny check', undefined],
  ['cargo --version', undefined],
  ['cargo loop', undefined],
])('the JSON flag in %s', async (written, expected = written) => {
  const aliases = { c: 'check', strict: 'clippy -- -D warnings', loop: 'loop' };
  const config = { alias: async (name) => aliases[name]?.split(' '), buildWarnings: async () => undefined };
  const { words } = await understandCargo(written.split(' '), config);
  expect(words.join(' ')).toBe(expected.replace('FLAG', JSON_FLAG));
});
