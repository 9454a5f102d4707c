import { InputError } from '../../common/errors.js';
import { stopRunaways, UserExpression } from '../matchers/expression.js';
import type { Literals } from '../../input/prefilter/literals.js';
import { fillLink } from '../matchers/matcher.js';
import { Prefilter } from '../../input/prefilter/index.js';
import type { LineReader, ReadContext } from '../reader.js';
import { parseFormats } from './format.js';
import { ErrorformatReader, type GuardedFormat } from './reader.js';

export interface Errorformat {
  /** One for each stream. */
  reader(context: ReadContext): LineReader;
  /** A line without any of these matches no pattern. */
  literals: () => Literals;
  /** Wraps a batch of lines, and throws an InputError when a pattern runs away in it. */
  guard(work: () => void): void;
}

/** Each element is one of Vim's errorformat patterns, or several divided by commas. */
export function compileErrorformat(patterns: readonly string[], codeUrl?: string): Errorformat {
  const formats = patterns.flatMap(parseFormats).map((format, index) => ({
    ...format,
    index,
    expression: new UserExpression(format.regex, [], `errorformat: the pattern "${format.text}"`),
  }));
  if (formats.length === 0) throw new InputError('errorformat: it holds no pattern. Give one a line, as in %f:%l: %m.');
  const linkTo = (code: string) => codeUrl && fillLink(codeUrl, code, []);
  const filter = new Prefilter<GuardedFormat>(formats, ({ expression }) => expression.literals());
  const literals = () => formats.flatMap(({ expression }) => expression.literals());
  return { literals, reader: (context) => new ErrorformatReader(filter, context, linkTo), guard: stopRunaways };
}
