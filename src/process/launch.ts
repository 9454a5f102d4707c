import { rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

/** What `spawn` is given. */
export interface Launch {
  file: string;
  args: string[];
  /** Deletes the script's temporary file. */
  cleanUp?: () => void;
}

export interface System {
  windows: boolean;
  cwd: string;
  env: Readonly<Record<string, string>>;
  isFile(file: string): boolean;
}

export interface Script {
  text: string;
  /** A file that holds exactly this text already. */
  file?: string;
  /** A pipeline's exit code is that of its last command, as in a step that names no `shell`. */
  withoutPipefail?: boolean;
}

export function localSystem(cwd: string, env: Readonly<Record<string, string>>): System {
  return { windows: process.platform === 'win32', cwd, env, isFile };
}

export function isFile(file: string): boolean {
  try {
    return statSync(file, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    // Text that is no path at all, or a folder that may not be entered.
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

/** How to run a program with exactly these arguments. */
export function launchWords([program = '', ...args]: readonly string[], system: System): Launch {
  // cross-spawn would follow the script's #! line to the first bash on PATH, which may be that of WSL.
  if (system.windows && /\.(?:ba)?sh$/i.test(program)) {
    const shell = findShell(system);
    return { file: shell.file, args: [...shell.args, '-c', 'exec "$@"', 'bash', program, ...args] };
  }
  return { file: program, args };
}

/**
 * How to run a script as a workflow's `shell: bash` does. `args` become `"$@"`. It runs from a file, because `-c` halves
 * backslashes on Windows and limits the script's length everywhere.
 */
export function launchScript({ text, file, withoutPipefail }: Script, args: readonly string[], system: System): Launch {
  const shell = findShell(system, withoutPipefail);
  if (file !== undefined) return { file: shell.file, args: [...shell.args, file, ...args] };
  const copy = writeTemporary(`${text}\n`, [variable(system, 'RUNNER_TEMP'), tmpdir()]);
  if (copy === undefined) return { file: shell.file, args: [...shell.args, '-c', text, 'bash', ...args] };
  const cleanUp = () => {
    try {
      rmSync(copy, { force: true });
    } catch {
      // Windows keeps the file while a background job of the script has it open.
    }
  };
  return { file: shell.file, args: [...shell.args, copy, ...args], cleanUp };
}

/** bash, or `sh` in a container that has none, as the runner chooses. */
function findShell(system: System, withoutPipefail = false): Launch {
  const args = ['--noprofile', '--norc', ...(withoutPipefail ? ['-e'] : ['-eo', 'pipefail'])];
  const paths = system.windows ? path.win32 : path.posix;
  const bash = searchPath(system)
    .map((folder) => paths.resolve(system.cwd, folder, system.windows ? 'bash.exe' : 'bash'))
    // The bash in Windows's own folders starts WSL, which has other tools and other paths.
    .find((file) => !/\\(?:System32|WindowsApps)\\/i.test(file) && system.isFile(file));
  if (bash !== undefined) return { file: bash, args };
  if (!system.windows) return { file: 'sh', args: ['-e'] };
  return { file: paths.join(variable(system, 'PROGRAMFILES') ?? 'C:\\Program Files', 'Git', 'bin', 'bash.exe'), args };
}

/** Writes a private file to the first folder that takes it. */
function writeTemporary(text: string, folders: readonly (string | undefined)[]): string | undefined {
  for (const folder of folders) {
    if (!folder) continue;
    const file = path.resolve(folder, `lintpin-${crypto.randomUUID()}.sh`);
    try {
      writeFileSync(file, text, { flag: 'wx', mode: 0o600 });
      return file;
    } catch {
      // The folder is missing, full or read-only.
    }
  }
  return undefined;
}
