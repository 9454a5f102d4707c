import { groupName, groupNames, opensGroup, referenceIn, tokensOf } from '../../../common/regex-tokens.js';

/** Splits "line", "line,column" or "line,column,endLine,endColumn" without using any of it up. */
const LOCATION = String.raw`(?=(\d+)(?:,(\d+)(?:,(\d+),(\d+))?)?|)`;
export const LOCATION_FIELDS = ['line', 'column', 'endLine', 'endColumn'] as const;

const EMPTY_CLASSES: Partial<Record<string, string>> = { '[]': '(?!)', '[^]': '[\\s\\S]' };

/** The number that a group has once the four groups of a location follow the group `location`. */
export function renumber(number: number, location: number | undefined): number {
  return location !== undefined && number > location ? number + LOCATION_FIELDS.length : number;
}

/**
 * Rewrites a valid JavaScript regex so that .NET reads it alike. Groups lose their names, since .NET would number
 * them last. The group `location` gains four groups for its parts.
 */
export function portableRegex(source: string, location?: number): string {
  const tokens = tokensOf(source, 'javascript');
  const names = groupNames(tokens);
  const closers: string[] = [];
  let count = 0;
  const rewritten = tokens.map((token) => {
    const reference = referenceIn(token);
    if (reference !== undefined)
      return `(?:\\${renumber(Number(reference) || names.indexOf(reference) + 1, location)})`;
    if (token === ')') return closers.pop() ?? token;
    if (!opensGroup(token)) return EMPTY_CLASSES[token] ?? token;
    const captures = groupName(token) !== undefined;
    const isLocation = captures && ++count === location;
    closers.push(isLocation ? '))' : ')');
    if (isLocation) return `(${LOCATION}(?:`;
    return captures ? '(' : token;
  });
  return rewritten.join('');
}
