import type { LineReader, ReadContext } from '../reader.js';
import { COMPILED_FORMATS } from './compiled.js';
import { CTestReader } from './ctest.js';
import { DART_FORMATS, DartJsonReader } from './dart.js';
import { JAVASCRIPT_FORMATS } from './javascript.js';
import { SCRIPTING_FORMATS } from './scripting.js';
import { SectionReader } from './sections.js';
import { SUREFIRE_FORMATS } from './surefire.js';
import { TapReader } from './tap.js';

const FORMATS = [
  ...JAVASCRIPT_FORMATS,
  ...COMPILED_FORMATS,
  ...SCRIPTING_FORMATS,
  ...DART_FORMATS,
  ...SUREFIRE_FORMATS,
];

export interface TestReading {
  /** Makes the reader of the lines that no test runner printed. */
  others(context: ReadContext): LineReader;
  /** Puts the counting of tests in front of a reader. */
  counting(context: ReadContext, reader: LineReader): LineReader;
}

/** Reads the test runners whose failures no problem matcher can describe. */
export function testReader(context: ReadContext, reading: TestReading): LineReader {
  const frameworks = (inner: ReadContext, reported: string[]) => {
    const sections = new SectionReader(FORMATS, inner, reading.others(inner), reported);
    return new DartJsonReader(inner, new TapReader(inner, sections, reported));
  };
  const outside = reading.counting(context, frameworks(context, context.failedTests ?? []));
  return new CTestReader(context, outside, (inner) => frameworks(inner, []));
}
