// Measures a quiet step under the launcher against a bare start of the same Node: node bench/shell.js [DIST]
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const ROUNDS = 100;
const dist = resolve(process.argv[2] ?? join(import.meta.dirname, '..', 'dist'));
const temp = mkdtempSync(join(tmpdir(), 'lintpin-bench-'));
const file = (name, text = '') => {
  writeFileSync(join(temp, name), text);
  return join(temp, name);
};
const env = {
  PATH: process.env.PATH,
  GITHUB_ACTIONS: 'true',
  GITHUB_WORKSPACE: temp,
  GITHUB_PATH: file('path'),
  GITHUB_STEP_SUMMARY: file('summary'),
  RUNNER_TEMP: temp,
};

function milliseconds([program, ...args], variables) {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(program, args, { cwd: temp, env: { ...env, ...variables } });
  if (status !== 0) throw new Error(`${program} failed:\n${stdout}${stderr}`);
  return performance.now() - start;
}

milliseconds([process.execPath, join(dist, 'action', 'index.js')], { INPUT_INSTALL: 'true' });
const launcher = join(readFileSync(env.GITHUB_PATH, 'utf8').trim(), 'lintpin');
const cases = Object.entries({
  'bare Node': [process.execPath, file('empty.js')],
  'a step that prints nothing': [launcher, 'run', file('silent', 'true')],
  'a step that prints a line': [launcher, 'run', file('hello', 'echo hello')],
  'the same, with --filter': [launcher, 'run', '--filter', 'changed-lines', join(temp, 'hello')],
  'a step that prints file names': [launcher, 'run', file('list', 'printf "copied src/file%s.ts\\n" {1..200}')],
}).map(([name, command]) => ({ name, command, times: [] }));

// The cases take turns, so that a busy moment slows all of them alike.
for (let round = 0; round < ROUNDS; round++) for (const { command, times } of cases) times.push(milliseconds(command));
rmSync(temp, { recursive: true });

const [bare] = cases.map(({ times }) => times.sort((a, b) => a - b));
console.log(`Node ${process.version}, ${ROUNDS} rounds`);
for (const { name, times } of cases) {
  const figure = (index) => `${times[index].toFixed(1)} ms, ${(times[index] / bare[index]).toFixed(2)} x`;
  console.log(`${name.padEnd(30)} median ${figure(ROUNDS / 2)}; best ${figure(0)}`);
}
