import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../../../src/common/errors.js';
import { describePlace } from '../../../../src/common/findings.js';
import { readReport, reportFormat, sniffReport } from '../../../../src/formats/reports/index.js';
import { bundledMappings } from '../../../../src/formats/reports/mapping/files.js';
import { FIXTURES } from '../../../support/folders.js';
import { readContext } from '../../../support/reading.js';
import { applied, detect, read } from '../support.js';

const FOLDER = join(FIXTURES, 'mappings');
const ROOT = join(FOLDER, 'project');
const NAMES = bundledMappings().map(({ name }) => name);

/** `recorded/` has the tools' own output, and `written/` has samples made from their source or documentation. */
const samplesOf = (format) =>
  ['recorded', 'written']
    .filter((kind) => existsSync(join(FOLDER, kind, format)))
    .flatMap((kind) => readdirSync(join(FOLDER, kind, format)).map((file) => `${kind}/${format}/${file}`))
    .filter((path) => !path.endsWith('version.txt'))
    .map((path) => ({ format, path, text: readFileSync(join(FOLDER, path), 'utf8') }));
const SAMPLES = NAMES.flatMap(samplesOf);
const isBare = (text) => /^\s*(?:\[\s*\]\s*)?$/.test(text);
const linesOf = (path) => readFileSync(join(ROOT, path), 'utf8').split('\n');

/** A finding with the source text in its range and the lines that its fixes give, so that both can be checked by eye. */
function render(finding) {
  const { tool, level, blocking, rule, message, url, path, line, column, endLine, endColumn } = finding;
  const text = [...((line && linesOf(path)[line - 1]) ?? [])].slice(
    column - 1,
    endLine === line && endColumn ? endColumn - 1 : undefined,
  );
  const fixed = (fix) =>
    applied([fix], ROOT)
      .split('\n')
      .filter((one) => !linesOf(fix.edits[0].path).includes(one));
  return [
    [tool, describePlace(finding), endLine > line && `to ${endLine}`, level, blocking && 'blocking', rule]
      .filter(Boolean)
      .join(' '),
    ...[
      JSON.stringify(message),
      column && `at ${JSON.stringify(text.join(''))}`,
      url,
      ...(finding.related ?? []).map((other) => `related ${describePlace(other)} ${other.message}`),
      ...(finding.fixes ?? []).map(
        (fix) => `${fix.safe ? 'safe ' : ''}fix ${JSON.stringify(fixed(fix))} ${fix.description}`,
      ),
    ]
      .filter(Boolean)
      .map((detail) => `  ${detail}`),
  ].join('\n');
}

test.each(NAMES)('%s has samples with findings', async (name) => {
  const found = await Promise.all(samplesOf(name).map(({ text }) => read(name, text, ROOT)));
  expect(found.flat()).not.toEqual([]);
});

describe.each(SAMPLES)('$path', ({ format, path, text }) => {
  test('gives its findings', async () => {
    const context = readContext(ROOT);
    await readReport(reportFormat(format), text, context);
    const tests = context.tests && `tests ${JSON.stringify(context.tests)}`;
    const lines = [...context.findings.map(render), tests, context.stopped && 'did not finish', ...context.notes];
    expect(lines.filter(Boolean).join('\n')).toMatchSnapshot();
    if (path.includes('clean')) expect(context.findings).toEqual([]);
  });

  if (isBare(text)) return;

  test('is recognised in a file and in a log', async () => {
    expect(sniffReport(`\ufeff${text.replaceAll('\n', '\r\n')}`)?.name).toBe(format);
    const report = text.replace(/^\ufeff/, '').trimEnd();
    const log = await detect(`> lint\n${report}\nDone\n`, ROOT);
    const shown = /^\{"\w+":\[\]\}$/.test(report) ? [report] : [];
    expect(log).toEqual({ findings: await read(format, text, ROOT), text: ['> lint', ...shown, 'Done'] });
  });

  test('is an error when it is cut short', async () => {
    const cut = text.trimEnd().slice(0, -3);
    await expect((async () => read(sniffReport(cut).name, cut, ROOT))()).rejects.toBeInstanceOf(InputError);
  });

  test("is refused as any other tool's report", async () => {
    const others = NAMES.filter((name) => name !== format);
    const outcomes = await Promise.allSettled(others.map((name) => read(name, text, ROOT)));
    expect(others.filter((_, index) => !(outcomes[index].reason instanceof InputError))).toEqual([]);
  });
});

test('any value in any place of a report throws nothing but input errors', async () => {
  const samples = SAMPLES.filter(
    ({ path, text }) => path.endsWith('.json') && !isBare(text) && !/\}[\n\0]\{/.test(text),
  );
  const values = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constantFrom(null, -1, 0.5, 1e99, '__proto__', '\0'));
  const property = fc.asyncProperty(
    fc.constantFrom(...samples),
    fc.nat(60),
    values,
    async ({ format, text }, place, value) => {
      let seen = 0;
      const changed = JSON.stringify(JSON.parse(text.replace(/\0$/, '')), (_, old) => (seen++ === place ? value : old));
      const [{ reason }] = await Promise.allSettled([read(format, changed, ROOT)]);
      return reason === undefined || reason instanceof InputError;
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 1000 });
});
