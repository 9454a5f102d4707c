import { isAbsolute, join, sep } from 'node:path';
import { RUNNER_FIELDS, type Pattern } from './format.js';
import { folderOf } from './match.js';
import type { Matcher } from './matcher.js';

/** The runner tries a file's matchers last to first in the step that adds them, and first to last after it. */
export type RunnerUse = 'this-step' | 'later-steps';

export interface RunnerCopy {
  owners: string[];
  json: string;
}

/** One file for `::add-matcher::`, with nothing in it that the runner would reject. */
export function copyForRunner(matchers: readonly Matcher[], directory: string, use: RunnerUse): RunnerCopy {
  const taken = new Set<string>();
  const entries = matchers.map(({ entry }) => {
    let owner = entry.owner;
    for (let count = 2; taken.has(owner.toLowerCase()); count++) owner = `${entry.owner}-${count}`;
    taken.add(owner.toLowerCase());
    const folder = folderOf(entry.fromPath ?? '');
    // The runner cuts off the last segment, which it takes for a file's name.
    const fromPath = join(isAbsolute(folder) ? folder : join(directory, folder), sep, 'file');
    return { owner, severity: entry.severity, fromPath, pattern: entry.pattern.map(runnerPattern) };
  });
  const problemMatcher = use === 'this-step' ? entries.toReversed() : entries;
  return { owners: entries.map(({ owner }) => owner), json: `${JSON.stringify({ problemMatcher }, undefined, 2)}\n` };
}

/** The runner lets only one pattern set each field, and a loop must set the message. */
function runnerPattern(pattern: Pattern, index: number, all: readonly Pattern[]): Pattern {
  const copy: Pattern = { regexp: pattern.regexp };
  for (const field of RUNNER_FIELDS) {
    const sets = (other: Pattern) => other[field] !== undefined;
    if (index === (field === 'message' ? all.findLastIndex(sets) : all.findIndex(sets))) copy[field] = pattern[field];
  }
  if (pattern.loop && index > 0 && index === all.length - 1 && copy.message !== undefined) copy.loop = true;
  return copy;
}
