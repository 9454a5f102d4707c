import type { Expression } from '../expression.js';
import type { Dialect } from '../matcher.js';
import type { Flavour } from '../../../common/regex-tokens.js';
import { compileRegex, type UserRegex } from './translate.js';

/** The regexes of one matcher of a user's. Each is compiled while it is validated, so that errors name its place. */
export class UserDialect implements Dialect {
  readonly exact: boolean;
  private readonly patterns = new Map<string, Expression>();

  constructor(
    private readonly flavour: Flavour,
    private readonly where: string,
  ) {
    this.exact = flavour === 'dotnet';
  }

  compile(source: string, where: string, written = source): UserRegex {
    const regex = compileRegex(source, this.flavour, where, written);
    this.patterns.set(source, regex.expression);
    return regex;
  }

  pattern(source: string): Expression {
    return this.patterns.get(source) ?? this.compile(source, this.where).expression;
  }

  option(source: string): Expression {
    return compileRegex(source, 'javascript', this.where).expression;
  }
}
