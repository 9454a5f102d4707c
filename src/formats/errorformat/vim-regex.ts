import { InputError } from '../../common/errors.js';
import { collection, CONTROLS, KEYWORD, literal, numbered, shorthand } from './characters.js';

const TOKEN = /\\(?:\{[^}]*\}|@\d*<[=!]|@.|%(?:d\d+|o[0-7]+|x[\da-fA-F]{1,2}|u[\da-fA-F]{1,4}|.)|[z_].|.)|./suy;
const BRANCH_END = /^(?:\\[cCm])*(?:$|\\[|&)])/;
const REPEATS: Partial<Record<string, string>> = { '*': '*', '\\+': '+', '\\=': '?', '\\?': '?' };
const WORD_EDGES: Partial<Record<string, string>> = {
  '\\<': `(?<![${KEYWORD}])(?=[${KEYWORD}])`,
  '\\>': `(?<=[${KEYWORD}])(?![${KEYWORD}])`,
};
/** Case is settled before the translation, magic is on already, and only the groups of a match are read. */
const NO_EFFECT = ['\\c', '\\C', '\\m', '\\zs', '\\ze'];

function unsupported(token: string): InputError {
  return new InputError(`Vim's ${token} is not supported. Write the pattern without it, or use the "pattern" input`);
}

function countedRepeat(token: string): string {
  const [matched, lazy, from = '', comma, to = ''] = /^\\\{(-?)(\d*)(?:(,)(\d*))?\\?\}$/.exec(token) ?? [];
  if (matched === undefined) throw new InputError(`${token} is not a count. Write it as \\{2}, \\{1,3} or \\{-}`);
  const upper = comma === undefined ? from : to;
  if (upper !== '' && Number(from) > Number(upper)) throw new InputError(`${token} runs backwards. Swap its ends`);
  return `{${Number(from)},${upper}}${lazy ? '?' : ''}`;
}

/** Reads Vim's "magic" syntax, and writes the same expression for JavaScript. */
class Translator {
  private at = 0;
  private readonly ignoreCase: boolean;

  constructor(private readonly vim: string) {
    const escapes: string[] = vim.match(/\\./gs) ?? [];
    this.ignoreCase = escapes.includes('\\c') || !escapes.includes('\\C');
  }

  /** Up to the `\)` of the group that is open, or the end. */
  alternatives(inGroup: boolean): string {
    let source = '';
    let atoms: string[] = [];
    let repeatable = false;
    for (let token = this.next(); token !== '\\)' || !inGroup; token = this.next()) {
      if (token === undefined && !inGroup) break;
      if (token === undefined || token === '\\)') throw new InputError('its groups are unbalanced. Close each one');
      if (NO_EFFECT.includes(token)) continue;
      const startsBranch = atoms.length === 0 || atoms.at(-1) === '^';
      if (token === '\\|' || token === '\\&') {
        source += token === '\\|' ? `${atoms.join('')}|` : `(?=${atoms.join('')})`;
        atoms = [];
        repeatable = false;
      } else if ((REPEATS[token] !== undefined || /^\\[{@]/.test(token)) && !(token === '*' && startsBranch)) {
        if (!repeatable) throw new InputError(`${token} has nothing to repeat. Put a character or a group before it`);
        atoms.push(this.repeat(atoms.pop() ?? '', token));
        repeatable = false;
      } else {
        atoms.push(token === '^' && atoms.length === 0 ? '^' : this.atom(token));
        repeatable = atoms.at(-1) !== '^';
      }
    }
    return source + atoms.join('');
  }

  private next(): string | undefined {
    TOKEN.lastIndex = this.at;
    const token = TOKEN.exec(this.vim)?.[0];
    this.at += token?.length ?? 0;
    return token;
  }

  private repeat(atom: string, token: string): string {
    if (!token.startsWith('\\@')) return `(?:${atom})${REPEATS[token] ?? countedRepeat(token)}`;
    const lookaround = /^\\@(<?[=!])$/.exec(token)?.[1];
    if (lookaround === undefined) throw unsupported(token);
    return `(?${lookaround}${atom})`;
  }

  private atom(token: string): string {
    if (token === '.') return '.';
    if (token === '$' && BRANCH_END.test(this.vim.slice(this.at))) return '$';
    if (token === '~') throw unsupported('~ (the last substitution)');
    if (token === '\\(') return `(${this.alternatives(true)})`;
    if (token === '\\%(') return `(?:${this.alternatives(true)})`;
    const set = token === '[' ? collection(this.vim, this.at, this.ignoreCase) : undefined;
    if (set !== undefined) {
      this.at = set.end;
      return set.source;
    }
    if (!token.startsWith('\\')) return literal(token, this.ignoreCase);

    const name = token.slice(1);
    const character = /^%[doxu]./.test(name)
      ? numbered(name.slice(1))
      : (CONTROLS[name] ?? /^[^\w%]$/u.exec(name)?.[0]);
    const source = WORD_EDGES[token] ?? shorthand(name) ?? (character && literal(character, this.ignoreCase));
    if (source === undefined) throw unsupported(token);
    return source;
  }
}

/** Case is ignored unless the expression has `\C`, as in an errorformat. Throws `InputError` with a phrase. */
export function translateVimRegex(vim: string): RegExp {
  return new RegExp(new Translator(vim).alternatives(false), 'su');
}
