import { expect, test } from '@jest/globals';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { DiskRepository } from '../../../src/paths/repository.js';
import { renderSarif } from '../../../src/outputs/sarif/index.js';
import { tempFolder } from '../../support/folders.js';
import { check, finding, outcome } from '../../support/reporting.js';
import { applied, brief, read } from './support.js';

const root = tempFolder({ 'lib/a b.js': '\ufeff😀 one\r\né two\r\n', 'stdio.h': '' });
const FILE = { uri: 'lib/a%20b.js' };
const at = (region, artifactLocation = FILE) => ({ physicalLocation: { artifactLocation, region } });
const result = (fields = {}) => ({ message: { text: 'm' }, ...fields });
const readRun = (run) => read('sarif', { version: '2.1.0', runs: [{ tool: { driver: { name: 't' } }, ...run }] }, root);

test('follows base ids and artifact indexes, and never takes a namesake for a foreign file', async () => {
  const artifacts = [
    { uri: 'a%20b.js', uriBaseId: 'LIB' },
    { index: 0 },
    { uri: 'lib/a%20b.js', uriBaseId: '%SRCROOT%' },
    { uri: 'lib/a%20b.js', uriBaseId: 'REPO_ROOT' },
    { uri: pathToFileURL(join(root, 'lib/a b.js')).href },
    { uri: 'stdio.h', uriBaseId: 'SYSTEM' },
  ];
  const findings = await readRun({
    originalUriBaseIds: {
      LIB: { uri: 'lib/', uriBaseId: 'TOP' },
      TOP: { uri: `${pathToFileURL(root).href}/` },
      REPO_ROOT: { uri: 'file:///another/checkout/' },
      SYSTEM: { uri: 'file:///another/include/' },
    },
    artifacts: [{ location: artifacts[0] }],
    results: artifacts.map((artifact) => result({ locations: [at({ startLine: 2 }, artifact)] })),
  });
  expect(brief(findings)).toEqual([
    ...Array(5).fill('lib/a b.js:2 warning m'),
    'warning m (at /another/include/stdio.h:2)',
  ]);
});

test('refuses base ids that form a loop', async () => {
  const run = {
    originalUriBaseIds: { A: { uri: 'a/', uriBaseId: 'A' } },
    results: [result({ locations: [at({}, { uri: 'x', uriBaseId: 'A' })] })],
  };
  await expect(readRun(run)).rejects.toThrow(/\$\.runs\[0]\.originalUriBaseIds\.A\.uriBaseId.*loop/);
});

test('takes levels, messages and links from rules, in the driver and in extensions', async () => {
  const rule = (id, level) => ({ id, defaultConfiguration: { level }, helpUri: `https://example.com/${id}` });
  const findings = await readRun({
    tool: {
      driver: {
        name: 't',
        rules: [{ ...rule('A', 'error'), messageStrings: { own: { text: '{1} {{{0}}}' } } }, rule('B', 'error')],
        globalMessageStrings: { shared: { text: 'shared {0}' } },
      },
      extensions: [{ name: 'pack', rules: [rule('X', 'note')] }],
    },
    invocations: [{ ruleConfigurationOverrides: [{ descriptor: { index: 1 }, configuration: { level: 'note' } }] }],
    results: [
      { ruleIndex: 0, message: { id: 'own', arguments: ['x', '$&'] } },
      { ruleId: 'A/narrow', ruleIndex: -1, message: { id: 'shared', arguments: ['y'] } },
      { ruleId: 'A', level: 'warning', message: { text: '${{ kept }}' } },
      result({ ruleId: 'B' }),
      result({ rule: { index: 0, toolComponent: { index: 0 } } }),
      result({ rule: { id: 'X', toolComponent: { name: 'pack' } } }),
    ],
  });
  expect(brief(findings)).toEqual([
    'error A $& {x}',
    'error A/narrow shared y',
    'warning A ${{ kept }}',
    'notice B m',
    'notice X m',
    'notice X m',
  ]);
  expect(findings[4].url).toBe('https://example.com/X');
});

test.each([
  [{ suppressions: [{ kind: 'inSource' }] }, []],
  [{ suppressions: [{ status: 'accepted' }] }, []],
  [{ suppressions: [{ status: 'rejected' }] }, ['warning m']],
  [{ suppressions: [{ status: 'underReview' }] }, ['warning m']],
  [{ suppressions: [] }, ['warning m']],
  [{ kind: 'pass' }, []],
  [{ kind: 'notApplicable' }, []],
  [{ kind: 'review' }, ['notice m']],
  [{ baselineState: 'absent' }, []],
])('a result with %j gives %j', async (fields, expected) => {
  expect(brief(await readRun({ results: [result(fields)] }))).toEqual(expected);
});

test('keeps related locations, and drops the markup of links to them', async () => {
  const [finding] = await readRun({
    results: [
      {
        message: { text: 'From [here](1), call list[0](2)' },
        relatedLocations: [{ id: 1, ...at({ startLine: 1 }), message: { text: 'source' } }],
      },
    ],
  });
  expect(finding.message).toBe('From here, call list[0](2)');
  expect(finding.related).toEqual([{ path: 'lib/a b.js', line: 1, message: 'source' }]);
});

test.each([
  [undefined, { startLine: 1, startColumn: 4, endColumn: 7 }],
  ['unicodeCodePoints', { startLine: 1, startColumn: 3, endColumn: 6 }],
  ['utf16CodeUnits', { startLine: 1, startColumn: 4 }],
  ['utf16CodeUnits', { charOffset: 3, charLength: 3 }],
  ['unicodeCodePoints', { charOffset: 2, charLength: 3 }],
  ['utf16CodeUnits', { byteOffset: 8, byteLength: 3 }],
])('with columnKind %s, %j is the word after the emoji', async (columnKind, region) => {
  const replacements = [{ deletedRegion: region, insertedContent: { text: '1' } }];
  const fixes = [{ artifactChanges: [{ artifactLocation: FILE, replacements }] }];
  const [finding] = await readRun({ columnKind, results: [result({ locations: [at(region)], fixes })] });
  expect(finding).toMatchObject({ line: 1, column: 3 });
  expect(applied(finding.fixes, root)).toBe('😀 1\r\né two\r\n');
});

test('drops a fix when one of its replacements lies outside the file', async () => {
  const replacements = [{ deletedRegion: { charOffset: 0 } }, { deletedRegion: { charOffset: 999 } }];
  const fixes = [{ artifactChanges: [{ artifactLocation: FILE, replacements }] }];
  const [finding] = await readRun({ results: [result({ fixes })] });
  expect(finding.fixes).toBeUndefined();
});

test('a failed invocation blocks', async () => {
  const findings = await readRun({ invocations: [{ executionSuccessful: false, exitCode: 2 }], results: [] });
  expect(brief(findings)).toEqual(['error blocking The tool says that its run failed: exit code 2']);
});

test.each(['use {x}, not {{x}} or {0}', 'call a[i](1) on C:\\[x]', 'C:\\[x] \\\\'])(
  "lintpin's own SARIF gives back the message %s",
  async (message) => {
    const place = { path: 'stdio.h', line: 1 };
    const checks = [check([finding({ ...place, message, related: [{ ...place, message }] })])];
    const { text } = renderSarif(outcome([], { checks }), { repository: new DiskRepository(root), version: '1' });
    expect(await read('sarif', text, root)).toMatchObject([{ message, related: [{ message }] }]);
  },
);
