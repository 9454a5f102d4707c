import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../common/errors.js';
import { parseCommandLines, parseRunScript, type CommandLine } from './command-lines.js';
import type { Settings } from './declaration.js';

/** What only a check of lintpin.toml can have. */
export interface CheckOptions {
  /** A named check is one row of the report. Without a name, each of its commands is a row. */
  name?: string;
  env?: Readonly<Record<string, string>>;
  timeoutSeconds?: number;
  /** Regexes for lines of output to leave out. */
  ignoredLines?: readonly string[];
  ifChanged?: readonly string[];
  parallel?: boolean;
  /** `file:line` of each key that came from the file. */
  places?: ReadonlyMap<string, string>;
}

export interface Check extends CheckOptions {
  settings: Settings;
  commands: CommandLine[];
  /** The absolute working directory. */
  directory: string;
  /** The absolute folder that the paths in its settings are relative to. */
  workspace: string;
}

export function makeCheck(settings: Settings, workspace: string, options: CheckOptions = {}): Check {
  const given = settings['working-directory'] ?? '.';
  const directory = resolve(workspace, given);
  if (!isFolder(directory)) {
    throw new InputError(
      `working-directory: "${given}" is not a folder in ${workspace}. Check the path, and that the code is checked out.`,
    );
  }
  return { ...options, settings, commands: commandsOf(settings), directory, workspace };
}

export function commandsOf({ command, run }: Partial<Pick<Settings, 'command' | 'run'>>): CommandLine[] {
  if (!run?.trim()) return parseCommandLines(command ?? '');
  if (!command?.trim()) return [parseRunScript(run)];
  throw new InputError('run: it cannot be used with command. Move the commands into the script, or leave out run.');
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}
