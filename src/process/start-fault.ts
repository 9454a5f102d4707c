import { readdirSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { codeOf, didYouMean, messageOf } from '../common/errors.js';
import { isFile, searchPath, type System } from './launch.js';

/** Why a program did not start and what to do, with the exit code that a shell gives for it. */
export function describeStartFault(program: string, error: unknown, system: System): { code: number; message: string } {
  const named = `command: "${program}"`;
  if (codeOf(error) === 'EACCES') {
    return { code: 126, message: `${named} is not executable. Run chmod +x on it, and commit that.` };
  }
  if (codeOf(error) !== 'ENOENT') return { code: 126, message: `${named} could not be started: ${messageOf(error)}.` };
  const file = resolve(system.cwd, program);
  if (basename(program) === program) {
    const suggestion = didYouMean(program, isFile(file) ? [`./${program}`] : searchPath(system).flatMap(namesIn));
    return { code: 127, message: `${named} was not found on PATH. Install it first, or fix the name.${suggestion}` };
  }
  const cause = isFile(file)
    ? 'names an interpreter that was not found. Check its #! line, which must not end in CRLF.'
    : `was not found in ${system.cwd}. Check the path.${didYouMean(basename(file), namesIn(dirname(file)))}`;
  return { code: 127, message: `${named} ${cause}` };
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    // PATH often lists folders that do not exist.
    return [];
  }
}
