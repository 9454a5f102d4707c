import { InputError, messageOf } from '../../common/errors.js';
import { translateVimRegex } from './vim-regex.js';

/** What each conversion matches, in Vim's syntax. */
const CONVERSIONS = {
  f: '.\\+',
  n: '\\d\\+',
  l: '\\d\\+',
  e: '\\d\\+',
  c: '\\d\\+',
  k: '\\d\\+',
  v: '\\d\\+',
  t: '.',
  m: '.\\+',
  r: '.*',
  p: '[-\t .]*',
  s: '.\\+',
  o: '.\\+',
};
export type Conversion = keyof typeof CONVERSIONS;

const PREFIX = /^%([+-]?)([DXAEWINCZGOPQ])/;
const ITEM = /%\*(?:\[\^?.[^\]]*\]|\\.)|[%\\].?|./gsu;
const DRIVE = '\\%(\\a:[\\\\/]\\@=\\)\\=';
const MAX_PATTERN_LENGTH = 4096;

/** One pattern of an errorformat. */
export interface Format {
  /** As the user wrote it. */
  text: string;
  regex: RegExp;
  /** The upper-case letter that it starts with, or nothing. */
  prefix: string;
  /** `+` takes the whole line as the message, and `-` drops it. */
  flag: string;
  /** `%>`: the next line is tried from this pattern on. */
  resumes: boolean;
  /** The number of each conversion's group. */
  groups: Partial<Record<Conversion, number>>;
  /** Whether `%t%n` are written together, as in `E501`. */
  letterInCode: boolean;
}

export function isFilePrefix(prefix: string): boolean {
  return prefix === 'O' || prefix === 'P' || prefix === 'Q';
}

function isConversion(letter: string): letter is Conversion {
  return Object.hasOwn(CONVERSIONS, letter);
}

function checkConversion(letter: Conversion, prefix: string, groups: Format['groups']): void {
  if (letter in groups) throw new InputError(`it has %${letter} twice. Skip one of them with %*[...] or %.%#`);
  if (letter === 'r' && !isFilePrefix(prefix)) throw new InputError('%r needs %O, %P or %Q. Use %m instead');
  if ('nlecktm'.includes(letter) && (isFilePrefix(prefix) || prefix === 'D' || prefix === 'X')) {
    throw new InputError(`%${letter} cannot follow %${prefix}. Skip that text with %*[...] or %.%#`);
  }
}

function conversionSource(letter: Conversion, next: string | undefined): string {
  if (letter !== 'f' || next === undefined) return CONVERSIONS[letter];
  // With no plain character to stop at, a file name is whatever looks like one.
  return DRIVE + (/^[%\\]/.test(next) ? '\\f\\+' : '.\\{-1,}');
}

/** Any item but a conversion, in Vim's syntax. */
function itemSource(item: string): string {
  if (item.startsWith('\\')) return item.length > 1 ? item.slice(1) : item;
  if (!item.startsWith('%')) return '.*^$~['.includes(item) ? `\\${item}` : item;
  if (item === '%#') return '*';
  if (item === '%>') return '';
  if (/^%[%\\.^$~[]$/.test(item)) return item.slice(1);
  if (item.length > 2 && item.startsWith('%*')) return `${item.slice(2)}\\+`;
  if (item === '%*') throw new InputError('%* needs a closed set or a class. Write it as %*[^:] or %*\\d');
  if (PREFIX.test(item)) throw new InputError(`${item} can only start a pattern. Put it on a line of its own`);
  if (item === '%+' || item === '%-') {
    throw new InputError(`${item} can only start a pattern, before a capital letter. Write it as in ${item}G`);
  }
  throw new InputError(`${item} is not an errorformat item. Write %% for a percent sign`);
}

function parse(text: string): Format {
  if (text.length > MAX_PATTERN_LENGTH) throw new InputError(`it is over ${MAX_PATTERN_LENGTH} characters. Shorten it`);
  const [head = '', flag = '', prefix = ''] = PREFIX.exec(text) ?? [];
  const items: string[] = text.slice(head.length).match(ITEM) ?? [];
  const groups: Format['groups'] = {};
  let count = 0;
  let vim = '^';
  for (const [index, item] of items.entries()) {
    const letter = item.startsWith('%') ? item.slice(1) : '';
    if (!isConversion(letter)) {
      vim += itemSource(item);
      continue;
    }
    checkConversion(letter, prefix, groups);
    if ((vim.match(/\\./gs) ?? []).filter((escape) => escape === '\\(').length > count) {
      throw new InputError(
        `a \\( group before %${letter} would be read in its place. Write the group as %\\%%(...%\\)`,
      );
    }
    groups[letter] = ++count;
    vim += `\\(${conversionSource(letter, items[index + 1])}\\)`;
  }
  if (prefix === 'D' && groups.f === undefined) throw new InputError('%D names no folder. Add %f');
  const letterInCode = items.some((item, index) => item === '%t' && items[index + 1] === '%n');
  const regex = translateVimRegex(`${vim}$`);
  return { text, regex, prefix, flag, resumes: items.includes('%>'), groups, letterInCode };
}

function parseNamed(text: string): Format {
  try {
    return parse(text);
  } catch (error) {
    throw new InputError(`errorformat: the pattern "${text}" cannot be used: ${messageOf(error)}.`);
  }
}

function standsAlone(piece: string): boolean {
  return PREFIX.test(piece) || (piece.includes('%f') && /%[lm]/.test(piece));
}

/**
 * Commas divide patterns, as in Vim. But people who write a pattern a line leave the comma in `%f(%l,%c)` unescaped,
 * so a line stays whole when it is valid as it is and dividing it would leave a fragment.
 */
export function parseFormats(line: string): Format[] {
  const pieces = [...line.matchAll(/(?:, *)*((?:\\.?|[^\\,])*)/gs)].map(([, piece = '']) => piece).filter(Boolean);
  if (pieces.length < 2 || pieces.every(standsAlone)) return pieces.map(parseNamed);
  try {
    return [parse(line)];
  } catch {
    return pieces.map(parseNamed);
  }
}
