// The files that repeat the registry of report formats.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundledMappings } from '../../src/formats/reports/mapping/files.js';
import { reportFormats } from '../../src/formats/reports/registry.js';
import { code, PROJECT, withTable } from './text.js';

// The settings come before the formats in the order of imports, and a cargo run must not load the registry.
const namesFile = () => `// Made by \`npm run generate\` from src/formats/reports/registry.ts.
export const REPORT_FORMAT_NAMES = ${JSON.stringify(reportFormats().map(({ name }) => name))} as const;
`;

const formatRows = () =>
  reportFormats()
    .map(({ name, title, command }) => [
      code(name),
      title.charAt(0) === 'a' ? `A${title.slice(1)}` : title,
      code(command),
    ])
    .sort(([one], [other]) => (one < other ? -1 : 1));

function testedOn(name) {
  const samples = join(PROJECT, '__tests__', 'fixtures', 'mappings');
  const version = join(samples, 'recorded', name, 'version.txt');
  if (!existsSync(version)) return 'from documentation';
  const isPartly = existsSync(join(samples, 'written', name));
  return readFileSync(version, 'utf8').trim() + (isPartly ? '; partly from documentation' : '');
}

/** The end of docs/tools.md. */
export const reportsSection = () => `## Tools' own reports

These are told by their content, and each name is also a value of \`format\`. [Report formats](report-formats.md) has the
commands that write them, and the common formats such as SARIF and JUnit.

<!-- prettier-ignore -->
| Format | Reads | Tested on |
| --- | --- | --- |
${bundledMappings()
  .map(({ name, title }) => `| ${code(name)} | ${title} | ${testedOn(name)} |`)
  .join('\n')}
`;

export default {
  'src/settings/format-names.ts': namesFile,
  'docs/report-formats.md': (page) => withTable(page, 'Format', formatRows()),
};
