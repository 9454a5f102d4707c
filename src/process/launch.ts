import { statSync } from 'node:fs';
import path from 'node:path';

/** What `spawn` is given. */
export interface Launch {
  file: string;
  args: string[];
  /** The arguments are quoted for cmd.exe already. */
  verbatim?: boolean;
}

export interface System {
  windows: boolean;
  cwd: string;
  env: Readonly<Record<string, string>>;
  isFile(file: string): boolean;
}

export function localSystem(cwd: string, env: Readonly<Record<string, string>>): System {
  return { windows: process.platform === 'win32', cwd, env, isFile };
}

export function isFile(file: string): boolean {
  try {
    return statSync(file, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}

/** On Windows the names of variables ignore case, and the last one set wins. */
function variable({ env, windows }: System, name: string): string | undefined {
  return windows ? Object.entries(env).findLast(([key]) => key.toUpperCase() === name)?.[1] : env[name];
}

export function searchPath(system: System): string[] {
  const folders = (variable(system, 'PATH') ?? '').split(system.windows ? ';' : ':');
  return folders.map((folder) => folder.replace(/^"(.*)"$/, '$1')).filter((folder) => folder !== '');
}

/** Every file that a program's name may stand for, in the order of the search. */
function findAll(program: string, system: System): string[] {
  const paths = system.windows ? path.win32 : path.posix;
  const folders = paths.basename(program) === program ? searchPath(system) : ['.'];
  const extensions = system.windows ? (variable(system, 'PATHEXT') ?? '.COM;.EXE;.BAT;.CMD').split(';') : [''];
  // npm puts a shell script with no extension beside each .cmd file, so the bare name comes last.
  const endings = system.windows ? [...extensions.filter((extension) => extension !== ''), ''] : extensions;
  return folders
    .flatMap((folder) => endings.map((ending) => paths.resolve(system.cwd, folder, program + ending)))
    .filter((file) => system.isFile(file));
}

/** How to run a program with exactly these arguments. */
export function launchWords([program = '', ...args]: readonly string[], system: System): Launch {
  const [file] = system.windows ? findAll(program, system) : [];
  if (file === undefined) return { file: program, args };
  if (/\.(?:exe|com)$/i.test(file)) return { file, args };
  if (!/\.(?:cmd|bat)$/i.test(file)) return launchScript('exec "$@"', [file, ...args], system);
  const line = [escapeForCmd(file), ...args.map(quoteForBatch)].join(' ');
  return { file: variable(system, 'COMSPEC') ?? 'cmd.exe', args: ['/d', '/s', '/c', `"${line}"`], verbatim: true };
}

/** How to run shell code as a workflow's `shell: bash` does. `args` become `"$@"`. */
export function launchScript(script: string, args: readonly string[], system: System): Launch {
  // The bash in Windows's own folders starts WSL, which has other tools and other paths.
  const gitBash = path.win32.join(variable(system, 'PROGRAMFILES') ?? 'C:\\Program Files', 'Git', 'bin', 'bash.exe');
  const bash = findAll('bash', system).find((file) => !/\\(?:System32|WindowsApps)\\/i.test(file));
  if (bash === undefined && !system.windows) return { file: 'sh', args: ['-e', '-c', script, 'sh', ...args] };
  return { file: bash ?? gitBash, args: ['--noprofile', '--norc', '-eo', 'pipefail', '-c', script, 'bash', ...args] };
}

function escapeForCmd(text: string): string {
  return text.replace(/[^\w\\/:.\-\u0080-\uffff]/g, '^$&');
}

/**
 * cmd.exe reads the argument twice, on the command line and where the batch file uses it. The carets get it through the
 * first reading and the quotes through the second, where a doubled quote keeps the text inside them.
 */
function quoteForBatch(argument: string): string {
  if (/^[\w\\/:.-]+$/.test(argument)) return argument;
  return escapeForCmd(`"${argument.replace(/(\\*)("|$)/g, '$1$1$2$2').replace(/[\r\n]/g, ' ')}"`);
}
