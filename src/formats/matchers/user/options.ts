import { LEVELS } from '../../../common/constants.js';
import { didYouMean } from '../../../common/errors.js';
import type { FailRule, StrictMode } from '../../../model/failure.js';
import type { BlockOptions, FileOptions, Options } from '../format.js';
import type { JsonNode } from '../../json-node.js';
import { compileRegex } from './translate.js';

type Check = (node: JsonNode) => void;

const must =
  (be: string, holds: (value: unknown) => boolean): Check =>
  (node) => {
    if (!holds(node.value)) throw node.fault(`it must be ${be}.`);
  };

const oneOf = (...values: readonly unknown[]) =>
  must(`one of ${values.map((value) => JSON.stringify(value)).join(', ')}`, (value) => values.includes(value));

const between = (low: number, high: number) =>
  must(
    `a whole number from ${low} to ${high}`,
    (value) => Number.isInteger(value) && Number(value) >= low && Number(value) <= high,
  );

const text = must('a string', (value) => typeof value === 'string');
const flag = oneOf(true, false);
const link = must('an http or https link', (value) => typeof value === 'string' && /^https?:\/\//.test(value));

const regex: Check = (node) => {
  text(node);
  compileRegex(node.text(), 'javascript', node.where);
};

const listOf =
  (check: Check): Check =>
  (node) => {
    must('a list, in [ ]', Array.isArray)(node);
    node.items().forEach(check);
  };

const byRegex =
  (check: Check): Check =>
  (node) => {
    for (const [source, value] of node.entries()) {
      compileRegex(source, 'javascript', node.where);
      check(value);
    }
  };

const shape =
  (checks: Record<string, Check>): Check =>
  (node) => {
    const keys = Object.keys(checks);
    for (const [key, value] of node.entries()) {
      if (!keys.includes(key)) throw node.fault(`the key "${key}" means nothing here.${didYouMean(key, keys)}`);
      checks[key]?.(value);
    }
  };

const either =
  (type: string, plain: Check, other: Check): Check =>
  (node) => {
    (typeof node.value === type ? plain : other)(node);
  };

const BLOCK: Record<keyof BlockOptions, Check> = {
  start: regex,
  lines: listOf(regex),
  end: regex,
  last: regex,
  place: oneOf('first', 'last'),
};

const someText = must('a string that is not blank', (value) => typeof value === 'string' && value.trim() !== '');

const withLevel =
  (checks: Record<string, Check>): Check =>
  (node) => {
    shape(checks)(node);
    if (!node.has('level')) throw node.fault('it needs "level", the lowest level of finding that fails the tool.');
  };

const STRICT: Record<keyof StrictMode, Check> = {
  level: oneOf(...LEVELS),
  flags: listOf(someText),
  output: listOf(someText),
};

const FAILS: Record<keyof FailRule, Check> = {
  level: oneOf(...LEVELS, 'never'),
  exitCodes: listOf(between(1, 255)),
  strict: listOf(withLevel(STRICT)),
  unfinished: listOf(someText),
  formatter: (node) => {
    shape({ argument: someText, rule: someText })(node);
    if (!node.has('argument')) throw node.fault('it needs "argument", the word that makes the tool format.');
  },
};

const ENTRY: Record<keyof Options, Check> = {
  tool: text,
  url: either('string', link, byRegex(link)),
  levels: byRegex(oneOf(...LEVELS)),
  blocking: either('string', regex, flag),
  continuation: regex,
  detail: regex,
  origin: regex,
  pythonNames: flag,
  endLine: between(1, 99),
  endColumn: between(1, 99),
  columns: oneOf('codePoints', 'utf16', 'bytes'),
  firstColumn: oneOf(0, 1),
  inclusiveEnd: flag,
  search: flag,
  detect: between(1, 99),
  hint: regex,
  fileless: flag,
  message: text,
  wrapped: flag,
  list: flag,
  block(node) {
    shape(BLOCK)(node);
    if (!node.has('start')) throw node.fault('it needs "start", the regex for the line that opens a finding.');
  },
  runnerOnly: flag,
  reader: oneOf('go-test', 'cargo-plugin', 'tests'),
  counts: listOf(regex),
  fails: withLevel(FAILS),
};

const FILE: Record<keyof FileOptions, Check> = {
  ...ENTRY,
  title: text,
  aliases: listOf(text),
  commands: listOf(text),
  folderFlag: text,
};

/** The validated `fails` key of a mapping file. */
export function failRuleOf(node: JsonNode): FailRule | undefined {
  if (node.exists) ENTRY.fails(node);
  return node.optional()?.value as FailRule | undefined;
}

/** The validated `lintpin` key of a file's top level, or of one entry. */
export function optionsOf(parent: JsonNode, level: 'file' | 'entry'): FileOptions {
  if (!parent.has('lintpin')) return {};
  const node = parent.get('lintpin');
  shape(level === 'file' ? FILE : ENTRY)(node);
  return node.value as FileOptions;
}
