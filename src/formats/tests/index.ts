import { firstOf, type LineReader, type ReadContext } from '../reader.js';
import { COMPILED_FORMATS } from './compiled.js';
import { CTestReader } from './ctest.js';
import { DART_FORMATS, DartJsonReader } from './dart.js';
import { JAVASCRIPT_FORMATS } from './javascript.js';
import { SCRIPTING_FORMATS } from './scripting.js';
import { sectionFormats, SectionReader } from './sections.js';
import { SUREFIRE_FORMATS } from './surefire.js';
import { SWIFT_FORMATS } from './swift.js';
import { TapReader } from './tap.js';

const FORMATS = sectionFormats(
  ...JAVASCRIPT_FORMATS,
  ...COMPILED_FORMATS,
  ...SWIFT_FORMATS,
  ...SCRIPTING_FORMATS,
  ...DART_FORMATS,
  ...SUREFIRE_FORMATS,
);

/**
 * Reads the test runners whose failures no problem matcher can describe. `others` makes the reader of the lines that no
 * test runner printed.
 */
export function testReader(
  context: ReadContext,
  counter: LineReader,
  others: (context: ReadContext) => LineReader,
): LineReader {
  const frameworks = (inner: ReadContext, reported: string[]) =>
    firstOf([
      new DartJsonReader(inner),
      new TapReader(inner, reported),
      new SectionReader(FORMATS, inner, others(inner), reported),
    ]);
  const ctest = new CTestReader(context, (inner) => frameworks(inner, []));
  return firstOf([ctest, counter, frameworks(context, context.failedTests ?? [])]);
}
