import { InputError, messageOf } from '../../../common/errors.js';
import { truncate } from '../../../common/text.js';
import { UserExpression, type Expression } from '../expression.js';
import {
  ESCAPE,
  groupName,
  groupNames,
  opensGroup,
  referenceIn,
  tokensOf,
  type Flavour,
} from '../../../common/regex-tokens.js';

const MAX_REGEX_LENGTH = 10_000;

const ANCHORS: Partial<Record<string, string>> = { '\\A': '^', '\\G': '^', '\\Z': '$', '\\z': '$' };
const CONTROLS: Partial<Record<string, string>> = { '\\e': '\\x1b', '\\a': '\\x07' };
/** The runner's `\s` is ASCII only. Each ends in a range, so that a `-` after it stays a plain character. */
const DOTNET_SPACES: Partial<Record<string, string>> = { '\\s': ' \\t-\\r', '\\S': '\\x00-\\x08\\x0e-\\x1f!-\\uffff' };

const UNTRANSLATABLE: readonly (readonly [RegExp, string, string])[] = [
  [/^\(\?>$/, 'an atomic group', 'Use (?:…).'],
  [/^\(\?\($/, 'a conditional', 'Use alternatives, as in (?:a|b).'],
  [/^\(\?[a-z-]+[:)]$/, 'an inline option', 'Only (?i), (?s) and (?m) at the very start are supported.'],
  [/^\(\?[<']\w*-/, 'a balancing group', 'Use a plain group.'],
  [/^\(\?[<']\d/, 'an explicitly numbered group', 'Use a plain group.'],
  [/^\[.*\[:\w+:\]$/s, 'a POSIX class', 'List the characters, as in [A-Za-z].'],
  [/^\[\^?(?:\\.|[^\\^])(?:\\.|[^\\])*-\[/s, 'class subtraction', 'List the characters, or escape the [.'],
];

export interface UserRegex {
  expression: Expression;
  /** The capturing groups' names, left to right. Empty for an unnamed one. */
  names: string[];
  /** Whether .NET and JavaScript can disagree on what the group with this number holds. */
  isAmbiguous(number: number): boolean;
}

/** Makes the error for a regex, from a phrase that follows its name. */
type Refuse = (fault: string) => InputError;

/**
 * Compiles a user's regex. .NET's syntax is translated where that is exact, and refused by name where it is not.
 * `where` opens the error message, and `written` is the regex as the user knows it.
 */
export function compileRegex(source: string, flavour: Flavour, where: string, written = source): UserRegex {
  const label = `${where}: the regex /${truncate(written, 200)}/`;
  const refuse: Refuse = (fault) => new InputError(`${label} ${fault}`);
  if (source.length > MAX_REGEX_LENGTH) throw refuse(`is longer than ${MAX_REGEX_LENGTH} characters. Split it.`);

  // A line holds no line break, so of these options only `i` changes anything.
  const options = /^(?:\(\?[ims]+\))*/.exec(source)?.[0] ?? '';
  const tokens = tokensOf(source.slice(options.length), flavour).filter((token) => !token.startsWith('(?#'));
  const names = groupNames(tokens);
  const twice = names.find((name, index) => name && names.indexOf(name) !== index);
  if (twice) throw refuse(`uses the group name "${twice}" twice, which is not supported. Give each group its own.`);

  const indexes = [0, ...names.map((_, index) => index + 1)];
  if (flavour === 'dotnet') indexes.sort((a, b) => Number(Boolean(names[a - 1])) - Number(Boolean(names[b - 1])));
  const translated = tokens.map((token) => translateToken(token, flavour, names, indexes, refuse)).join('');
  let regex;
  try {
    regex = new RegExp(translated, options.includes('i') ? 'is' : 's');
  } catch (error) {
    throw refuse(`is not valid: ${messageOf(error).replace(/^.*: /s, '').toLowerCase()}. Correct it.`);
  }
  const ambiguous = flavour === 'dotnet' ? skippableInRepeats(tokens) : [];
  return {
    expression: new UserExpression(regex, indexes, label),
    names,
    isAmbiguous: (number) => ambiguous.includes(indexes[number] ?? 0),
  };
}

function translateToken(token: string, flavour: Flavour, names: string[], indexes: number[], refuse: Refuse): string {
  const [, construct, advice] = UNTRANSLATABLE.find(([shape]) => shape.test(token)) ?? [];
  if (construct) throw refuse(`uses ${construct}, ${token}, which lintpin cannot run. ${advice ?? ''}`);

  const name = groupName(token);
  if (flavour === 'dotnet' && token.startsWith('(?P'))
    throw refuse(`uses ${token}, which the runner rejects. Drop the P.`);
  if (name) return `(?<${name}>`;

  const reference = referenceIn(token);
  if (reference !== undefined) {
    const index = /^\d+$/.test(reference) ? indexes[Number(reference)] : names.indexOf(reference) + 1;
    if (index) return `(?:\\${index})`;
    throw refuse(`refers to a group that it does not have, with ${token}. Write a character as \\x1b.`);
  }

  const members = (escape: string) => membersOf(escape, flavour, refuse);
  if (token.startsWith('[')) {
    const opened = flavour === 'dotnet' ? token.replace(/^\[\]/, '[\\]') : token;
    return opened.replace(ESCAPE, (escape) => members(escape) ?? escape);
  }
  const inClass = members(token);
  return inClass === undefined ? (ANCHORS[token] ?? token) : `[${inClass}]`;
}

/** What to write inside a class for an escape that JavaScript would misread. */
function membersOf(escape: string, flavour: Flavour, refuse: Refuse): string | undefined {
  if (/^\\[xupPk]$/.test(escape))
    throw refuse(`has an incomplete ${escape} escape. Complete it, or drop the backslash.`);
  if (!/^\\[pP]/.test(escape)) return CONTROLS[escape] ?? (flavour === 'dotnet' ? DOTNET_SPACES[escape] : undefined);
  if (!/^..\{(?:L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|S[mcko]?|Z[slp]?|C[cfson]?)\}$/.test(escape)) {
    throw refuse(
      `uses the Unicode class ${escape}, which lintpin cannot run. Use a category such as \\p{Lu}, or a range.`,
    );
  }
  return rangesOf(new RegExp(escape, 'u'));
}

/** Spells out a Unicode category in UTF-16 units, as .NET sees it. The `u` flag would change the rest of the regex. */
function rangesOf(category: RegExp): string {
  const hex = (unit: number) => `\\u${unit.toString(16).padStart(4, '0')}`;
  let ranges = '';
  let start: number | undefined;
  for (let unit = 0; unit <= 0x10000; unit++) {
    if (unit < 0x10000 && category.test(String.fromCharCode(unit))) {
      start ??= unit;
    } else if (start !== undefined) {
      ranges += `${hex(start)}-${hex(unit - 1)}`;
      start = undefined;
    }
  }
  return ranges;
}

/** The groups that a repetition can skip. .NET then keeps their earlier capture, and JavaScript forgets it. */
function skippableInRepeats(tokens: readonly string[]): number[] {
  const frame = (own: number[]) => ({ own, inner: [] as number[], skippable: [] as number[], branches: false });
  const found: number[] = [];
  const parents = [];
  let current = frame([]);
  let count = 0;
  for (const [position, token] of tokens.entries()) {
    if (token === '|') current.branches = true;
    if (opensGroup(token)) {
      parents.push(current);
      current = frame(groupName(token) === undefined ? [] : [++count]);
    }
    const parent = token === ')' ? parents.pop() : undefined;
    if (!parent) continue;
    const quantifier = tokens[position + 1] ?? '';
    const all = [...current.own, ...current.inner];
    const skippable = current.branches ? current.inner : current.skippable;
    if (/^(?:[*+]|\{(?![01]\}|[01],1\}).+)$/.test(quantifier)) found.push(...skippable);
    parent.inner.push(...all);
    parent.skippable.push(...(/^(?:[*?]|\{0.+)$/.test(quantifier) ? all : skippable));
    current = parent;
  }
  return found;
}
