import { InputError } from '../common/errors.js';
import { firstLine } from '../common/text.js';

/** Stands for the changed files. */
export const FILES = '{files}';

export interface Token {
  kind: 'word' | 'operator';
  /** As written, after a space if one came before it. A line break carries the here-documents that follow it. */
  raw: string;
  /** Without quotes and escapes. A line break inside a compound command is the operator `;`. */
  value: string;
  /** It is an operator, or holds a variable, a glob or something else that only a shell can expand. */
  expands: boolean;
  /** It is a word of the shell's grammar: a keyword, a loop's header, a function's name or a pattern of `case`. */
  isSyntax?: boolean;
}

const BLANK = /(?:[ \t]|\\\n)*/y;
const COMMENT = /#[^\n]*/y;
const OPERATOR = /&&|\|[|&]?|;;&?|;&|<<[<-]?|&>>?|>[>&|]?|<[&>]?|[&;()]/y;
const WORD_END = /[ \t\n|&;<>()]/;
/** These end at their own closing mark, whatever is inside. */
const FLAT_QUOTE = /\\.?|'[^']*'|\$'(?:[^'\\]|\\.)*'|`(?:[^`\\]|\\.)*`/sy;
const WORD_PART = /'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|([^'"\\]+)/gs;

/** The word that closes each compound command. */
const CLOSERS = new Map(
  Object.entries({ if: 'fi', case: 'esac', for: 'done', select: 'done', while: 'done', until: 'done' }),
)
  .set('{', '}')
  .set('(', ')')
  .set('[[', ']]');
const BEFORE_COMMAND = new Set(['if', 'then', 'elif', 'else', 'while', 'until', 'do', '{', '!', 'time']);

/**
 * Splits text into statements by the shell's rules. A statement is one line, with the later lines that a quote, a
 * compound command, a here-document or a trailing operator joins to it.
 */
export function tokenize(input: string, windows: boolean): Token[][] {
  return new Scanner(input, windows).statements();
}

/** Follows enough of bash's grammar to tell where a statement ends, and which words are commands. */
class Grammar {
  /** The words that opened the compound commands which are not closed yet. */
  readonly open: string[] = [];
  /** The line ends in `&&`, a pipe or a function's name, so it goes on. */
  awaitsCommand = false;
  private expects: 'command' | 'argument' | 'header' | 'pattern' | 'function-name' = 'command';

  /** `word` is as written, since a quoted keyword is none. Returns whether it is syntax. */
  word(word: string): boolean {
    const { expects } = this;
    const innermost = this.open.at(-1) ?? '';
    this.awaitsCommand = expects === 'function-name';
    if (word === CLOSERS.get(innermost) && (expects === 'command' || expects === 'pattern' || word === ']]')) {
      this.open.pop();
      this.expects = 'command';
      return true;
    }
    if (expects === 'function-name') this.expects = 'command';
    else if (expects === 'header' && innermost === 'case' && word === 'in') this.expects = 'pattern';
    if (expects !== 'command') return expects !== 'argument';

    if (CLOSERS.has(word)) this.open.push(word);
    if (word === 'function') this.expects = 'function-name';
    else if (!BEFORE_COMMAND.has(word)) this.expects = CLOSERS.has(word) ? 'header' : 'argument';
    return this.expects !== 'argument';
  }

  operator(operator: string, previous: Token | undefined): void {
    const innermost = this.open.at(-1);
    if (innermost === '[[' || (innermost === 'case' && this.expects === 'header')) return;
    if (this.expects === 'pattern') {
      if (operator === ')') this.expects = 'command';
      return;
    }
    if (operator === '\n' && this.awaitsCommand) return;
    const endsFunctionName = operator === ')' && previous?.value === '(';
    this.awaitsCommand = endsFunctionName || ['&&', '||', '|', '|&'].includes(operator);
    if (operator === '(') this.open.push(operator);
    else if (operator === ')' && innermost === '(') this.open.pop();
    if (innermost === 'case' && /^;[;&]/.test(operator)) this.expects = 'pattern';
    else this.expects = /[<>]/.test(operator) ? 'argument' : 'command';
  }
}

class Scanner {
  private at = 0;
  /** Their bodies start after the next line break. */
  private hereDocuments: { delimiter: string; stripsTabs: boolean }[] = [];

  constructor(
    private readonly input: string,
    private readonly windows: boolean,
  ) {}

  /** Reads to the end of the input, or with `substitutionStart` to the bracket that closes the `$(` there. */
  statements(substitutionStart?: number): Token[][] {
    const grammar = new Grammar();
    let tokens: Token[] = [];
    const statements = [tokens];
    let start = this.at;
    /** Here-documents that stand between an operator and the rest of its statement. */
    let carried = '';
    if (substitutionStart !== undefined) grammar.open.push('(');
    for (;;) {
      const space = carried + (this.take(BLANK) ? ' ' : '');
      carried = '';
      this.take(COMMENT);
      if (this.at >= this.input.length) break;
      const previous = tokens.at(-1);
      if (this.input[this.at] === '\n') {
        const raw = this.lineBreak();
        grammar.operator('\n', previous);
        if (grammar.awaitsCommand) {
          carried = space + (raw === '\n' ? ' ' : raw);
          continue;
        }
        if (grammar.open.length > 0 || raw !== '\n') tokens.push({ kind: 'operator', raw, value: ';', expands: true });
        if (grammar.open.length === 0) {
          statements.push((tokens = []));
          start = this.at;
        }
        continue;
      }
      const operator = this.isArithmetic() ? '' : this.take(OPERATOR);
      if (operator) {
        grammar.operator(operator, previous);
        if (substitutionStart !== undefined && grammar.open.length === 0) return statements;
        if (operator === '(' && previous?.kind === 'word') previous.isSyntax = true;
        tokens.push({ kind: 'operator', raw: space + operator, value: operator, expands: true });
        continue;
      }
      const word = this.word();
      const token: Token = { kind: 'word', raw: space + word, ...unquote(word, this.windows) };
      tokens.push({ ...token, isSyntax: grammar.word(word) });
      if (previous?.kind === 'operator' && /^<<-?$/.test(previous.value))
        this.hereDocuments.push({ delimiter: token.value, stripsTabs: previous.value === '<<-' });
    }
    const unclosed = grammar.open.at(-1);
    if (unclosed !== undefined) {
      throw this.fault(`"${unclosed}" has no "${String(CLOSERS.get(unclosed))}"`, substitutionStart ?? start);
    }
    return statements.filter((statement) => statement.length > 0);
  }

  /** Takes a line break, and the bodies of the here-documents that its line opened. */
  private lineBreak(): string {
    const start = this.at++;
    for (const { delimiter, stripsTabs } of this.hereDocuments.splice(0)) {
      let line;
      do {
        if (this.at >= this.input.length)
          throw this.fault(
            `no line "${delimiter}" ends this here-document`,
            this.input.lastIndexOf('\n', start - 1) + 1,
          );
        line = this.take(/[^\n]*\n?/y).replace(/\n$/, '');
      } while ((stripsTabs ? line.replace(/^\t+/, '') : line) !== delimiter);
    }
    return this.input.slice(start, this.at);
  }

  /** In `((…))`, `<<` is a shift and `;` ends nothing. Two subshells open alike, but do not close with `))`. */
  private isArithmetic(): boolean {
    if (!this.input.startsWith('((', this.at)) return false;
    const start = this.at++;
    this.skipBrackets(')');
    const closesTwice = this.input[this.at] === ')';
    this.at = start;
    return closesTwice;
  }

  private word(): string {
    const start = this.at;
    while (this.at < this.input.length) {
      const character = this.input.charAt(this.at);
      // Arithmetic, an array as in `a=(b c)`, or an extended glob.
      const opensBrackets = character === '(' && /^$|^\w+\+?=$|[?*+@]$|.!$/.test(this.input.slice(start, this.at));
      if (opensBrackets) this.skipBrackets(')');
      else if (WORD_END.test(character)) break;
      else this.skipPart();
    }
    return this.input.slice(start, this.at);
  }

  /** Moves past one character, or past the whole quote or expansion that starts here. */
  private skipPart(inDoubleQuotes = false): void {
    const start = this.at;
    const next = this.input.slice(start, start + 2);
    if (next === '$(') {
      this.at++;
      if (this.isArithmetic()) {
        this.skipBrackets(')');
      } else {
        this.at++;
        this.statements(start);
      }
    } else if (next === '${') {
      this.at++;
      this.skipBrackets('}');
    } else if (next.startsWith('"')) {
      this.at++;
      while (this.at < this.input.length && this.input[this.at] !== '"') this.skipPart(true);
      if (this.at++ >= this.input.length) throw this.fault('this quote is never closed', start);
    } else if ((inDoubleQuotes ? /^[\\`]/ : /^(?:[\\`']|\$')/).test(next)) {
      if (!this.take(FLAT_QUOTE)) throw this.fault('this quote is never closed', start);
    } else {
      this.at++;
    }
  }

  private skipBrackets(closer: ')' | '}'): void {
    const start = this.at++;
    while (this.input[this.at] !== closer) {
      if (this.at >= this.input.length) throw this.fault('this bracket is never closed', start);
      if (closer === ')' && this.input[this.at] === '(') this.skipBrackets(')');
      else if (closer === '}' || !/\s/.test(this.input.charAt(this.at - 1)) || !this.take(COMMENT)) this.skipPart();
    }
    this.at++;
  }

  private take(pattern: RegExp): string {
    pattern.lastIndex = this.at;
    const text = pattern.exec(this.input)?.[0] ?? '';
    this.at += text.length;
    return text;
  }

  private fault(what: string, at: number): InputError {
    return new InputError(`command: ${what}: ${firstLine(this.input.slice(at)).trim()}`);
  }
}

function unquote(word: string, windows: boolean): Pick<Token, 'value' | 'expands'> {
  let value = '';
  let expands = false;
  for (const [part, single, double, escaped, plain] of word.matchAll(WORD_PART)) {
    if (plain !== undefined) {
      expands ||= /[$`*?[{(]|(?:^|=)~/.test(plain.replaceAll(FILES, ''));
      value += plain;
    } else if (double !== undefined) {
      expands ||= /[$`]/.test(double.replace(/\\./gs, ''));
      value += double.replace(/\\([$`"\\])|\\\n/g, '$1');
    } else if (escaped !== undefined) {
      if (escaped !== '\n') value += windows && !` '"`.includes(escaped) ? part : escaped;
    } else {
      value += single ?? '';
    }
  }
  return { value, expands };
}
