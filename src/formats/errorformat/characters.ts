import { InputError } from '../../common/errors.js';

// Each is the inside of a JavaScript character class.
export const KEYWORD = '\\w\\p{L}';
/** Vim's default 'isfname', with the backslash that it has on Windows. */
const FILE_NAME = '\\w/.\\-+,#$%~=\\\\\\u{a0}-\\u{10ffff}';
const PRINTABLE = ' -~\\u{a0}-\\u{10ffff}';

/** The upper-case letter is the opposite. */
const NEGATABLE: Partial<Record<string, string>> = {
  s: ' \\t',
  d: '0-9',
  x: '0-9A-Fa-f',
  o: '0-7',
  w: '\\w',
  h: 'A-Za-z_',
  a: 'A-Za-z',
  l: 'a-z',
  u: 'A-Z',
};
/** The upper-case letter is the same without digits. */
const OPTION_BASED: Partial<Record<string, string>> = { i: KEYWORD, k: KEYWORD, f: FILE_NAME, p: PRINTABLE };

const NAMED: Partial<Record<string, string>> = {
  alnum: '0-9A-Za-z',
  alpha: 'A-Za-z',
  blank: ' \\t',
  cntrl: '\\x00-\\x1f\\x7f',
  digit: '0-9',
  graph: '!-~',
  lower: '\\p{Ll}',
  print: PRINTABLE,
  punct: '!-/:-@\\[-`{-~',
  space: ' \\t-\\r',
  upper: '\\p{Lu}',
  xdigit: '0-9A-Fa-f',
  tab: '\\t',
  fname: FILE_NAME,
  ident: KEYWORD,
  keyword: KEYWORD,
};

export const CONTROLS: Partial<Record<string, string>> = { t: '\t', e: '\x1b', r: '\r', b: '\b' };
/** Few letters beyond this have a case, and a range may span all of Unicode. */
const LAST_FOLDED = 0x24ff;

function escape(character: string): string {
  return /^[a-z\d :;"'@#%]$/i.test(character) ? character : `\\u{${(character.codePointAt(0) ?? 0).toString(16)}}`;
}

function otherCases(character: string): string[] {
  const cases = [character.toLowerCase(), character.toUpperCase()];
  return cases.filter((other) => other !== character && other.length === character.length);
}

/** Case is folded here and not by the `i` flag, which would also fold `\u` and `\l`. */
export function literal(character: string, ignoreCase: boolean): string {
  const others = ignoreCase ? otherCases(character) : [];
  return others.length === 0 ? escape(character) : `[${[character, ...others].map(escape).join('')}]`;
}

/** The class that a backslash and `letter` stand for, if any. */
export function shorthand(letter: string): string | undefined {
  const lower = letter.toLowerCase();
  const negatable = NEGATABLE[lower];
  if (negatable !== undefined) return letter === lower ? `[${negatable}]` : `[^${negatable}]`;
  const optionBased = OPTION_BASED[lower];
  return optionBased && (letter === lower ? `[${optionBased}]` : `(?:(?!\\d)[${optionBased}])`);
}

function range(from: string, to: string, ignoreCase: boolean): string {
  const [first = 0, last = 0] = [from.codePointAt(0), to.codePointAt(0)];
  if (last < first) throw new InputError(`the range ${from}-${to} runs backwards. Swap its ends`);
  let members = from === to ? escape(from) : `${escape(from)}-${escape(to)}`;
  for (let code = first; ignoreCase && code <= Math.min(last, LAST_FOLDED); code++) {
    members += otherCases(String.fromCodePoint(code)).map(escape).join('');
  }
  return members;
}

const MEMBER = String.raw`\\(?:[\\\]^\-terbn]|d\d+|o[0-7]+|x[\da-fA-F]{1,2}|u[\da-fA-F]{1,4})|.`;
const ITEM = new RegExp(String.raw`\[:([a-z]+):\]|(\[[=.].[=.]\])|(${MEMBER})(?:-(?!\])(${MEMBER}))?`, 'suy');

/** The character that `d123`, `o40`, `x2a` or `u20ac` names. */
export function numbered(code: string): string {
  const value = parseInt(code.slice(1), { d: 10, o: 8 }[code.charAt(0)] ?? 16);
  if (value > 0x10ffff) throw new InputError(`no character has the number ${code}. Correct it`);
  return String.fromCodePoint(value);
}

function member(text: string): string {
  if (!text.startsWith('\\') || text.length === 1) return text;
  const name = text.slice(1);
  if (name === 'n') return '\n';
  return name.length > 1 ? numbered(name) : (CONTROLS[name] ?? name);
}

/** The collection whose `[` is just before `start`. Undefined when it has no `]`, which makes the `[` plain text. */
export function collection(
  vim: string,
  start: number,
  ignoreCase: boolean,
): { source: string; end: number } | undefined {
  const negation = vim[start] === '^' ? '^' : '';
  const first = start + negation.length;
  const items: RegExpExecArray[] = [];
  let at = first;
  // A `]` that comes first is a member.
  while (at === first || vim[at] !== ']') {
    ITEM.lastIndex = at;
    const item = ITEM.exec(vim);
    if (item === null) return undefined;
    items.push(item);
    at = ITEM.lastIndex;
  }
  const members = items.map(([text, name, , from, to = from]) => {
    const set =
      from !== undefined && to !== undefined ? range(member(from), member(to), ignoreCase) : NAMED[name ?? ''];
    if (typeof set !== 'string') throw new InputError(`${text} is not supported. List the characters instead`);
    return set;
  });
  return { source: `[${negation}${members.join('')}]`, end: at + 1 };
}
