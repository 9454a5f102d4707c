import { groupName, opensGroup, tokensOf } from './tokens.js';

// What can be read off a JavaScript regex to reject most lines without running it.

/** A `+` needs its text once, and then ends the run like any other operator. */
const MAY_SKIP = /^(?:[*?]|\{\d.*)$/;
const LITERAL = /^(?:[^\\.^$|*+?()[\]{}]|\\[^\w]|\\t)$/;
const LONE_GROUP = /^([^()[]*)(?<!\\)\(\?:([^()[]*)\)(?![?*+{])([^()]*)$/;

const FILE_LINE_COLUMN = String.raw`(?:(?:[A-Za-z]:)?[^\s:][^:]*):(?:\d+):(?:\d+): `;
const COMMON_OPENING = new RegExp(
  String.raw`^\^(?:\\s[*+](?:${FILE_LINE_COLUMN.replace(/[^\w ]/g, '\\$&')})?)?(?![?*+{])`,
);

const requiredTexts = new Map<string, string>();

/** The most telling text found that every match holds, which may be empty. Not for regexes that ignore case. */
export function requiredText(source: string): string {
  let text = requiredTexts.get(source);
  if (text === undefined) requiredTexts.set(source, (text = findRequiredText(source)));
  return text;
}

function findRequiredText(source: string): string {
  // With the `u` flag, the braces of `\u{3a}` and `\p{L}` are a part of the escape.
  const withoutBraces = source.replace(/\\[upP]\{[\w=]*\}|(\\.)/gs, (_, other?: string) => other ?? '\\w');
  const tokens = tokensOf(withoutBraces, 'javascript');
  const frame = (isConsumed: boolean) => ({ best: '', weight: 0, counts: isConsumed });
  const parents = [];
  let current = frame(true);
  let run = '';
  const offer = (text: string) => {
    const weight = weightOf(text);
    if (weight <= current.weight) return;
    current.best = text;
    current.weight = weight;
  };
  // One step past the end, which ends the last run.
  for (let position = 0; position <= tokens.length; position++) {
    const token = tokens[position] ?? '';
    const isNeeded = !MAY_SKIP.test(tokens[position + 1] ?? '');
    if (isNeeded && LITERAL.test(token)) {
      run += token === '\\t' ? '\t' : token.slice(-1);
      continue;
    }
    // A search stops at each occurrence of its first character, and spaces are everywhere.
    if (run !== '') offer(run.replace(/^ +/, ''));
    run = '';
    if (token === '|') current.counts = false;
    if (opensGroup(token)) {
      parents.push(current);
      current = frame(token === '(?:' || token === '(?=' || groupName(token) !== undefined);
    } else if (token === ')') {
      const inner = current;
      current = parents.pop() ?? current;
      if (inner.counts && isNeeded) offer(inner.best);
    }
  }
  return current.counts ? current.best : '';
}

/** The punctuation of places tells little, as most lines have it. */
function weightOf(text: string): number {
  return text.length + 3 * text.replace(/[: ./-]/g, '').length;
}

/** Whether few lines are likely to hold it. */
export function isTelling(text: string): boolean {
  return weightOf(text) > weightOf('[');
}

/** Regexes that together match the same lines. `a(?:b|c)` is multiplied out if that gives it a required text. */
export function branchesOf(source: string): string[] {
  return splitAtTop(source).flatMap((branch) => {
    const [, before = '', inner, after = ''] = LONE_GROUP.exec(branch) ?? [];
    if (inner === undefined || branch.startsWith('^') || requiredText(branch)) return branch;
    return splitAtTop(inner).map((middle) => before + middle + after);
  });
}

/**
 * One regex that matches where any of these does. None may refer back to a group. The opening that many have in common,
 * be it the indentation or a whole `file:line:column: `, is matched once for all of them.
 */
export function anchoredUnion(sources: readonly string[]): RegExp {
  const byOpening = new Map<string, string[]>();
  for (const branch of sources.flatMap(splitAtTop)) {
    const plain = tokensOf(branch, 'javascript')
      .map((token) => (groupName(token) === undefined ? token : '(?:'))
      .join('');
    const opening = COMMON_OPENING.exec(plain)?.[0] ?? '';
    byOpening.set(opening, [...(byOpening.get(opening) ?? []), plain.slice(opening.length)]);
  }
  const branches = [...byOpening].map(([opening, rests]) => `${opening}(?:${rests.join('|')})`);
  return new RegExp(branches.join('|') || '[]', 's');
}

function splitAtTop(source: string): string[] {
  const branches = [];
  let branch = '';
  let depth = 0;
  for (const token of tokensOf(source, 'javascript')) {
    if (opensGroup(token)) depth++;
    if (token === ')') depth--;
    if (token === '|' && depth === 0) {
      branches.push(branch);
      branch = '';
    } else {
      branch += token;
    }
  }
  return [...branches, branch];
}
