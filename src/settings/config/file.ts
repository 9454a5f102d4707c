import { commandsOf, type CheckOptions } from '../check.js';
import { SETTINGS, type SettingName } from '../declaration.js';
import type { Given } from '../parse.js';
import { FILES } from '../shell-words.js';
import { list } from '../value-types.js';
import { CHECK_SETTING_NAMES, faultOfKey, TOP_SETTING_NAMES, type OptionName } from './keys.js';
import { LineError, onLine, type TomlTable, type TomlValue } from './toml.js';
import { toRegexes, toSeconds, toText, toVariables, wrongType } from './values.js';

export interface WrittenCheck {
  given: Given;
  options: CheckOptions & { name: string };
  table: TomlTable;
}

/** A config file in which every key and value is valid. */
export interface Config {
  given: Given;
  checks: WrittenCheck[];
}

const EXAMPLE = '\n  [[checks]]\n  name = "clippy"\n  command = "cargo clippy"';
/** The `checks` input is split at commas and line breaks. */
export const CHECK_NAME = /^[^,\n]*[^,\s][^,\n]*$/;

export function readConfig(root: TomlTable): Config {
  const given = readSettings(root, 'top', TOP_SETTING_NAMES);
  const checks = checkTables(root.entries.get('checks')).map(readCheck);
  const firstLines = new Map<string, number>();
  for (const { options, table } of checks) {
    const { line } = table.entries.get('name') ?? table;
    const first = firstLines.get(options.name);
    if (first !== undefined) {
      throw new LineError(line, `name: the check on line ${first} is called "${options.name}" too. Rename one.`);
    }
    firstLines.set(options.name, line);
  }
  return { given, checks };
}

function checkTables(checks: TomlValue | undefined): TomlTable[] {
  if (checks === undefined || (checks.kind === 'array' && checks.items.length === 0)) {
    throw new LineError(checks?.line ?? 1, `there are no checks. Add one, as in:${EXAMPLE}`);
  }
  if (checks.kind === 'table') {
    throw new LineError(checks.line, `each check starts with [[checks]], in double brackets, as in:${EXAMPLE}`);
  }
  return (checks.kind === 'array' ? checks.items : [checks]).map((item) => {
    if (item.kind === 'table') return item;
    throw new LineError(
      item.line,
      'checks: in this file it holds the checks, each under [[checks]]. To run only some, use the checks input or --checks.',
    );
  });
}

function readSettings(table: TomlTable, place: 'top' | 'check', names: readonly SettingName[]): Given {
  const given: Given = {};
  for (const [key, value] of table.entries) {
    const fault = faultOfKey(key, place);
    if (fault !== undefined) throw new LineError(value.line, fault);
    const name = names.find((valid) => valid === key);
    if (name === undefined) continue;
    const { type } = SETTINGS[name];
    const read = () => {
      const text = toText(value, type.kind);
      type.parse(text);
      return text;
    };
    given[name] = onLine(value.line, read, `${name}: `);
  }
  return given;
}

function readCheck(table: TomlTable): WrittenCheck {
  const given = readSettings(table, 'check', CHECK_SETTING_NAMES);
  const option = <Value>(key: OptionName, read: (value: TomlValue) => Value) => {
    const value = table.entries.get(key);
    return value && onLine(value.line, () => read(value), `${key}: `);
  };
  const name = option('name', toName);
  if (name === undefined) throw new LineError(table.line, 'this check has no name. Add one, as in name = "lint".');

  const command = table.entries.get('command');
  if (command?.kind === 'array') refuseSplitCommand(command.items, command.line);
  const commands = onLine((command ?? table).line, () => commandsOf(given));
  if (commands.length === 0 && SETTINGS['input-file'].type.parse(given['input-file'] ?? '').length === 0) {
    throw new LineError(table.line, `the check "${name}" has nothing to run. Give it a command or an input-file.`);
  }
  const options = {
    name,
    env: option('env', toVariables),
    timeoutSeconds: option('timeout', toSeconds),
    ignoredLines: option('ignored-lines', toRegexes),
    ifChanged: option('if-changed', (value) => list('GLOBS').parse(toText(value, 'list'))),
    parallel: option('parallel', (value) => toText(value, 'boolean') === 'true'),
  };
  return { given, options, table };
}

function toName(value: TomlValue): string {
  const name = toText(value, 'text');
  if (!CHECK_NAME.test(name)) throw wrongType(value, 'one line of text without commas');
  return name.trim();
}

/** Other runners write one command as an array of words. Here each word would run as a command. */
function refuseSplitCommand(items: readonly TomlValue[], line: number): void {
  const words = items.flatMap((item) => (item.kind === 'string' ? item.text : []));
  const [first = '', ...rest] = words;
  const needsArguments = /^(?:cargo|go|npm|npx|pnpm|python3?|node|uv|sh|bash)$/.test(first) && rest.length > 0;
  if (!needsArguments && !rest.some((word) => word.startsWith('-') || word === FILES)) return;
  const joined = JSON.stringify(words.join(' '));
  throw new LineError(line, `command: each item of the array is a whole command. For one command, write ${joined}.`);
}
