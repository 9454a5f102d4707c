import { describe, expect, test } from '@jest/globals';
import { InputError } from '../../../src/common/errors.js';
import { describePlace } from '../../../src/common/findings.js';
import { compileErrorformat } from '../../../src/formats/errorformat/index.js';
import { tempFolder } from '../../support/folders.js';
import { feed, readContext } from '../../support/reading.js';

const root = tempFolder({ 'a.c': 'é = 1;\n\tint x;\nlast line\n', 'sub/a.c': '', 'node_modules/b.c': '' });

async function read(patterns, text, codeUrl) {
  const context = readContext(root);
  const left = await feed(compileErrorformat(patterns, codeUrl).reader(context), text);
  const { findings } = context;
  return { findings, left, brief: findings.map((found) => `${describePlace(found)} ${found.message}`) };
}

describe('errorformat', () => {
  test('gives a finding its range, level, rule and link, and leaves other lines', async () => {
    const text = 'building\na.c:1-2:4-3: W007 too long\n';
    const { findings, left } = await read(['%f:%l-%e:%c-%k: %t%n %m'], text, 'https://a.example/${code:lower}');
    expect(left).toEqual(['building']);
    expect(findings).toEqual([
      {
        ...{ tool: 'tool', level: 'warning', rule: 'W007', message: 'too long', url: 'https://a.example/w007' },
        ...{ path: 'a.c', line: 1, column: 3, endLine: 2, endColumn: 3, blocking: false },
      },
    ]);
  });

  test('maps type letters to levels, and anything else to error', async () => {
    const { findings } = await read(['%t %m', '%m'], 'e x\nW x\ni x\nn x\nC x\n? x\nuntyped');
    expect(findings.map(({ level }) => level).join(' ')).toBe('error warning notice notice notice error error');
  });

  test('turns screen columns into characters, and search text into a line', async () => {
    expect((await read(['%E%f:%l: %m', '%Z%p^'], 'a.c:2: x\n            ^\na.c:2: y\n\t^')).brief).toEqual([
      'a.c:2:6 x',
      'a.c:2:2 y',
    ]);
    expect((await read(['%f:%s'], 'a.c:last line')).brief).toEqual(['a.c:3 last line']);
  });

  test('reads a drive letter as part of a file name', async () => {
    expect((await read(['%f:%m'], 'C:\\gone\\x.c:oops')).brief).toEqual([' oops (at C:\\gone\\x.c)']);
  });

  test('does not put the findings of a third-party file on the file before it', async () => {
    const { findings } = await read(['%-P%f', ' %l: %m'], 'a.c\n 1: ours\nnode_modules/b.c\n 1: theirs');
    expect(findings.map(({ path }) => path)).toEqual(['a.c', undefined]);
  });

  test('makes no finding of general text', async () => {
    expect(await read(['%+Gversion%.%#', '%-G%.%#'], 'version 2\nnoise')).toMatchObject({
      brief: [],
      left: ['version 2'],
    });
  });

  test("ends a message at another reader's line, and bounds its length", async () => {
    const context = readContext(root);
    const reader = compileErrorformat(['%E%f:%l: %m', '%C %m']).reader(context);
    reader.read('a.c:1: one');
    reader.interrupt();
    expect(await feed(reader, ` stray\na.c:2: two\n${' more text\n'.repeat(50_000)}`)).toEqual([' stray']);
    expect(context.findings[0].message).toBe('one');
    expect(context.findings[1].message.length).toBeLessThan(66_000);
    expect(context.findings[1].message.slice(-6)).toBe('text\n…');
  });

  test.each([
    ['%f(%l,%c): %m', 'a.c(2,3): x'],
    ['%f(%l\\,%c): %m', 'a.c(2,3): x'],
    ['%f:%l:%c %*[^,], %m', 'a.c:2:3 why, x'],
    ['%-Gnoise,%f:%l:%c: %m', 'noise\na.c:2:3: x'],
    ['%f(%l): %m, %f:%l:%c: %m,', 'a.c:2:3: x'],
    ['%f:%l:%c:\\ %m', 'a.c:2:3: x'],
  ])('tells dividing commas from literal ones in %s', async (pattern, text) => {
    expect((await read([pattern], text)).brief).toEqual(['a.c:2:3 x']);
  });

  test.each([
    ['%f:%y', '%y is not an errorformat item'],
    ['%f 100%', '% is not an errorformat item'],
    ['%f:%l:%l', '%l twice'],
    ['%f%E', '%E can only start'],
    ['%-f', '%- can only start'],
    ['%f%r', '%r needs'],
    ['%P%f:%l', '%l cannot follow %P'],
    ['%Dentering', '%D names no folder'],
    ['%*[abc', '%* needs'],
    ['%*d', '%* needs'],
    ['%*[z-a]', 'backwards'],
    ['%*[[:nothing:]]', '[:nothing:] is not supported'],
    ['%\\(a%\\)%m', 'group before %m'],
    ['%\\%%(a%m', 'unbalanced'],
    ['a%#%#', 'nothing to repeat'],
    ['a%\\{x}', 'not a count'],
    ['%\\v(a|b)%m', '\\v is not supported'],
    ['%m%\\1', '\\1 is not supported'],
    ['a%\\n%m', '\\n is not supported'],
    ['a%\\@>%m', '\\@> is not supported'],
    ['a%\\%%%[bc]', '\\%[ is not supported'],
    ['%~%m', '~ (the last substitution) is not supported'],
  ])('refuses %s by name', (pattern, cause) => {
    const compile = () => compileErrorformat(['%f:%l: %m', pattern]);
    expect(compile).toThrow(InputError);
    expect(compile).toThrow(`errorformat: the pattern "${pattern}" cannot be used: `);
    expect(compile).toThrow(cause);
  });

  test('refuses an empty list', () => {
    expect(() => compileErrorformat([','])).toThrow('holds no pattern');
  });

  test('stops a pattern that runs away, and names it', () => {
    const runaway = '%\\%%(a%\\+%\\)%\\+!%m';
    const { reader, guard } = compileErrorformat(['%f:%l: %m', runaway]);
    const lines = reader(readContext(root));
    expect(() => guard(() => lines.read('a'.repeat(80)))).toThrow(`errorformat: the pattern "${runaway}" was stopped`);
  });
});
