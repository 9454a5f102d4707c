import { isAbsolute, posix } from 'node:path';
import type { Token } from './shell-words.js';

/** A program that a script runs. */
export interface Program {
  words: string[];
  /** Where it runs, from the script's first folder. Absent after a `cd` that only the shell can work out. */
  folder?: string;
  /** The file that it reads on its standard input, after `<` or from `cat FILE |`. */
  input?: string;
}

/** These report nothing, so a script is not named after them and its findings do not come from their folder. */
const HOUSEKEEPING = new Set(
  [
    ': . [ alias declare exit export false local read return set shopt source test trap true ulimit umask unset wait',
    'cat chmod cp cut echo head ln ls mkdir mv printf pwd rm sleep sort tail tar tee touch tr unzip wc',
    'apt apt-get brew curl rustup wget',
  ].flatMap((names) => names.split(' ')),
);
const INSTALLS =
  /^(?:sudo )?(?:(?:npm|pnpm|yarn|bun|pip3?|bundle|composer|poetry|apt|apt-get) (?:ci|install|update)|uv sync)\b/;

/** The programs of a script that may report something, in the order in which they are written. */
export function programsOf(statements: readonly (readonly Token[])[]): Program[] {
  const programs: Program[] = [];
  let folder: string | undefined = '.';
  /** The folders to go back to, after a subshell and after `popd`. */
  const [outer, pushed]: [(string | undefined)[], (string | undefined)[]] = [[], []];
  const variables = variablesSetIn(statements.flat());
  let command: Token[] = [];
  let input: string | undefined;
  const endCommand = (isPiped = false) => {
    const words = command.map(({ value }) => value);
    const [name] = words;
    const target = command.slice(1).find(({ value }) => !/^-./.test(value));
    const chdir = chdirOf(words);
    command = [];
    if (name === 'pushd') pushed.push(folder);
    if (name === 'popd') folder = pushed.pop();
    else if (name === 'cd' || name === 'pushd') folder = enter(folder, target, variables);
    else if (name !== undefined && !HOUSEKEEPING.has(name) && !INSTALLS.test(words.join(' ')))
      programs.push({
        words,
        folder: chdir === undefined ? folder : enter(folder, { value: chdir, expands: /[$`]/.test(chdir) }, variables),
        input,
      });
    input = isPiped && name === 'cat' && words.length === 2 ? words[1] : undefined;
  };
  for (const tokens of statements) {
    for (const [index, token] of tokens.entries()) {
      const { kind, value, raw, isSyntax } = token;
      if (kind === 'word') {
        if (!isSyntax && (command.length > 0 || !/^ ?[A-Za-z_]\w*=/.test(raw))) command.push(token);
      } else if (value === '<') {
        input = tokens[index + 1]?.value;
      } else if (!/[<>]/.test(value)) {
        endCommand(value === '|');
        if (value === '(') outer.push(folder);
        else if (value === ')' && outer.length > 0) folder = outer.pop();
      }
    }
    endCommand();
  }
  return programs;
}

/** The folder of Terraform's `-chdir`, which it prints its paths from. */
export function chdirOf([program = '', option = '']: readonly string[]): string | undefined {
  return /(?:^|\/)(?:terraform|tofu)$/.test(program) ? /^-chdir=(.+)$/.exec(option)?.[1] : undefined;
}

/** The variables that a script gives a value: by assignment, as a loop's variable, or with `read`. */
export function variablesSetIn(tokens: readonly Token[]): Set<string> {
  const names = new Set<string>();
  let takesNames = false;
  for (const { kind, value } of tokens) {
    const [, name, sign] = /^([A-Za-z_]\w*)(\+?=|\+\+|$)/.exec(value) ?? [];
    if (name !== undefined && (sign || takesNames)) names.add(name);
    takesNames = kind === 'word' && (takesNames || /^(?:for|read)$/.test(value)) && value !== 'in';
  }
  return names;
}

/**
 * The folder that a word such as `$GITHUB_WORKSPACE/web` names. Undefined when only the shell can work it out, as it
 * has a pattern, a command, or a variable that is unset or one of the script's `own`.
 */
export function expandFolder(word: string, own: ReadonlySet<string>): string | undefined {
  const variable = /\$(?:(\w+)|\{(\w+)\})/g;
  const valueOf = (name: string) => (own.has(name) || name.endsWith('PWD') ? undefined : process.env[name]);
  const path = word.replace(/^\$(?:PWD|\{PWD\}|\(pwd\))(?=\/|$)/, '.');
  const isKnown = [...path.matchAll(variable)].every(([, bare, braced]) => valueOf(bare ?? braced ?? ''));
  if (!isKnown || /[$`*?[{(]|^~/.test(path.replace(variable, ''))) return undefined;
  return path.replace(variable, (_, bare?: string, braced?: string) => valueOf(bare ?? braced ?? '') ?? '');
}

function enter(
  from: string | undefined,
  target: Pick<Token, 'value' | 'expands'> | undefined,
  variables: ReadonlySet<string>,
): string | undefined {
  const path = target?.expands ? expandFolder(target.value, variables) : target?.value;
  if (path === undefined || path === '-') return undefined;
  if (isAbsolute(path)) return path;
  return from === undefined ? undefined : posix.join(from, path, '.');
}
