// All that reads the text of any tool. It is loaded on demand, as one piece.
export { forEachLine, filterOfReaders } from '../input/prefilter/index.js';
export { anyOfLiterals, prefixed } from '../input/prefilter/literals.js';
export { needsOneStream } from '../input/wrappers/commands.js';
export { Unwrapper } from '../input/wrappers/unwrapper.js';
export { stopRunaways, UserExpression } from './matchers/expression.js';
export { loadMatchers, matchersForCommand } from './matchers/index.js';
export * from './reports/index.js';
export { rustText } from './rust/index.js';
