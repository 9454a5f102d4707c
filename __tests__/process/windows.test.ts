import { expect, test } from '@jest/globals';
import { win32 } from 'node:path';
import { candidatePaths, pathInside } from '../../src/paths/paths.js';
import { launchScript, launchWords } from '../../src/process/launch.js';

const FILES = [
  'C:\\rust\\cargo.exe',
  'C:\\Program Files\\node\\npx',
  'C:\\Program Files\\node\\npx.cmd',
  'C:\\Windows\\System32\\bash.exe',
  'C:\\Git\\bin\\bash.exe',
  'D:\\a\\check.sh',
].map((file) => file.toLowerCase());
const system = {
  windows: true,
  cwd: 'D:\\a',
  env: {
    Path: 'C:\\Windows\\System32;C:\\rust;"C:\\Program Files\\node";C:\\Git\\bin',
    PATHEXT: '.exe;.cmd',
    ComSpec: 'cmd.exe',
  },
  isFile: (file) => FILES.includes(file.toLowerCase()),
};

test('a program is found through Path and PATHEXT', () => {
  expect(launchWords(['cargo', 'a b'], system)).toEqual({ file: 'C:\\rust\\cargo.exe', args: ['a b'] });
});

test('a batch file runs under cmd.exe, with nothing in its arguments left to interpret', () => {
  expect(launchWords(['npx', 'src/a.js', 'a&b', '%PATH%', 'say "x"', 'my dir\\', ''], system)).toEqual({
    file: 'cmd.exe',
    args: [
      '/d',
      '/s',
      '/c',
      String.raw`"C:\Program^ Files\node\npx.cmd src/a.js ^"a^&b^" ^"^%PATH^%^" ^"say^ ^"^"x^"^"^" ^"my^ dir\\^" ^"^""`,
    ],
    verbatim: true,
  });
});

test("scripts and shell lines get Git's bash, not that of WSL", () => {
  expect(launchScript('a | b', [], system).file).toBe('C:\\Git\\bin\\bash.exe');
  expect(launchWords(['./check.sh', 'x'], system).args.slice(-4)).toEqual([
    'exec "$@"',
    'bash',
    'D:\\a\\check.sh',
    'x',
  ]);
});

test.each([
  ['src\\lib.rs', 'src/lib.rs'],
  ['src/../my dir/a.rs', 'my dir/a.rs'],
  ['d:\\A\\Repo\\src\\lib.rs', 'src/lib.rs'],
  ['D:/a/repo/src/lib.rs', 'src/lib.rs'],
  ['\\\\?\\D:\\a\\repo\\src\\lib.rs', 'src/lib.rs'],
  ['file:///D:/a/repo/my%20dir/a.rs', 'my dir/a.rs'],
  ['..data\\a.rs', '..data/a.rs'],
  ['..\\other\\a.rs', undefined],
  ['D:\\a\\repo2\\a.rs', undefined],
  ['C:\\a\\repo\\a.rs', undefined],
  ['\\\\?\\UNC\\server\\share\\a.rs', undefined],
])('%s is %s in the repository', (printed, expected) => {
  const [candidate] = candidatePaths(printed, ['D:\\a\\repo'], win32);
  expect(pathInside('D:\\a\\repo', candidate, win32)).toBe(expected);
});
