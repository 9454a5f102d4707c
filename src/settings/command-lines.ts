import { InputError } from '../common/errors.js';
import { chdirOf, programsOf, type Program } from './script-programs.js';
import { FILES, tokenize, type Token } from './shell-words.js';

/** One program with its arguments, between a shell's operators. */
export interface SimpleCommand {
  words: string[];
  /** Leading `NAME=value` words. */
  env: Record<string, string>;
}

/** One line of `command`, or the whole of `run`. Under a shell, `words` are those of its first real command. */
export interface CommandLine extends SimpleCommand {
  /** As written, for the log and the report. */
  text: string;
  /** What bash runs, with `{files}` as `"$@"`. Absent for a line of plain words, which needs no shell. */
  script?: string;
  /** It is a `run` script, so it gets the token, and all its workflow commands are obeyed. */
  isRunScript?: boolean;
  /** The file that holds exactly `script`, if the user has one. */
  file?: string;
  withoutPipefail?: boolean;
  programs: Program[];
  /** The folder that a shell line enters first, as in `cd web && npm test`. */
  enters?: string;
  /** A builtin such as `cd`, whose effect the lines after this one do not get. */
  lostEffect?: string;
  usesFiles: boolean;
}

const SHELL_ONLY = new Set('! . : [[ case command eval exec exit for if source time type until while {'.split(' '));

const SET_ENV = "Put NAME=value in front of the command, or use the step's env (a check's env in lintpin.toml).";
const SET_DIRECTORY = 'Use the working-directory input.';
const JOIN_LINES = 'Join it to the command with && in the command input.';
const STATE_CHANGERS = new Map([
  ...['cd', 'pushd', 'popd'].map((name) => [name, SET_DIRECTORY] as const),
  ...['export', 'unset'].map((name) => [name, SET_ENV] as const),
  ...['set', 'shopt', 'source', '.', 'alias', 'umask', 'ulimit'].map((name) => [name, JOIN_LINES] as const),
]);
export const USE_RUN = 'To run the lines as one script, use run in place of command.';

/** The cargo commands that offer fixes. cli/quiet-step.ts must not start a script that has one. */
const FIXABLE_CARGO = /\bcargo (?:\+\S+ )?(?:clippy|check|build)(?!\S)/;

const ASSIGNMENT = /^[A-Za-z_]\w*=/;

/** Splits the `command` input into its commands. Where `windows` is set, a backslash in a path is not an escape. */
export function parseCommandLines(input: string, windows = process.platform === 'win32'): CommandLine[] {
  const statements = tokenize(input.replaceAll('\r\n', '\n'), windows);
  return statements.map((tokens, index) => ({
    ...toCommandLine(tokens),
    lostEffect: index < statements.length - 1 ? stateChangerIn(tokens) : undefined,
  }));
}

/** The `run` input as one command. Unless it is one plain cargo command, its words only guide detection. */
export function parseRunScript(input: string): CommandLine {
  const script = input.replaceAll('\r\n', '\n');
  let programs: Program[] = [];
  try {
    const statements = tokenize(script, false);
    programs = programsOf(statements);
    const [first, ...others] = statements;
    const only = first && others.length === 0 && FIXABLE_CARGO.test(script) ? toCommandLine(first) : undefined;
    if (only && isPlainCargo(only)) return { ...only, text: script.trim(), isRunScript: true };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  const [{ words, folder } = { words: ['script'] }] = programs;
  const enters = programs.every((program) => program.folder === folder) ? folder : undefined;
  return { text: script.trim(), script, isRunScript: true, words, env: {}, programs, enters, usesFiles: false };
}

/** lintpin may add cargo's JSON flag to such a script, as no other program reads its output. Only the JSON has fixes. */
function isPlainCargo({ words, script, env, usesFiles }: CommandLine): boolean {
  const text = words.join(' ');
  const isPlain = script === undefined && !usesFiles && !('PATH' in env);
  return isPlain && text.search(FIXABLE_CARGO) === 0 && !text.includes('--message-format');
}

/** The command line that runs exactly these words. */
export function quoteWords(words: readonly string[]): string {
  const quote = (word: string) => {
    if (word === FILES || /^[\w@%+=:,./-]+$/.test(word)) return word;
    const name = ASSIGNMENT.exec(word)?.[0] ?? '';
    return `${name}'${word.slice(name.length).replaceAll("'", `'"'"'`)}'`;
  };
  return words.map(quote).join(' ');
}

function toCommandLine(tokens: Token[]): CommandLine {
  const spell = (raw: (token: Token) => string) => tokens.map(raw).join('').trim();
  const text = spell((token) => token.raw);
  if (tokens.some(({ value }) => value !== FILES && value.includes(FILES) && !isInSubstitution(value))) {
    throw new InputError(`command: ${FILES} must be a word of its own, as each file becomes one argument: ${text}`);
  }
  const programs = programsOf([tokens]);
  const written = simpleCommands(tokens, true);
  const [first] = written;
  const spansLines = tokens.some(({ kind, raw }) => kind === 'operator' && raw.includes('\n'));
  // A check's name feeds its fingerprints, and that of a single line is its first word, even a keyword.
  const main =
    (spansLines && programs[0] ? { words: programs[0].words, env: {} } : undefined) ?? written.find(isProgram);
  if (!main) {
    const advice = STATE_CHANGERS.get(first?.words[0] ?? '') ?? SET_ENV;
    throw new InputError(`command: "${text}" would have no effect, as each line runs on its own. ${advice} ${USE_RUN}`);
  }
  const needsShell = tokens.some((token) => token.expands) || SHELL_ONLY.has(main.words[0] ?? '');
  const withFiles = ({ value, raw }: Token) => (value === FILES ? ' "$@"' : raw.replace(FILES_WORD, '"$$@"'));
  return {
    text,
    ...main,
    script: needsShell ? spell((token) => (token.value.includes(FILES) ? withFiles(token) : token.raw)) : undefined,
    programs,
    enters: first?.words[0] === 'cd' ? first.words[1] : programs.length === 1 ? chdirOf(main.words) : undefined,
    usesFiles: tokens.some((token) => token.value.includes(FILES)),
  };
}

const FILES_WORD = /(?<=\s)(["']?)\{files\}\1(?=[\s)`|;])/g;

/** As in `$(ls {files})`. */
function isInSubstitution(word: string): boolean {
  return /\$\(|`/.test(word) && !word.replace(FILES_WORD, '').includes(FILES);
}

function isProgram({ words: [name] }: SimpleCommand): boolean {
  return name !== undefined && !STATE_CHANGERS.has(name);
}

/** The first `cd`, `export` or the like outside a subshell. In brackets, its author meant it to end there. */
function stateChangerIn(tokens: readonly Token[]): string | undefined {
  let depth = 0;
  const outside = tokens.filter(({ kind, value }) => {
    if (kind === 'operator' && value === '(') depth++;
    if (kind === 'operator' && value === ')') depth = Math.max(0, depth - 1);
    return depth === 0;
  });
  const names = simpleCommands(outside).map(({ words }) => words[0] ?? '');
  return names.find((name) => ['cd', 'pushd', 'export', 'source', '.'].includes(name));
}

/** The commands between a statement's operators. Those inside `$(…)` belong to the word around them. */
function simpleCommands(tokens: readonly Token[], withSyntax = false): SimpleCommand[] {
  let command: SimpleCommand = { words: [], env: {} };
  const commands = [command];
  for (const { kind, value, raw, isSyntax } of tokens) {
    if (kind === 'operator') {
      if (!/[<>]/.test(value)) commands.push((command = { words: [], env: {} }));
    } else if (command.words.length === 0 && ASSIGNMENT.test(raw.trimStart())) {
      const name = value.slice(0, value.indexOf('='));
      command.env[name] = value.slice(name.length + 1);
    } else if (withSyntax || !isSyntax) {
      command.words.push(value);
    }
  }
  return commands.filter(({ words, env }) => words.length + Object.keys(env).length > 0);
}
