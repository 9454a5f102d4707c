import { InputError } from '../common/errors.js';
import { FILES, tokenize, type Token } from './shell-words.js';

export interface CommandLine {
  /** As written, for the log and the report. */
  text: string;
  /** The program and its arguments. For a shell line, those of its first real command, which only guide detection. */
  words: string[];
  /** Leading `NAME=value` words. */
  env: Record<string, string>;
  /** What bash runs, with `{files}` as `"$@"`. Absent for a line of plain words, which runs directly. */
  script?: string;
  /** The folder that a shell line enters first, as in `cd web && npm test`. */
  enters?: string;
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

const ASSIGNMENT = /^[A-Za-z_]\w*=/;

/** Splits the `command` input into its commands. Where `windows` is set, a backslash in a path is not an escape. */
export function parseCommandLines(input: string, windows = process.platform === 'win32'): CommandLine[] {
  return tokenize(input.replaceAll('\r\n', '\n'), windows).map(toCommandLine);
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
  if (tokens.some(({ value }) => value !== FILES && value.includes(FILES))) {
    throw new InputError(`command: ${FILES} must be a word of its own, as each file becomes one argument: ${text}`);
  }
  const commands = simpleCommands(tokens);
  const [first] = commands;
  const main = commands.find(({ words }) => words.length > 0 && !STATE_CHANGERS.has(words[0] ?? ''));
  if (!main) {
    const advice = STATE_CHANGERS.get(first?.words[0] ?? '') ?? SET_ENV;
    throw new InputError(`command: "${text}" would have no effect, as each line runs on its own. ${advice}`);
  }
  const needsShell = tokens.some((token) => token.expands) || SHELL_ONLY.has(main.words[0] ?? '');
  return {
    text,
    ...main,
    script: needsShell ? spell((token) => (token.value === FILES ? ' "$@"' : token.raw)) : undefined,
    enters: first?.words[0] === 'cd' ? first.words[1] : undefined,
    usesFiles: tokens.some((token) => token.value === FILES),
  };
}

/** The commands between a line's operators. Those inside `$(…)` belong to the word around them. */
function simpleCommands(tokens: readonly Token[]): Pick<CommandLine, 'words' | 'env'>[] {
  let command: Pick<CommandLine, 'words' | 'env'> = { words: [], env: {} };
  const commands = [command];
  let substituting = false;
  tokens.forEach(({ kind, value, raw }, index) => {
    if (kind === 'operator') {
      const wasSubstituting = substituting;
      if (value.startsWith('(') && tokens[index - 1]?.raw.endsWith('$')) substituting = true;
      if (value.includes(')')) substituting = false;
      const separates = !substituting && /[|&;]/.test(value) && !/[<>]/.test(value);
      if (separates && !(wasSubstituting && value.endsWith(')'))) commands.push((command = { words: [], env: {} }));
    } else if (substituting) {
      return;
    } else if (command.words.length === 0 && ASSIGNMENT.test(raw.trimStart())) {
      const name = value.slice(0, value.indexOf('='));
      command.env[name] = value.slice(name.length + 1);
    } else {
      command.words.push(value);
    }
  });
  return commands;
}
