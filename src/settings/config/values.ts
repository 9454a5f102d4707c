import { InputError, messageOf } from '../../common/errors.js';
import { truncate } from '../../common/text.js';
import type { ValueType } from '../value-types.js';
import { LineError, onLine, type TomlValue } from './toml.js';

type ScalarKind = Exclude<TomlValue['kind'], 'array' | 'table'>;

/** How each kind of setting is written in TOML. `many` also allows an array of them. */
export const FORMS: Record<ValueType<unknown>['kind'], { scalar: ScalarKind; many?: true; wanted: string }> = {
  text: { scalar: 'string', wanted: 'a string' },
  choice: { scalar: 'string', wanted: 'a string' },
  lines: { scalar: 'string', many: true, wanted: 'a string or an array of strings' },
  list: { scalar: 'string', many: true, wanted: 'a string or an array of strings' },
  boolean: { scalar: 'boolean', wanted: 'true or false, without quotes' },
  integer: { scalar: 'integer', wanted: 'a whole number, without quotes' },
  integers: { scalar: 'integer', many: true, wanted: 'a whole number or an array of them, without quotes' },
};

export const DURATION = /^ *(?:\d+(?:\.\d+)? *[hms] *)+$/;
export const VARIABLE_NAME = /^[^=\s]+$/;
const SECONDS_IN: Partial<Record<string, number>> = { h: 3600, m: 60, s: 1 };
/** A week, well within what a timer can count. */
export const MAX_TIMEOUT_SECONDS = 7 * 24 * 3600;

export function wrongType(value: TomlValue, wanted: string): LineError {
  const found =
    value.kind === 'table' || value.kind === 'array'
      ? { table: 'a table', array: 'an array' }[value.kind]
      : `the ${value.kind} ${value.kind === 'string' ? JSON.stringify(truncate(value.text, 60)) : value.text}`;
  return new LineError(value.line, `it must be ${wanted}, not ${found}.`);
}

/** The text that an input would hold for this value. */
export function toText(value: TomlValue, kind: keyof typeof FORMS): string {
  const { scalar, many, wanted } = FORMS[kind];
  const texts = (many && value.kind === 'array' ? value.items : [value]).map((item) => {
    if (item.kind !== scalar) throw wrongType(item, wanted);
    return withoutNul(item.text);
  });
  return texts.join('\n');
}

function withoutNul(text: string): string {
  if (text.includes('\0')) throw new InputError('it holds a NUL character. Remove it.');
  return text;
}

export function toSeconds(value: TomlValue): number {
  const seconds = secondsOf(value);
  if (seconds > 0 && seconds <= MAX_TIMEOUT_SECONDS) return seconds;
  throw wrongType(value, 'more than 0 seconds and at most a week, written as 90, "90s", "5m" or "1h30m"');
}

function secondsOf(value: TomlValue): number {
  if (value.kind === 'integer' || value.kind === 'float') return Number(value.text);
  if (value.kind !== 'string' || !DURATION.test(value.text)) return NaN;
  const parts = [...value.text.matchAll(/([\d.]+) *([hms])/g)];
  return parts.reduce((sum, [, count, unit = '']) => sum + Number(count) * (SECONDS_IN[unit] ?? NaN), 0);
}

export function toVariables(value: TomlValue): Record<string, string> {
  if (value.kind !== 'table') throw wrongType(value, 'a table, as in { RUST_LOG = "debug" }');
  const read = (name: string, item: TomlValue) => {
    if (!VARIABLE_NAME.test(withoutNul(name))) throw new InputError('the name cannot be empty, or hold = or a space.');
    if (item.kind === 'string' || item.kind === 'integer' || item.kind === 'boolean') return withoutNul(item.text);
    throw wrongType(item, 'a string, a whole number or a boolean');
  };
  return Object.fromEntries(
    [...value.entries].map(([name, item]) => [name, onLine(item.line, () => read(name, item), `${name}: `)]),
  );
}

export function toRegexes(value: TomlValue): string[] {
  return (value.kind === 'array' ? value.items : [value]).flatMap((item) => {
    if (item.kind !== 'string') throw wrongType(item, FORMS.lines.wanted);
    const sources = item.text.split('\n').filter((source) => source !== '');
    for (const source of sources) {
      try {
        new RegExp(source);
      } catch (error) {
        throw new LineError(item.line, `${messageOf(error)}. Put a backslash before a character meant as text.`);
      }
    }
    return sources;
  });
}
