import { didYouMean, InputError } from '../../../common/errors.js';
import type { Expression } from '../expression.js';
import type { Field, Pattern } from '../format.js';
import { Matcher, type Overrides } from '../matcher.js';
import { referenceIn, tokensOf } from '../../../common/regex-tokens.js';
import { UserDialect } from './dialect.js';
import { portableRegex } from './portable.js';
import { compileRegex, type UserRegex } from './translate.js';

const FIELD_OF = new Map<string, Field>([
  ['file', 'file'],
  ['line', 'line'],
  ['col', 'column'],
  ['column', 'column'],
  ['endLine', 'endLine'],
  ['endCol', 'endColumn'],
  ['endColumn', 'endColumn'],
  ['severity', 'severity'],
  ['code', 'code'],
  ['message', 'message'],
]);

/** The matcher that the input `pattern` describes. */
export function matcherOfPattern(input: string, overrides: Overrides): Matcher {
  const { source, names } = compileInput('pattern', input, [...FIELD_OF.keys()]);
  if (!names.includes('file') && !names.includes('message')) {
    throw new InputError(
      'pattern: it has no group named file or message. Name its groups, as in ^(?<file>.+?):(?<line>\\d+): (?<message>.+)$.',
    );
  }
  const pattern: Pattern = { regexp: portableRegex(source) };
  for (const [index, name] of names.entries()) {
    const field = FIELD_OF.get(name);
    if (field) pattern[field] ??= index + 1;
  }
  pattern.message ??= 0;
  const dialect = new UserDialect('javascript', 'pattern');
  dialect.compile(pattern.regexp, 'pattern', source);
  return new Matcher({ owner: 'lintpin-pattern', pattern: [pattern] }, {}, dialect, overrides);
}

export function continuationOf(input: string): Expression {
  return compileInput('continuation-pattern', input, ['message', 'code']).expression;
}

function compileInput(inputName: string, input: string, known: readonly string[]): UserRegex & { source: string } {
  // YAML's block scalars end in a line break, which no line holds.
  const source = input.replace(/[\r\n]+$/, '');
  if (/[\r\n]/.test(source)) {
    throw new InputError(
      `${inputName}: it holds a line break, but is matched against one line at a time. Give one regex.`,
    );
  }
  const regex = compileRegex(source, 'javascript', inputName);
  const referenced = tokensOf(source, 'javascript').map(referenceIn);
  const stray = regex.names.find((name) => name && !known.includes(name) && !referenced.includes(name));
  if (stray === undefined) return { ...regex, source };
  throw new InputError(
    `${inputName}: the group name "${stray}" means nothing.${didYouMean(stray, known)} The names are ${known.join(', ')}.`,
  );
}
