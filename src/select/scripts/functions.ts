import type { Token } from '../../settings/shell-words.js';

/** Functions that call each other several times over can double a script's length with each one. */
const MAX_TOKENS = 20_000;
/** Ends a statement. */
export const END: Token = { kind: 'operator', raw: '\n', value: ';', expands: true };

/**
 * A script with each call of its own functions replaced by the function's body in braces. A function that is called in
 * another way, as by `trap` or in `$(...)`, may run at any time, so its body comes first.
 */
export function inlineFunctions(tokens: readonly Token[]): Token[] {
  const bodies = new Map<string, Token[]>();
  const rest: Token[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const definition = definitionAt(tokens, at);
    if (definition) bodies.set(definition.name, tokens.slice(definition.open, (at = definition.close) + 1));
    else rest.push(...tokens.slice(at, at + 1));
  }

  const inlined: Token[] = [];
  const uncalled = new Map(bodies);
  const add = (list: readonly Token[], callers: readonly string[]) => {
    let isArgumentOfCall = false;
    list.forEach((token, at) => {
      const previous = list[at - 1];
      const startsCommand = !previous || previous.isSyntax === true || /^(?:[;&|()]|&&|\|\|)$/.test(previous.value);
      const mayInline =
        startsCommand && !token.isSyntax && !callers.includes(token.value) && inlined.length < MAX_TOKENS;
      const body = mayInline ? bodies.get(token.value) : undefined;
      isArgumentOfCall &&= token.kind === 'word';
      if (body) uncalled.delete(token.value);
      if (body) add(body, [...callers, token.value]);
      else if (!isArgumentOfCall) inlined.push(token);
      isArgumentOfCall ||= body !== undefined;
    });
  };
  add(rest, []);
  return [...[...uncalled.values()].flatMap((body) => [...body, END]), ...inlined];
}

/** Reads `name() {`, `function name {` or `function name() {`, and gives the places of the body's braces. */
function definitionAt(tokens: readonly Token[], at: number): { name: string; open: number; close: number } | undefined {
  const hasKeyword = tokens[at]?.isSyntax === true && tokens[at].value === 'function';
  const nameAt = hasKeyword ? at + 1 : at;
  const hasBrackets = tokens[nameAt + 1]?.value === '(' && tokens[nameAt + 2]?.value === ')';
  const open = nameAt + (hasBrackets ? 3 : 1);
  if ((!hasKeyword && !hasBrackets) || tokens[open]?.value !== '{') return undefined;
  for (let close = open, depth = 0; close < tokens.length; close++) {
    const { value, isSyntax } = tokens[close] ?? {};
    if (isSyntax && value === '{') depth++;
    if (isSyntax && value === '}' && --depth === 0) return { name: tokens[nameAt]?.value ?? '', open, close };
  }
  return undefined;
}
