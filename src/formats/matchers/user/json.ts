import JSON5 from 'json5';
import { InputError, messageOf } from '../../../common/errors.js';
import { JsonNode } from '../../json-node.js';

const COMMENT_OR_STRING = /\/\/.*|\/\*[^]*?(?:\*\/|$)|"(?:\\[^]|[^"\\])*"?|'(?:\\[^]|[^'\\])*'?/g;

/** The root of a user's file. Its errors open with the place: `matcher: my.json, at problemMatcher[0].owner`. */
export function userNode(value: unknown, label: string): JsonNode {
  return new JsonNode(value, {
    where: (path) => (path ? `${label}, at ${path.replace(/^\./, '')}` : label),
    fault: (where, cause) => new InputError(`${where}: ${cause}${/[.?]$/.test(cause) ? '' : '.'}`),
    isLenient: true,
  });
}

/** The number of one of a regex's `groupCount` groups, or 0 for the whole match. */
export function groupNumber(node: JsonNode, groupCount: number): number | undefined {
  if (!node.exists) return undefined;
  const given = typeof node.value === 'string' ? node.value : JSON.stringify(node.value);
  if (/^\d+$/.test(given) && Number(given) <= groupCount) return Number(given);
  throw node.fault(`${given} is not a group of the regex. Give a number from 0 to ${groupCount}.`);
}

/** Parses what the runner's Json.NET does: comments, trailing commas, single quotes and bare keys, but not "\d". */
export function parseLenientJson(text: string, label: string): JsonNode {
  let isEmpty = true;
  let end = 0;
  for (const { 0: token, index } of text.matchAll(COMMENT_OR_STRING)) {
    if (!token.startsWith('/') || text.slice(end, index).trim()) isEmpty = false;
    end = index + token.length;
    if (!token.startsWith('/')) checkEscapes(token, text, index, label);
  }
  if (isEmpty && !text.slice(end).trim()) return userNode({}, label);
  try {
    return userNode(JSON5.parse(text), label);
  } catch (error) {
    const fault = messageOf(error).replace(/^JSON5: (.*) at (\d+):(\d+)$/s, '$1 at line $2, column $3');
    throw new InputError(`${label} is not valid JSON: ${fault}. Correct it there.`);
  }
}

/** JSON5 would read "\d" as "d", and so change the regex without a word. */
function checkEscapes(literal: string, text: string, offset: number, label: string): void {
  for (const { 0: escape, index } of literal.matchAll(/\\[^]/g)) {
    if (/^.[btnfru\\/"']/.test(escape)) continue;
    const before = text.slice(0, offset + index).split('\n');
    const place = `line ${before.length}, column ${(before.at(-1) ?? '').length + 1}`;
    throw new InputError(`${label} is not valid JSON: ${escape} at ${place} is no JSON escape. Write \\${escape}.`);
  }
}
