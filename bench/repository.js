// The costs that depend on the repository and not on the output: the index of files, and `filter: new`.
import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cached, crate } from './inputs.js';
import { action, medians } from './measure.js';

const git = (cwd, args, input) =>
  execFileSync('git', ['-c', 'user.name=bench', '-c', 'user.email=bench@example.invalid', ...args], { cwd, input });

/** The seconds of `git ls-files` on 100,000 tracked files, and those that a path which needs the index adds to a run. */
export async function fileIndex() {
  const cwd = cached('many-files', (folder) => {
    mkdirSync(join(folder, 'lib'), { recursive: true });
    writeFileSync(join(folder, 'lib', 'a.c'), '\n');
    writeFileSync(join(folder, 'near.log'), 'lib/a.c:1:1: warning: odd\n');
    writeFileSync(join(folder, 'far.log'), '/app/lib/a.c:1:1: warning: odd\n');
    git(folder, ['init', '--quiet']);
    const blob = String(git(folder, ['hash-object', '-w', 'lib/a.c'])).trim();
    const paths = Array.from({ length: 99_999 }, (_, n) => `packages/p${n % 500}/src/part${n % 37}/file${n}.ts`);
    git(
      folder,
      ['update-index', '--index-info'],
      ['lib/a.c', ...paths].map((path) => `100644 ${blob}\t${path}\n`).join(''),
    );
  });
  const read = (log) => action({ 'input-file': log }, { cwd, total: 1 });
  const [listing, near, far] = await medians(
    { program: 'git', args: ['ls-files', '-z'], cwd },
    read('near.log'),
    read('far.log'),
  );
  return { listing, added: far - near };
}

/** The seconds of a cold clippy run on a crate with dependencies: plain, with `filter: new`, and with `-D warnings` too. */
export async function filterNew() {
  const cwd = crate('globset', '0.4.16');
  cached('globset-history', (marker) => {
    const lint = (name) => `\n/// A lint.\npub fn ${name}() -> u8 {\n    return 1;\n}\n`;
    appendFileSync(join(cwd, 'src', 'lib.rs'), lint('old'));
    writeFileSync(join(cwd, '.gitignore'), 'target\n');
    execFileSync('cargo', ['fetch'], { cwd });
    git(cwd, ['add', '--all']);
    git(cwd, ['commit', '--quiet', '--message', 'Start']);
    appendFileSync(join(cwd, 'src', 'lib.rs'), lint('new'));
    git(cwd, ['commit', '--quiet', '--all', '--message', 'Change']);
    writeFileSync(marker, '');
  });
  const cold = (subject) => ({
    ...subject,
    before: () => rmSync(join(cwd, 'target'), { recursive: true, force: true }),
  });
  const { env } = process;
  const filtered = (command) =>
    action({ command, filter: 'new', base: 'HEAD~', 'fail-on': 'never' }, { cwd, env, total: 1 });
  const subjects = [
    { program: 'cargo', args: ['clippy', '--quiet', '--message-format=json'], cwd, env },
    filtered('cargo clippy'),
    filtered('cargo clippy -- -D warnings'),
  ];
  return medians(...subjects.map(cold));
}
