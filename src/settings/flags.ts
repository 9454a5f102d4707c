import { existsSync } from 'node:fs';
import { didYouMean, InputError } from '../common/errors.js';
import { quoteWords } from './command-lines.js';
import { SETTING_NAMES, SETTINGS } from './declaration.js';
import type { Given } from './parse.js';

/** The flags that are no settings. */
export const SWITCHES = {
  watch: 'Run again whenever a file changes.',
  fix: 'Apply the safe fixes, run again, and report what is left.',
  staged: 'Take the staged changes as the diff, for git hooks.',
  'no-pipefail': 'For `lintpin run`: judge a pipeline by its last command, as a step that names no shell does.',
  help: 'Show this text.',
  version: 'Show the version.',
};
export type Switch = keyof typeof SWITCHES;
const SWITCH_NAMES = Object.keys(SWITCHES) as Switch[];
const SHORT_FLAGS = new Map([
  ['-h', '--help'],
  ['-V', '--version'],
]);

export interface Arguments {
  given: Given;
  switches: Set<Switch>;
  /** The words before `--` that are no flags, such as `matchers test FILE`. */
  positionals: string[];
}

/** Reads `[--flag value]... [-- command...]`. A value is the next word whatever it starts with, as patterns may. */
export function parseArguments(argv: readonly string[]): Arguments {
  const result: Arguments = { given: {}, switches: new Set(), positionals: [] };
  const rest = [...argv];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === '--') {
      if (rest.length > 0) add(result.given, 'command', commandOf(rest.splice(0)));
    } else if (word.startsWith('-') && word !== '-') {
      readFlag(SHORT_FLAGS.get(word) ?? word, rest, result);
    } else {
      result.positionals.push(word);
    }
  }
  return result;
}

function readFlag(word: string, rest: string[], { given, switches, positionals }: Arguments): void {
  const [, flag = word, attached] = /^([^=]*)(?:=(.*))?$/s.exec(word) ?? [];
  const toggle = SWITCH_NAMES.find((name) => `--${name}` === flag);
  if (toggle !== undefined) {
    if (attached !== undefined) throw new InputError(`${flag} takes no value.`);
    switches.add(toggle);
    return;
  }
  const name = SETTING_NAMES.find((setting) => `--${setting}` === flag);
  if (name === undefined) {
    const flags = [...SETTING_NAMES, ...SWITCH_NAMES].map((valid) => `--${valid}`);
    throw new InputError(
      `${flag} is not a flag of lintpin.${didYouMean(flag, flags)} A command's own flags go after --.`,
    );
  }
  const [next = '-'] = rest;
  const isScriptFile = positionals[0] === 'run' && !/^(?:true|false)$/i.test(next);
  const isBare = SETTINGS[name].type.kind === 'boolean' && (next.startsWith('-') || isScriptFile);
  const value = attached ?? (isBare ? 'true' : rest.shift());
  if (value === undefined || (attached === undefined && value === '--')) {
    throw new InputError(`${flag} needs a value, as in ${flag} ${SETTINGS[name].type.placeholder}.`);
  }
  add(given, name, value);
}

function add(given: Given, name: keyof Given, value: string): void {
  const isRepeatable = ['list', 'lines', 'integers'].includes(SETTINGS[name].type.kind);
  given[name] = isRepeatable && given[name] !== undefined ? `${given[name]}\n${value}` : value;
}

/** One quoted word such as "cargo test | tee log" is a whole command line. */
function commandOf(words: readonly string[]): string {
  const [only = ''] = words;
  return words.length === 1 && !existsSync(only) ? only : quoteWords(words);
}
