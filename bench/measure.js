import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE } from './inputs.js';

const RUNS = Number(process.env.BENCH_RUNS ?? 5);
const DIST = process.env.LINTPIN_DIST ?? join(import.meta.dirname, '..', 'dist');
const TEMP = join(CACHE, 'temp');
const [SUMMARY, OUTPUT, PEAK] = ['summary.md', 'output.txt', 'peak.txt'].map((name) => join(TEMP, name));

export function floor(args, options) {
  return { ...options, args: [join(import.meta.dirname, 'floor.js'), ...args] };
}

/** The action with its default outputs on. It must report `total` findings, or at least some. */
export function action(inputs, { cwd, env, total }) {
  const variables = Object.entries(inputs).map(([name, value]) => [`INPUT_${name.toUpperCase()}`, value]);
  const runner = { GITHUB_WORKSPACE: cwd, GITHUB_STEP_SUMMARY: SUMMARY, GITHUB_OUTPUT: OUTPUT, RUNNER_TEMP: TEMP };
  const verify = () => {
    const found = Number(/^total<<.*\n(\d+)/m.exec(readFileSync(OUTPUT, 'utf8'))?.[1]);
    if (total === undefined ? !(found > 0) : found !== total) throw new Error(`The action reported ${found} findings.`);
  };
  return {
    args: [join(DIST, 'action', 'index.js')],
    cwd,
    env: {
      ...env,
      ...runner,
      GITHUB_REPOSITORY: 'owner/repo',
      GITHUB_SHA: '0'.repeat(40),
      ...Object.fromEntries(variables),
    },
    verify,
  };
}

/** Seconds for the whole process, with its stdout read through a pipe, as the runner does. */
async function time({ program = process.execPath, args, cwd, env, stdin, before, verify }) {
  before?.();
  rmSync(TEMP, { recursive: true, force: true });
  mkdirSync(TEMP);
  for (const file of [SUMMARY, OUTPUT]) writeFileSync(file, '');
  const input = stdin ? openSync(stdin) : 'ignore';
  const start = performance.now();
  const child = spawn(program, args, {
    cwd,
    env: { PATH: process.env.PATH, ...env },
    stdio: [input, 'pipe', 'inherit'],
  });
  child.stdout.resume();
  const [status] = await once(child, 'close');
  const seconds = (performance.now() - start) / 1000;
  if (stdin) closeSync(input);
  if (status !== 0) throw new Error(`${args.join(' ')} exited with ${status}.`);
  verify?.();
  return seconds;
}

/** The median seconds of each. They take turns, so that a busy spell slows them alike. */
export async function medians(...subjects) {
  const times = subjects.map(() => []);
  for (let run = 0; run <= RUNS; run++) {
    for (const [index, subject] of subjects.entries()) times[index].push(await time(subject));
  }
  // The first run only warms the file cache.
  return times.map((all) => all.slice(1).sort((a, b) => a - b)[Math.floor(RUNS / 2)]);
}

/** Peak memory in MB, from a run of its own. */
export async function peak(subject) {
  const args = ['--import', join(import.meta.dirname, 'peak.js'), ...subject.args];
  await time({ ...subject, args, env: { ...subject.env, PEAK_FILE: PEAK } });
  return Number(readFileSync(PEAK, 'utf8'));
}
