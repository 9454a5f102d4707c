// Findings whose place is not the one that the tool prints first.
import { describe, expect, test } from '@jest/globals';
import { tempFolder } from '../../support/folders.js';
import { readOutput } from '../../support/reading.js';

async function placesOf(files, lines, options) {
  const { findings } = await readOutput(tempFolder(files), `${lines.join('\n')}\n`, options);
  return findings.map(({ path, line }) => [path, line].filter(Boolean).join(':'));
}

describe("a diagnostic in a library's header", () => {
  const FILES = { 'a.c': '', 'b.c': '' };
  const WARNING = '/usr/include/string.h:29:10: warning: overflow [-Wstringop-overflow=]';

  test.each([
    ['inlining', ['In function ‘memcpy’,', '    inlined from ‘main’ at a.c:6:3:', WARNING], 'a.c:6'],
    ['an include', ['In file included from /usr/include/a.h:3,', '                 from a.c:2:', WARNING], 'a.c:2'],
    [
      'a macro, which is nearer than the include',
      ['In file included from a.c:1:', WARNING, 'a.c:9:3: note: in expansion of macro ‘COPY’'],
      'a.c:9',
    ],
  ])('is placed through %s', async (_, lines, place) => {
    expect(await placesOf(FILES, lines)).toEqual([place]);
  });

  test('does not take the lines of the diagnostic before it', async () => {
    const lines = ['In file included from a.c:1:', 'b.c:2:1: error: one', '/usr/include/a.h:3:1: error: two'];
    expect(await placesOf(FILES, lines)).toEqual(['b.c:2', '']);
  });
});

describe("Sphinx's line in a docstring", () => {
  const SOURCE = [
    '# A comment.',
    '"""The module."""',
    'def total(a=(1,',
    '          2)):  # noqa',
    '    r"""First.',
    '',
    '    Third."""',
    'class Cart(Base):',
    '    @property',
    '    def total(self):',
    "        '''",
    '',
    '        First.',
    "        '''",
    '    @total.setter',
    '    def total(self, value):',
    '        pass',
    '    rate = 1',
  ].join('\n');

  test.each([
    ['shop/__init__.py:docstring of shop:1', 'shop/__init__.py:2'],
    ['shop/__init__.py:docstring of shop.total:3', 'shop/__init__.py:7'],
    ['shop/__init__.py:docstring of shop.Cart.total:1', 'shop/__init__.py:13'],
    ['docstring of shop.Cart.total:1', 'shop/__init__.py:13'],
    ['shop/__init__.py:docstring of shop.total:4', 'shop/__init__.py'],
    ['shop/__init__.py:docstring of shop.total:', 'shop/__init__.py'],
    ['shop/__init__.py:docstring of shop.Cart:1', 'shop/__init__.py'],
    ['shop/__init__.py:docstring of shop.Cart.rate:1', 'shop/__init__.py'],
    ['docstring of builtins.int:1', ''],
  ])('%s is at "%s"', async (printed, place) => {
    const options = { inputs: { matcher: 'sphinx' } };
    expect(await placesOf({ 'shop/__init__.py': SOURCE }, [`${printed}: WARNING: m`], options)).toEqual([place]);
  });
});

test.each([
  ['cmake -B build', 'CMakeLists.txt:2'],
  ['cmake -S native -B build', 'native/CMakeLists.txt:2'],
  ['cmake -Snative --preset ci', 'native/CMakeLists.txt:2'],
])('the paths of "%s" start in its source folder', async (command, place) => {
  const files = { 'CMakeLists.txt': '', 'native/CMakeLists.txt': '' };
  const lines = ['CMake Error at CMakeLists.txt:2 (message):', '  m'];
  expect(await placesOf(files, lines, { words: command.split(' ') })).toEqual([place]);
});

test("Pylint's old format names a module, which may be under a source folder", async () => {
  const lines = ['************* Module shop.cart', 'W:  3, 0: m (a)', '************* Module shop', 'C:  1, 0: m (b)'];
  expect(await placesOf({ 'src/shop/cart.py': '', 'src/shop/__init__.py': '' }, lines)).toEqual([
    'src/shop/cart.py:3',
    'src/shop/__init__.py:1',
  ]);
});
