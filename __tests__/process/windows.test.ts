import { expect, test } from '@jest/globals';
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { join, win32 } from 'node:path';
import { candidatePaths, pathInside } from '../../src/paths/paths.js';
import { launchScript, launchWords } from '../../src/process/launch.js';
import { PROJECT, tempFolder } from '../support/folders.js';

const FILES = ['c:\\windows\\system32\\bash.exe', 'c:\\git\\bin\\bash.exe'];
const system = {
  windows: true,
  cwd: 'D:\\a',
  env: {
    Path: 'C:\\Windows\\System32;C:\\rust;"C:\\Program Files\\node";C:\\Git\\bin',
  },
  isFile: (file) => FILES.includes(file.toLowerCase()),
};

test("scripts and shell lines get Git's bash, not that of WSL", () => {
  expect(launchScript({ text: 'a | b', file: 'D:\\a\\step' }, [], system).file).toBe('C:\\Git\\bin\\bash.exe');
  expect(launchWords(['./check.sh', 'x'], system)).toEqual({
    file: 'C:\\Git\\bin\\bash.exe',
    args: ['--noprofile', '--norc', '-eo', 'pipefail', '-c', 'exec "$@"', 'bash', './check.sh', 'x'],
  });
});

test('a script reaches bash as a file, with its backslashes whole, and the file does not stay', () => {
  const text = String.raw`printf '%s\n' 'a\\b' "$@"`;
  const { args, cleanUp } = launchScript({ text }, ['x'], system);
  expect([readFileSync(args.at(-2), 'utf8'), args.at(-1)]).toEqual([`${text}\n`, 'x']);
  cleanUp();
  expect(existsSync(args.at(-2))).toBe(false);
});

test('cross-spawn finds a batch file, and leaves nothing in its arguments for cmd.exe to interpret', () => {
  const folder = tempFolder({ 'npx.CMD': '' });
  chmodSync(join(folder, 'npx.CMD'), 0o755);
  const code = `
    Object.defineProperty(process, 'platform', { value: 'win32' });
    const env = { PATH: ${JSON.stringify(folder)}, PATHEXT: '.EXE;.CMD' };
    console.log(require('cross-spawn')._parse('npx', ['a&b', '%PATH%', 'say "x"'], { env }).args.at(-1));`;
  expect(execFileSync(process.execPath, ['-e', code], { cwd: PROJECT, encoding: 'utf8' }).trim()).toBe(
    `""${folder}/npx.CMD" "a&b" "%%cd:~,%PATH%%cd:~,%" "say ""x""""`,
  );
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
