import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { quoteWords } from '../../settings/command-lines.js';

type Scripts = Partial<Record<string, string>>;

const FOLDER_OPTIONS = ['--prefix', '-C', '--dir', '--cwd'];
const WORKSPACE_OPTION = /^(?:--workspaces?|-ws?|--ws|-r|--recursive|-F|--filter)(?:=|$)/;
const RUN = ['run', 'run-script', 'rum', 'urn'];
const NPM_SHORTCUTS: Scripts = { test: 'test', t: 'test', tst: 'test', start: 'start' };

/** Whether a command runs a script in several packages of a workspace. */
export function runsWorkspaces([program = '', ...args]: readonly string[]): boolean {
  const own = args.includes('--') ? args.slice(0, args.indexOf('--')) : args;
  return programName(program) === 'npm' && own.some((word) => /^(?:--workspaces|-?-ws)(?:=true)?$/.test(word));
}

/**
 * For a command that runs scripts of a package.json, what `read` makes of them as one shell script. Undefined for any
 * other command, and for scripts that cannot be found.
 */
export function expandPackageScript<T>(
  command: readonly string[],
  from: string,
  read: (script: string, folder: string) => T,
): T | undefined {
  const [program = '', ...args] = command[0] === 'npx' ? command.slice(1) : command;
  const name = programName(program);
  const call = /^(?:npm|pnpm|yarn|bun|node)$/.test(name) ? scriptCall(name, args) : undefined;
  const isRunAll = /^(?:run-[sp]|npm-run-all2?)$/.test(name);
  const manifest = call || isRunAll ? findManifest(resolve(from, call?.folder ?? '')) : undefined;
  if (!manifest) return undefined;
  const { scripts, folder } = manifest;
  if (!call) return read(runAllScript(name, args, scripts), folder);
  const main = scripts[call.script];
  if (main === undefined) return undefined;
  const hooks = name === 'node' ? [] : [scripts[`pre${call.script}`], scripts[`post${call.script}`]];
  const parts = [hooks[0], `${main} ${quoteWords(call.args)}`, hooks[1]].filter((part) => part !== undefined);
  return read(parts.map((part) => quoteWords(['sh', '-c', part])).join(' && '), folder);
}

function programName(program: string): string {
  return basename(program).replace(/\.(?:cmd|exe)$/, '');
}

function scriptCall(manager: string, args: readonly string[]) {
  let folder: string | undefined;
  let hasVerb = false;
  let script: string | undefined;
  for (let index = 0; index < args.length; index++) {
    const word = args[index] ?? '';
    const [option = '', value] = word.split('=');
    // Only npm reads its own options after the script's name.
    if (script !== undefined && (word === '--' || manager !== 'npm')) {
      return { script, folder, args: args.slice(word === '--' ? index + 1 : index) };
    }
    if (WORKSPACE_OPTION.test(word)) return undefined;
    if (FOLDER_OPTIONS.includes(option)) folder = value ?? args[++index];
    else if (!hasVerb && (manager === 'node' ? word === '--run' : RUN.includes(word))) hasVerb = true;
    else if (word.startsWith('-') || script !== undefined) continue;
    else if (hasVerb || manager === 'pnpm' || manager === 'yarn' || (manager === 'bun' && word !== 'test'))
      script = word;
    else if (manager === 'npm' && word in NPM_SHORTCUTS) script = NPM_SHORTCUTS[word];
    else return undefined;
  }
  return script === undefined ? undefined : { script, folder, args: [] };
}

/** The shell's equivalent of a call of npm-run-all. In parallel, one failure stops all the others. */
function runAllScript(program: string, args: readonly string[], scripts: Scripts): string {
  const has = (...options: string[]) => args.some((word) => options.includes(word));
  const calls = args
    .filter((word) => !word.startsWith('-'))
    .flatMap((task) => {
      const [glob = ''] = task.split(' ');
      const source = glob.replace(/\*\*?|\W/g, (part) => (part === '**' ? '.*' : part === '*' ? '[^:]*' : `\\${part}`));
      const names = Object.keys(scripts).filter((name) => new RegExp(`^${source}$`).test(name));
      return (names.length > 0 ? names : [glob]).map((name) => quoteWords(['npm', 'run', name]));
    });
  const goesOn = has('-c', '--continue-on-error') || program === 'run-p' || has('-p', '--parallel');
  return calls.map((call) => `${call} || ${goesOn ? 'failed=1' : 'exit 1'}`).join('\n');
}

function findManifest(start: string): { scripts: Scripts; folder: string } | undefined {
  // A folder that only the shell can work out must not be taken for the package above it.
  if (!existsSync(start)) return undefined;
  let folder = start;
  while (!existsSync(join(folder, 'package.json'))) {
    if (folder === dirname(folder)) return undefined;
    folder = dirname(folder);
  }
  try {
    const text = readFileSync(join(folder, 'package.json'), 'utf8').replace(/^\ufeff/, '');
    const { scripts = {} } = JSON.parse(text) as { scripts?: Record<string, unknown> };
    const entries = Object.entries(scripts).filter(([, script]) => typeof script === 'string');
    return { scripts: Object.setPrototypeOf(Object.fromEntries(entries), null) as Scripts, folder };
  } catch {
    // The package manager has failed on this file too, and its script is then treated as opaque.
    return undefined;
  }
}
