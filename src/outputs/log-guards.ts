import { stripEscapes } from '../common/text.js';
import type { Repository } from '../model/repository.js';

const CYAN = '\x1b[36m';
const DEFAULT_COLOUR = '\x1b[39m';

const EXTENSION = String.raw`\.[A-Za-z]\w{0,9}`;
/** What follows a file's name in a place, in the forms that other actions' matchers look for. */
const POSITION = String.raw`:\d+(?::\d+)?|\(\d+(?:,\d+){0,3}\)|: line \d+| at line \d+(?=:)|(?<=\.go)(?=: )`;
const PLACE_END = new RegExp(String.raw`(${EXTENSION})(?:${POSITION})(?![\w/@])`, 'g');
const MAX_NAME_LENGTH = 260;
const MAX_NAME_WORDS = 4;

/** Whether a path, as a tool printed it, names a file of the repository. */
export type FileTest = (printed: string) => boolean;

/** `folders` are those that the commands run in. */
export function repositoryFileTest(repository: Repository, folders: readonly string[]): FileTest {
  return (printed) => {
    // A URL may hold a secret, whatever its last part is called.
    if (/(?<!^file):\/\//.test(printed)) return false;
    // Go and others print a bare name, from any folder.
    if (repository.candidates(printed, folders).length > 0) return true;
    return !/[\\/]/.test(printed) && repository.filesNamed(printed).length > 0;
  };
}

/**
 * Colours each `file:line:column`, as the escape at its end keeps other steps' single-line matchers from matching. Text
 * that only looks like a place is left whole: the runner cannot mask a secret that has an escape inside.
 */
export function colourLocations(text: string, isRepositoryFile: FileTest): string {
  let coloured = '';
  let done = 0;
  PLACE_END.lastIndex = 0;
  for (let match; (match = PLACE_END.exec(text));) {
    const { 0: ending, 1: extension = '', index } = match;
    const start = wordStart(text, index, Math.max(done, index - MAX_NAME_LENGTH));
    if (!namesFile(text, start, index + extension.length, isRepositoryFile)) continue;
    const end = index + ending.length;
    coloured += text.slice(done, start) + CYAN + text.slice(start, end) + DEFAULT_COLOUR;
    done = end;
  }
  return coloured + text.slice(done);
}

function wordStart(text: string, end: number, earliest: number): number {
  let start = end;
  while (start > earliest && (text.charCodeAt(start - 1) > 0x20 || text[start - 1] === '\x1b')) start--;
  return start;
}

/** A file's name may hold spaces, so a word that names no file is tried with the words before it. */
function namesFile(text: string, start: number, end: number, isRepositoryFile: FileTest): boolean {
  for (let from = start, words = 1; ; words++) {
    const printed = stripEscapes(text.slice(from, end));
    const name = printed.replace(/^.*["'`([<]/, '');
    if (isRepositoryFile(printed) || (name !== printed && isRepositoryFile(name))) return true;
    if (words === MAX_NAME_WORDS || text[from - 1] !== ' ' || /[\\/]/.test(printed)) return false;
    from = wordStart(text, from - 1, Math.max(0, end - MAX_NAME_LENGTH));
  }
}
