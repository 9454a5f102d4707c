import type { CargoConfig } from './config.js';

/** With colour in `rendered`, which the log shows. */
export const JSON_FLAG = '--message-format=json-diagnostic-rendered-ansi';

const TAKES_JSON = new Set('bench build check clippy doc fix install run rustc rustdoc test'.split(' '));
const OPTIONS_WITH_VALUE = new Set(['--color', '--config', '--explain', '-C', '-Z']);
const MAX_ALIAS_DEPTH = 10;

export interface CargoCommand {
  /** The words to run, with the JSON flag where it belongs. */
  words: string[];
  /** With aliases resolved. */
  subcommand?: string;
  /** `cargo`, and its `+toolchain` if any. */
  cargo: string[];
  /** The folder of `-C`. */
  enters?: string;
  manifestPath?: string;
}

export function isCargo([program = '']: readonly string[]): boolean {
  return /(?:^|[\\/])cargo(?:\.exe)?$/i.test(program);
}

/** Looks through a cargo command, and adds the JSON flag where that changes nothing but the form of the output. */
export async function understandCargo(words: readonly string[], config: CargoConfig): Promise<CargoCommand> {
  const written = subcommandIndex(words);
  let expanded = [...words];
  let at = written;
  for (let depth = 0; depth < MAX_ALIAS_DEPTH; depth++) {
    const name = expanded[at];
    const alias = name === undefined || isBuiltIn(name) ? undefined : await config.alias(name, expanded.slice(0, at));
    if (!alias) break;
    expanded = expanded.toSpliced(at, 1, ...alias);
    at = subcommandIndex(expanded);
  }
  const subcommand = expanded[at];
  const separator = expanded.indexOf('--');
  const own = separator < 0 ? expanded : expanded.slice(0, separator);
  const [enters] = optionValues(expanded.slice(0, at), '-C');
  const addsFlag =
    TAKES_JSON.has(subcommand ?? '') &&
    optionValues(own, '--message-format').length === 0 &&
    // Cargo denies or hides warnings only while it prints them itself.
    ((await config.buildWarnings(optionValues(own, '--config'), enters)) ?? 'warn') === 'warn';
  // Cargo puts arguments after an alias's own, so an alias with `--` in it has to be written out.
  const aliasHasSeparator = expanded.slice(0, expanded.length - (words.length - written - 1)).includes('--');
  const flagged = aliasHasSeparator
    ? expanded.toSpliced(at + 1, 0, JSON_FLAG)
    : words.toSpliced(written + 1, 0, JSON_FLAG);
  return {
    words: addsFlag ? flagged : [...words],
    subcommand,
    cargo: words.slice(0, words[1]?.startsWith('+') ? 2 : 1),
    enters,
    manifestPath: optionValues(own, '--manifest-path')[0],
  };
}

/** Whether all that the subcommand prints comes from Rust's own tools, at paths relative to its own workspace. */
export function isToolchainOnly(subcommand: string | undefined): boolean {
  return subcommand !== undefined && isBuiltIn(subcommand) && subcommand !== 'run' && subcommand !== 'install';
}

/** Whether a command line starts a program of the workspace. Another program's panics name files of its own source. */
export function runsOwnProgram(text: string): boolean {
  return /\bcargo (?:[+-]\S+ )*(?:run|r|xtask)(?!\S)|\btarget[\\/](?:[\w-]+[\\/])?(?:debug|release)[\\/]/.test(text);
}

function isBuiltIn(name: string): boolean {
  return TAKES_JSON.has(name) || name === 'fmt' || name === 'nextest';
}

/** The subcommand, or the alias that stands in its place. */
export function writtenSubcommand(words: readonly string[]): string | undefined {
  return words[subcommandIndex(words)];
}

function subcommandIndex(words: readonly string[]): number {
  let at = words[1]?.startsWith('+') ? 2 : 1;
  for (let word = words[at]; word?.startsWith('-'); word = words[at]) at += OPTIONS_WITH_VALUE.has(word) ? 2 : 1;
  return at;
}

function optionValues(words: readonly string[], option: string): string[] {
  return words.flatMap((word, at) => {
    if (word === option) return words[at + 1] ?? '';
    return word.startsWith(`${option}=`) ? word.slice(option.length + 1) : [];
  });
}
