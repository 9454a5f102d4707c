import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { InputError } from '../../../src/common/errors.js';
import { sniffReport } from '../../../src/formats/reports/index.js';
import { feed } from '../../support/reading.js';
import { detect, detection, recorded, RECORDED } from './support.js';

const NOT_REPORTS = [
  '[1/3] Building',
  '[2026-01-01 10:00:00] started',
  '[INFO] Scanning',
  '[12345] started',
  '{ not json',
  "{'python': True}",
  'null',
  '<stdin>:1:1: error: no',
  '<testsuite> is required',
  '{"reason":"compiler-message","message":{"message":"m","location":{"path":"a"}}}',
  '{"level":"info","message":"up"}\n{"level":"info","message":"down","location":"eu"}',
  '{\n  "name": "app",\n  "version": "2.1.0"\n}\n1 test passed',
  '[\n  {\n    "message": "m"\n  }\n]\nok',
  '--- FAIL: TestSum (0.00s)',
  'error handling is hard',
];

describe('sniffReport', () => {
  test.each([...NOT_REPORTS, '', '[]\nDone'])('%j is a log', (text) => {
    expect(sniffReport(`${text}\n`)).toBeUndefined();
  });

  const reversed = (_, value) =>
    value && typeof value === 'object' && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).reverse())
      : value;

  test.each(Object.keys(RECORDED).filter((name) => /json$|sarif$/.test(name)))('%s in another key order', (name) => {
    expect(sniffReport(`\n  ${JSON.stringify(JSON.parse(recorded(name)), reversed, '\t')}`)?.name).toBe(RECORDED[name]);
  });

  test.each([
    ['[]', 'eslint-json'],
    ['{"diagnostics":[]}', 'rdjson'],
    ['{"runs":[{"results":[{"ruleId":"cut', 'sarif'],
    ['{"version":1,"passed":true,"setAside":0,"checks":[],"findings":[]}', 'lintpin'],
    ['{"checks":[],"findings":[],"passed":true,"version":1}', 'lintpin'],
    ['<?xml version="1.0"?>\n<!-- <checkstyle> -->\n<!DOCTYPE x [<!ENTITY a "b">]>\n<testsuites>', 'junit'],
    ['warning src/lib.rs:1:2 unused\n', 'locations'],
  ])('%j is %s', (text, format) => {
    expect(sniffReport(text)?.name).toBe(format);
  });

  test.each([
    ['{', 'cut short'],
    ['[{"filePa', 'cut short'],
    ['{\n  "version": "2.1', 'line 2, column 18'],
    ['{"version": oops}', 'a value was expected'],
    ['[{"code":"F401","filename":"a.py"}]', 'is JSON, but not'],
    ['{"summary":{},"diagnostics":[{"message":"m","location":{"path":"a"}}]}', 'is JSON, but not'],
    ['<?xml version="1.0"?>\n', 'cut short'],
    ['<?xml version="1.0"?><coverage></coverage>', '<coverage>'],
    ['['.repeat(1000), 'nested deeper'],
  ])('%j is refused', (text, cause) => {
    expect(() => sniffReport(text, 'out.json')).toThrow(InputError);
    expect(() => sniffReport(text, 'out.json')).toThrow(new RegExp(`^out.json .*${cause}`));
  });
});

describe('reportCapture', () => {
  test('hands back whatever is no report, in order', async () => {
    const pieces = fc.constantFrom(
      ...NOT_REPORTS,
      '{',
      '[',
      '[]',
      '',
      '<?xml version="1.0"?>',
      '<html>',
      '{"version":',
    );
    const property = fc.asyncProperty(fc.array(pieces, { minLength: 1 }), async (parts) => {
      const log = parts.join('\n');
      expect(await detect(`${log}\n`)).toEqual({ findings: [], text: log.split('\n') });
    });
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test('lets go of other JSON at its end', () => {
    const { reader, text } = detection();
    for (const line of ['{', '  "name": "app"', '}']) reader.read(line);
    expect(text).toEqual(['{', '  "name": "app"', '}']);
  });

  test('reads several reports in a row, and the text after one on its line', async () => {
    const [eslint, sarif, xml] = ['eslint.json', 'ruff.sarif', 'pytest.xml'].map((name) => recorded(name).trim());
    const { findings, text } = await detect(`{\n${eslint}${eslint}\n${sarif}\n${xml}3 failed\n`);
    expect([findings.length, text]).toEqual([5 + 5 + 2 + 3, ['{', '3 failed']]);
  });

  test('finds the end of XML past nested suites and look-alikes', async () => {
    const xml = '<testsuite name="a>b">\n<testsuite/><testsuite><![CDATA[\n</testsuite>\n]]></testsuite>\n</testsuite>';
    expect((await detect(`${xml}\nafter\n`)).text).toEqual(['after']);
  });

  test('a report that breaks off is an error, and hides neither the log nor other reports', async () => {
    const { reader, text, findings } = detection();
    const cut = recorded('ruff.sarif').split('\n').slice(0, 5).join('\n');
    const finished = feed(reader, `> lint\n${cut}\nKilled\n${recorded('eslint.json')}`);
    await expect(finished).rejects.toThrow(/^output.txt cannot be read as SARIF: at line 7, column 1/);
    expect([text, findings.length]).toEqual([['> lint', 'Killed'], 5]);
  });
});
