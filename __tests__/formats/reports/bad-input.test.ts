import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { InputError } from '../../../src/common/errors.js';
import { MAX_REPORT_BYTES, sniffReport } from '../../../src/formats/reports/index.js';
import { detect, read, recorded, RECORDED } from './support.js';

const NAMES = Object.keys(RECORDED);
const DOCUMENTS = NAMES.filter((name) => !['diff', 'locations'].includes(RECORDED[name]));

test.each(
  [
    ['sarif', '', 'line 1, it is empty'],
    ['eslint-json', ' \n', 'it is empty'],
    ['junit', '', 'it is empty'],
    ['sarif', '{}', '$.runs of'],
    ['sarif', '{"version":"1.0.0","runs":[]}', 'only version 2.1.0'],
    ['sarif', '{"runs":[{"tool":{},"results":[{"message":7}]}]}', '$.runs[0].results[0].message of'],
    ['sarif', '{\n "runs": [,]}', 'line 2, column 11, a value was expected'],
    ['sarif', '['.repeat(1_000_000), 'limit of 200 levels'],
    ['eslint-json', '[{"filePath":"a"}]', '$[0].messages of'],
    ['eslint-json', 'Oops! Something went wrong', 'line 1, column 1'],
    ['rdjson', '{"message":"m"}\n{"text":"m"}', '$.message of the document on line 2'],
    ['rdjson', '[]', 'it must be an object'],
    ['checkstyle', '<testsuites/>', 'the root element is <testsuites>'],
    ['checkstyle', '<checkstyle>\n<file></checkstyle>', 'line 2, column 19'],
    ['junit', '<testsuite>'.repeat(100_000), 'limit of 200 levels'],
    ['diff', 'error: cannot format', 'line 1'],
    ['diff', '--- a\n+++ b\n', 'cut short'],
    ['diff', '--- a\n+++ b\n@@ -1,2 +1,2 @@\n-x\n', 'line 4, it is cut short'],
    ['diff', '--- a\n+++ b\n@@ -1 +1 @@\n-x\n+y\n+z\n', 'line 6, a hunk has more lines'],
    ['locations', 'warning a.rs:1:1 m\nwarning a.r', 'line 2'],
    ['locations', 'warning|:|a.rs|:|1|:|1|:|1|:|2|:|m|:|warning: m\n --> a.rs', 'line 1, it is cut short'],
  ].map(([format, text, cause]) => [format, cause, text]),
)('%s is refused with "%s"', async (format, cause, text) => {
  const error = await read(format, text).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(/^output\.txt cannot be read as /);
  expect(error.message).toContain(cause);
});

test.each([
  ['rdjson', ''],
  ['rdjson', '{"source":{"name":"lint"}}'],
  ['diff', ''],
  ['diff', '\n> app@1.0.0 format\n'],
  ['locations', ''],
  ['eslint-json', '[]'],
  ['checkstyle', '<checkstyle/>'],
])('%s %j is a clean run', async (format, text) => {
  expect(await read(format, text)).toEqual([]);
});

test('a report past the size limit is refused', async () => {
  await expect(read('sarif', ' '.repeat(MAX_REPORT_BYTES + 1))).rejects.toThrow('limit of 256 MiB');
});

test.each(DOCUMENTS)('%s cut at any point is an error', async (name) => {
  const text = recorded(name).trimEnd();
  for (let length = 1; length < text.length; length += length < 100 ? 1 : 41) {
    const readFile = async (cut) => read(sniffReport(cut)?.name ?? 'missed by detection', cut);
    await expect(readFile(text.slice(0, length))).rejects.toBeInstanceOf(InputError);
  }
});

async function expectOnlyInputErrors(format, text) {
  const outcomes = await Promise.allSettled([read(format, text), detect(text), (async () => sniffReport(text))()]);
  expect(outcomes.filter(({ reason }) => reason && !(reason instanceof InputError))).toEqual([]);
}

test('damaged text throws nothing but input errors', async () => {
  const patch = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom(...'"{}[]<>&\\\n%\0', '|:|', '@@ -0 +0 @@\n'));
  const damage = [fc.constantFrom(...NAMES), fc.nat(), fc.nat(20), patch];
  const property = fc.asyncProperty(...damage, (name, offset, length, inserted) => {
    const text = recorded(name);
    const at = offset % text.length;
    return expectOnlyInputErrors(RECORDED[name], text.slice(0, at) + inserted + text.slice(at + length));
  });
  await fc.assert(property, { seed: 1, numRuns: 1500 });
});

test('any value in any place of a JSON report throws nothing but input errors', async () => {
  const names = fc.constantFrom(...NAMES.filter((name) => /json$|sarif$/.test(name)));
  const values = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constantFrom(null, -1, 0.5, 1e99, '__proto__', '\0'));
  const property = fc.asyncProperty(names, fc.nat(150), values, (name, place, value) => {
    let seen = 0;
    const text = JSON.stringify(JSON.parse(recorded(name)), (_, old) => (seen++ === place ? value : old));
    return expectOnlyInputErrors(RECORDED[name], text);
  });
  await fc.assert(property, { seed: 1, numRuns: 1000 });
});
