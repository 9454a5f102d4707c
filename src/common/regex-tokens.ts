/** Which engine a regex was written for. The runner's is .NET; VS Code's and lintpin's own is JavaScript. */
export type Flavour = 'dotnet' | 'javascript';

export const ESCAPE = /\\(?:[pP]\{[^}]*\}|k<[^>]*>|k'[^']*'|x[\da-fA-F]{2}|u[\da-fA-F]{4}|c[A-Za-z]|\d+|[^])/g;
const OPENER = /\(\?(?:#[^)]*\)|<[=!]|P?<[^>]*>|'[^']*'|[a-z-]+[:)]|[:=!>(])/;
const tokenizer = (characterClass: RegExp) =>
  new RegExp([ESCAPE, characterClass, OPENER, /\{\d+(?:,\d*)?\}|[^]/].map((part) => part.source).join('|'), 'g');
/** To .NET, a `]` that comes first is a member of the class. */
const TOKEN = { dotnet: tokenizer(/\[\]?(?:\\[^]|[^\]\\])*\]/), javascript: tokenizer(/\[(?:\\[^]|[^\]\\])*\]/) };

/** Splits a regex into escapes, whole classes, the openers of groups, counted repeats and single characters. */
export function tokensOf(source: string, flavour: Flavour): string[] {
  return source.match(TOKEN[flavour]) ?? [];
}

/** The name that a token gives its group: empty for `(`, and undefined when it opens no capturing group. */
export function groupName(token: string): string | undefined {
  return token === '(' ? '' : /^\(\?(?:P?<(?![=!])|')(.+).$/s.exec(token)?.[1];
}

/** The names of the capturing groups, left to right. */
export function groupNames(tokens: readonly string[]): string[] {
  return tokens.flatMap((token) => groupName(token) ?? []);
}

/** Options such as `(?i)` and comments close themselves. */
export function opensGroup(token: string): boolean {
  return token.startsWith('(') && !token.endsWith(')');
}

/** The name or number in a back-reference. */
export function referenceIn(token: string): string | undefined {
  return /^\\k[<'](.*).$/s.exec(token)?.[1] ?? /^\\([1-9]\d*)$/.exec(token)?.[1];
}
