// All that reads the text of any tool. It is loaded on demand, as one piece.
export { needsOneStream } from '../input/wrappers/commands.js';
export { Unwrapper } from '../input/wrappers/unwrapper.js';
export { stopRunaways, UserExpression } from './matchers/expression.js';
export { loadMatchers, matchersForCommand } from './matchers/index.js';
export { LINE_END } from './matchers/literals.js';
export { anyOfLiterals } from './matchers/prefilter.js';
export * from './reports/index.js';
export { rustText } from './rust/index.js';
