// Finds the commands behind a command, so that a formatter's list of files is known for what it is.
import { readFileSync, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { isFile } from '../../process/launch.js';
import { recipesOf } from './makefile.js';
import { stepsOf } from './steps.js';

/** A script may call itself. */
const MAX_DEPTH = 4;
const MAX_SCRIPT_BYTES = 256 * 1024;
const SHELL_SCRIPT = /^#!.*\b(?:ba|da|z)?sh\b/;
const SUBSTITUTION = /\$\(((?:[^()]|\([^()]*\))*)\)|`([^`]*)`/g;
const LISTS_FILES =
  /^[\s@]*(?:ls|fd|find(?!.* -exec)|git ls-files|git .*--name-only|(?:git grep|grep|rg) .*-\w*[lL])(?: |$)/;

/**
 * The words of every command that a script runs: in its own text, in `$(...)`, after `find -exec`, and in the package
 * scripts, makefile recipes and shell scripts that it calls. Undefined when one of them prints file names for another
 * reason, as nobody could tell the two lists apart.
 */
export function commandsBehind(script: string, folder: string): string[][] | undefined {
  const commands: string[][] = [];
  const visited = new Set<string>();
  const visit = (text: string, from: string, depth: number, isCaptured: boolean): boolean => {
    const key = `${from}\0${text}`;
    if (depth > MAX_DEPTH || visited.has(key)) return true;
    visited.add(key);
    if (!isCaptured && printsFileNames(text)) return false;
    for (const [, inner, quoted] of withoutComments(text).matchAll(SUBSTITUTION))
      visit(inner ?? quoted ?? '', from, depth + 1, true);
    return stepsOf(text, { folder: from, stopsOnError: true }).every((step) =>
      step.commands.every((words) => {
        commands.push(words[0] === 'find' ? words.slice(words.findIndex(isExec) + 1) : words);
        return scriptsOf(words, step.folder).every((called) => visit(called, step.folder, depth + 1, isCaptured));
      }),
    );
  };
  return visit(script, folder, 0, false) ? commands : undefined;
}

function isExec(word: string): boolean {
  return word === '-exec' || word === '-execdir';
}

function withoutComments(script: string): string {
  return script.replace(/^[ \t]*#.*/gm, '');
}

/** Whether a command such as `ls` prints straight to the log. */
function printsFileNames(script: string): boolean {
  const statements = script
    .replace(/\\\r?\n/g, ' ')
    .replace(SUBSTITUTION, '')
    .split(/&&|\|\||[;\n]/);
  return statements.some((statement) => LISTS_FILES.test(statement) && !/[|>]/.test(statement));
}

/** The text of the recipes or of the shell script that a command runs. */
function scriptsOf([program = '', ...args]: readonly string[], folder: string): string[] {
  const isShell = /^(?:ba|da|z)?sh$/.test(basename(program));
  const path = isShell ? args.find((word) => !word.startsWith('-')) : program.includes('/') ? program : undefined;
  const file = resolve(folder, path ?? '');
  try {
    if (/^g?make$/.test(basename(program))) return recipesOf(args, folder);
    if (!isFile(file) || statSync(file).size > MAX_SCRIPT_BYTES) return [];
    const text = readFileSync(file, 'utf8');
    return isShell || SHELL_SCRIPT.test(text) ? [text] : [];
  } catch {
    // The command itself says why its file cannot be read.
    return [];
  }
}
