import { describe, expect, test } from '@jest/globals';
import { chmodSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { execFileSync } from 'node:child_process';
import { DiskRepository } from '../../src/paths/repository.js';
import { SETTINGS } from '../../src/settings/declaration.js';
import { runAction } from '../support/action.js';
import { tempFolder, writeFiles } from '../support/folders.js';
import { commit, newRepository } from '../support/git.js';

const empty = (paths) => Object.fromEntries(paths.map((path) => [path, '\n'.repeat(9)]));

const FILES = empty([
  'main.py',
  'README.md',
  'a.c',
  'lib/foo/a.c',
  'src/A.cs',
  'src/lib.rs',
  'src/only.c',
  'src/naïve é.py',
  'src/main/java/App.java',
  'services/api/app/views.py',
  'src/index.ts',
  'packages/a/src/index.ts',
  'packages/b/src/index.ts',
  'include/stdio.h',
  'vendor/pinned/util.go',
  'pkg/util/strings.go',
]);

describe.each([
  ['with git', () => newRepository(FILES)],
  ['without git', () => tempFolder(FILES)],
])('a path that leads to no file, %s', (_, make) => {
  const root = make();
  const repository = new DiskRepository(root);

  test.each([
    ['/proj/lib/foo/a.c', 'lib/foo/a.c'],
    ['/proj/lib/bar/../foo/./a.c', 'lib/foo/a.c'],
    ['/app/main.py', 'main.py'],
    ['/usr/src/app/main.py', 'main.py'],
    ['/code/app/views.py', 'services/api/app/views.py'],
    ['/repo/packages/b/src/index.ts', 'packages/b/src/index.ts'],
    ['C:\\build\\src\\A.cs', 'src/A.cs'],
    ['c:\\build\\SRC\\a.cs', 'src/A.cs'],
    ['\\\\server\\share\\src\\A.cs', 'src/A.cs'],
    ['/D:/a/w/w/src/main/java/App.java', 'src/main/java/App.java'],
    ['/home/runner/work/w/w/checkout/src/only.c', 'src/only.c'],
    ['file:///app/src/na%C3%AFve%20%C3%A9.py', 'src/naïve é.py'],
    ['/go/src/example.com/m/vendor/pinned/util.go', 'vendor/pinned/util.go'],
    ['app/views.py', 'services/api/app/views.py'],
    ['only.c', 'src/only.c'],
    ['../../src/only.c', 'src/only.c'],
    ['example.com/m/pkg/util/strings.go', 'pkg/util/strings.go'],
  ])('%s is %s', (printed, path) => {
    expect(repository.resolve(printed, [root])).toBe(path);
    expect(repository.fileAt(printed, [root])).toBe(printed.startsWith('/D:') ? path : undefined);
  });

  test.each([
    '/elsewhere/only.c',
    '/home/u/other/main.py',
    '/tmp/main.py',
    '/app/SRC/only.c',
    'gone/README.md',
    'other/util/strings.go',
    '/usr/include/stdio.h',
    '/usr/x86_64-w64-mingw32/include/stdio.h',
    'C:\\Program Files (x86)\\Kits\\include\\stdio.h',
    '/home/u/.cargo/registry/src/index/itoa-1.0.0/src/lib.rs',
    '/rustc/59807616e/library/core/src/lib.rs',
    'library/core/src/lib.rs',
    '/app/target/package/demo-0.1.0/src/lib.rs',
    '/app/node_modules/x/src/only.c',
    '/venv/lib/python3.11/site-packages/app/views.py',
    '/go/pkg/mod/example.com/m@v1.2.0/pkg/util/strings.go',
    '/app/vendor/example.com/m/pkg/util/strings.go',
    'webpack://demo/src/only.c',
    'https://example.com/src/only.c',
  ])('%s is no file of the repository', (printed) => {
    expect(repository.candidates(printed, [root])).toEqual([]);
  });

  test('an ending that several files share names none, even when one is at the root', () => {
    expect(repository.resolve('/app/src/index.ts', [root])).toBeUndefined();
    expect(repository.candidates('/app/src/index.ts', [root]).toSorted()).toEqual([
      'packages/a/src/index.ts',
      'packages/b/src/index.ts',
      'src/index.ts',
    ]);
  });

  test("a folder that make announced in a container comes before the root's namesake", () => {
    expect(repository.resolve('a.c', ['/proj/lib/foo', root])).toBe('lib/foo/a.c');
  });

  test('a file that exists outside, or is missing inside, is not swapped for a namesake', () => {
    expect(repository.resolve(join(tempFolder(FILES), 'src/only.c'), [root])).toBeUndefined();
    expect(repository.resolve(join(root, 'generated/src/only.c'), [root])).toBeUndefined();
    expect(repository.resolve(join(root, 'out/src/only.c'), [root])).toBeUndefined();
  });
});

test('only tracked files are searched, and a tracked link out of the repository is no place', () => {
  const root = newRepository(empty(['api/src/a.py']));
  symlinkSync(join(tempFolder(empty(['b.py'])), 'b.py'), join(root, 'api/src/b.py'));
  commit(root);
  writeFiles(root, empty(['out/src/a.py', 'out/src/new.py']));
  const repository = new DiskRepository(root);
  const resolved = ['a.py', 'b.py', 'new.py'].map((name) => repository.resolve(`/app/src/${name}`, [root]));
  expect(resolved).toEqual(['api/src/a.py', undefined, undefined]);
});

test('many names give the same answers as a few', () => {
  const paths = Array.from({ length: 100 }, (_, index) => `api/src/${index}.py`);
  const repository = new DiskRepository(newRepository(empty(paths)));
  expect(paths.map((path) => repository.resolve(path.replace('api', '/app'), []))).toEqual(paths);
});

describe('source-root', () => {
  const root = newRepository(FILES);
  const resolve = (setting, printed, base = root) =>
    new DiskRepository(root).withSourceRoots(SETTINGS['source-root'].type.parse(setting)).resolve(printed, [base]);

  test.each([
    ['/app', '/app/src/index.ts', 'src/index.ts'],
    ['/app/', 'file:///app/src/index.ts', 'src/index.ts'],
    ['/app=packages/a', '/app/src/index.ts', 'packages/a/src/index.ts'],
    ['/app, /app/b = packages/b', '/app/b/src/index.ts', 'packages/b/src/index.ts'],
    ['C:\\Build', 'c:/build/src/index.ts', 'src/index.ts'],
    ['D:/w', '/D:/w/src/index.ts', 'src/index.ts'],
    ['/', '/src/index.ts', 'src/index.ts'],
    ['/usr/lib/demo', '/usr/lib/demo/src/index.ts', 'src/index.ts'],
    ['demo-0.1', 'demo-0.1/src/index.ts', 'src/index.ts'],
    ['/app', '/application/src/index.ts', undefined],
    ['/app', '/app/app/views.py', undefined],
  ])('%s takes %s to %s', (setting, printed, path) => {
    expect(resolve(setting, printed)).toBe(path);
  });

  test("it covers announced folders and copies on this machine, and leaves the checkout's own paths alone", () => {
    expect(resolve('/app=packages/b', 'index.ts', '/app/src')).toBe('packages/b/src/index.ts');
    const copy = tempFolder(FILES);
    expect(resolve(copy, join(copy, 'src/index.ts'))).toBe('src/index.ts');
    expect(resolve('/', join(root, 'src/index.ts'))).toBe('src/index.ts');
  });

  test.each(['/app=/srv', '/app=../other', '=api'])('%s is refused', (setting) => {
    expect(() => resolve(setting, 'a.c')).toThrow(/does not lead into the repository.*"\/app=services\/api"/);
  });
});

describe('the action', () => {
  const log = '/app/src/index.ts(3,5): error TS2322: no\n/proj/lib/foo/a.c:2:10: error: nope undeclared\n';
  const read = async (inputs, text = log, env = {}) => {
    const workspace = writeFiles(newRepository(FILES), { 'out.log': text });
    const result = await runAction({
      workspace,
      env,
      inputs: { 'input-file': 'out.log', 'json-file': 'r.json', ...inputs },
    });
    const { findings } = result.readJson('r.json');
    return { ...result, places: findings.map(({ path, line }) => path && `${path}:${line}`).toSorted() };
  };

  test('keeps an ambiguous finding without a place, and names the candidates and the fix', async () => {
    const { status, places, log: shown } = await read({});
    expect([status, places]).toEqual([1, ['lib/foo/a.c:2', undefined]]);
    expect(shown).toMatch(
      /could be packages\/a\/src\/index.ts or packages\/b\/src\/index.ts or src\/index.ts.*source-root/,
    );
  });

  test('places it with source-root', async () => {
    const { places, log: shown } = await read({ 'source-root': '/app=packages/a' });
    expect(places).toEqual(['lib/foo/a.c:2', 'packages/a/src/index.ts:3']);
    expect(shown).not.toContain('could be');
  });

  test('lists the repository once, and not at all when every path is direct or a system file', async () => {
    const git = execFileSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).trim();
    const bin = tempFolder({ git: `#!/bin/sh\necho "$*" >> "$0.calls"\nexec ${git} "$@"\n` });
    chmodSync(join(bin, 'git'), 0o755);
    const env = { PATH: bin + delimiter + process.env.PATH };
    const calls = join(bin, 'git.calls');
    const listings = () => (existsSync(calls) ? (readFileSync(calls, 'utf8').match(/ls-files/g)?.length ?? 0) : 0);
    await read({}, 'lib/foo/a.c:2:10: error: nope\n/usr/include/gone.h:1:1: error: no\n', env);
    expect(listings()).toBe(0);
    await read({}, log, env);
    expect(listings()).toBe(1);
  });
});
