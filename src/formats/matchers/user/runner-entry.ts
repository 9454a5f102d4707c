import { LEVELS } from '../../../common/constants.js';
import { didYouMean } from '../../../common/errors.js';
import { levelOfWord } from '../../level-words.js';
import { RUNNER_FIELDS, type ProblemMatcher, type Field, type Options, type Pattern } from '../format.js';
import type { UserDialect } from './dialect.js';
import type { JsonNode } from '../../json-node.js';
import { groupNumber } from './json.js';

/** Reads one matcher in the runner's format, and rejects what the runner rejects. */
export function runnerEntry(node: JsonNode, options: Options, dialect: UserDialect): ProblemMatcher {
  const owner = node.get('owner').text();
  if (!owner) throw node.fault('it has no "owner". Add a name of your choice.');

  const word = node.get('severity').text();
  const severity = LEVELS.find((level) => level === word.toLowerCase());
  if (word && !severity) {
    const hint = didYouMean(levelOfWord(word) ?? word, LEVELS);
    throw node.get('severity').fault(`"${word}" must be error, warning or notice.${hint}`);
  }

  const nodes = node.get('pattern').items();
  if (nodes.length === 0) throw node.fault('it has no pattern. Add "pattern": [{ "regexp": "…", "message": 1 }].');
  const taken = new Set<Field>();
  const pattern = nodes.map((one) => runnerPattern(one, taken, options, dialect));
  for (const [index, { loop, message }] of pattern.entries()) {
    const place = nodes[index] ?? node;
    if (loop && (index === 0 || index < nodes.length - 1)) {
      throw place.fault('only the last of several patterns may loop. Remove "loop".');
    }
    if (loop && message === undefined) throw place.fault('a pattern that loops must set "message". Add its group.');
  }
  if (!taken.has('message')) throw node.fault('no pattern sets "message". Add its group, or 0 for the whole match.');
  return { owner, severity, fromPath: node.get('fromPath').text() || undefined, pattern };
}

function runnerPattern(node: JsonNode, taken: Set<Field>, options: Options, dialect: UserDialect): Pattern {
  const pattern: Pattern = { regexp: node.get('regexp').text(), loop: node.get('loop').flag() };
  const regex = dialect.compile(pattern.regexp, node.where);
  for (const field of RUNNER_FIELDS) {
    const given = node.get(field);
    const number = groupNumber(given, regex.names.length);
    if (number === undefined) continue;
    if (taken.has(field)) throw given.fault('an earlier pattern sets it already. Remove one of the two.');
    if (regex.isAmbiguous(number)) {
      throw given.fault(
        `group ${number} is optional inside a repeat, where only .NET keeps an earlier capture. Move it out of the repeat.`,
      );
    }
    taken.add(field);
    pattern[field] = number;
  }
  for (const field of ['endLine', 'endColumn'] as const) {
    // The runner skips these keys, so a value that makes no sense is no error.
    const number = Number(node.get(field).value);
    if (number >= 1 && number <= regex.names.length) pattern[field] = number;
    if (pattern.line !== undefined && !options.block && (options[field] ?? 0) > regex.names.length) {
      throw node.fault(`lintpin.${field} is not a group of the regex. Give a number from 1 to ${regex.names.length}.`);
    }
  }
  return pattern;
}
