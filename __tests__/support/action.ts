import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { PROJECT, tempFolder } from './folders.js';
import { Job, parseOutputs } from './runner.js';

/** LINTPIN_DIST tries a bundle made elsewhere, and LINTPIN_NODE another release of Node. */
const DIST = process.env.LINTPIN_DIST ?? join(PROJECT, 'dist');
export const NODE = process.env.LINTPIN_NODE ?? process.execPath;
export const ACTION = join(DIST, 'action', 'index.js');
export const CLI = join(DIST, 'cli', 'index.js');

/** Without what the job that runs these tests has set for itself. */
export function cleanEnv(extra = {}) {
  const isForeign = (name) =>
    /^(?:GITHUB_|INPUT_|RUNNER_|GIT_(?!SSL)|(?:NO|FORCE)_COLOR$|CARGO_(?:TERM|TARGET)|RUSTFLAGS$)/.test(name);
  return { ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !isForeign(name))), ...extra };
}

/** Starts Node. `done` gives its exit status and output, and `printed(text)` waits for some of that output. */
export function startNode(args, { input = '', ...options }) {
  const child = spawn(NODE, args, options);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  child.stdin.on('error', () => {}).end(input);
  const done = new Promise((resolve) => child.on('close', (status, signal) => resolve({ status, signal, ...output })));
  const printed = (text) =>
    new Promise((resolve, reject) => {
      const look = () => (output.stdout + output.stderr).includes(text) && resolve();
      for (const name of ['stdout', 'stderr']) child[name].on('data', look);
      done.then(() => reject(new Error(`It ended without printing "${text}":\n${output.stdout}${output.stderr}`)));
      look();
    });
  return { child, done, printed };
}

/** Starts the bundle as the runner does. Pass one `job` to several steps to let matchers last between them. */
export function startAction({ workspace, inputs = {}, env = {}, job = new Job(workspace), nodeArgs = [], input }) {
  const temp = tempFolder({ output: '', summary: '' });
  const inputVariables = Object.entries(inputs).map(([name, value]) => [`INPUT_${name.toUpperCase()}`, String(value)]);
  const started = startNode([...nodeArgs, ACTION], {
    cwd: workspace,
    input,
    env: cleanEnv({
      GITHUB_ACTIONS: 'true',
      GITHUB_WORKSPACE: workspace,
      GITHUB_OUTPUT: join(temp, 'output'),
      GITHUB_STEP_SUMMARY: join(temp, 'summary'),
      // Nothing listens on this port, so no test can reach the real API by mistake.
      GITHUB_API_URL: 'http://127.0.0.1:9',
      RUNNER_TEMP: temp,
      ...Object.fromEntries(inputVariables),
      ...env,
    }),
  });
  const done = started.done.then((result) => {
    const step = job.step(result.stdout, result.stderr);
    return {
      ...result,
      ...step,
      log: stripVTControlCharacters(step.log),
      job,
      summary: readFileSync(join(temp, 'summary'), 'utf8'),
      outputs: parseOutputs(readFileSync(join(temp, 'output'), 'utf8')),
      readJson: (name) => JSON.parse(readFileSync(join(workspace, name), 'utf8')),
    };
  });
  return { ...started, done };
}

/** Gives `status`, `stdout`, `log`, `annotations`, `summary`, `outputs`, `readJson(name)` and more of `Job.step`. */
export function runAction(options) {
  return startAction(options).done;
}

export function startCli(args, { cwd, env = {}, input }) {
  return startNode([CLI, ...args], { cwd, env: cleanEnv(env), input });
}

export function runCli(args, options) {
  return startCli(args, options).done;
}

/** `file:line` of each annotation or finding. */
export function places(list) {
  return list.map(({ file, path, line }) => `${file ?? path}:${line}`);
}
