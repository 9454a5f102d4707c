// Writes docs/tools.md from matchers/ and their fixtures. With --print, it prints the page instead.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';

const PROJECT = join(import.meta.dirname, '..');
const PAGE = join(PROJECT, 'docs', 'tools.md');

const readJson = (...parts) => JSON.parse(readFileSync(join(PROJECT, ...parts), 'utf8'));
const codes = (words) => words.map((word) => `\`${word}\``).join(', ');
const escaped = (text) => text.replace(/[|<*_]/g, '\\$&');

function testedOn(cases) {
  const versions = new Set(cases.filter(({ source }) => source === 'recorded').map(({ version }) => version));
  const written = cases.some(({ source }) => source === 'documentation');
  if (versions.size === 0) return 'from documentation';
  return [...versions].join(', ') + (written ? '; partly from documentation' : '');
}

function row(name) {
  const { lintpin, problemMatcher } = readJson('matchers', `${name}.json`);
  const { cases } = readJson('__tests__', 'fixtures', 'matchers', name, 'cases.json');
  const entries = problemMatcher
    .map((entry) => ({ ...lintpin, ...entry.lintpin }))
    .filter((entry) => !entry.runnerOnly);
  const detected = entries.filter(({ detect }) => detect).length;
  const cells = [
    codes([name, ...(lintpin.aliases ?? [])]),
    escaped(lintpin.title),
    codes(lintpin.commands ?? []),
    detected === 0 ? 'no' : detected < entries.length ? 'partly' : 'yes',
    escaped(testedOn(cases)),
  ];
  return `| ${cells.join(' | ')} |`;
}

const names = readdirSync(join(PROJECT, 'matchers')).map((file) => file.replace(/\.json$/, ''));
const markdown = `# Bundled tools

Any name in the first column works in the \`matcher\` input. You seldom need it: a listed command
[chooses its matcher](matchers.md), and a format marked as detected is also recognised in the output of \`make\` or
\`npm run lint\`.

The last column gives the versions whose recorded output is in the tests. "From documentation" marks a format that was
not recorded from the tool itself. \`node scripts/tools-table.js\` renews this page.

| Names | Reads | Commands | Detected | Tested on |
| - | - | - | - | - |
${names.sort().map(row).join('\n')}
`;

const page = await format(markdown, { ...(await resolveConfig(PAGE)), filepath: PAGE });
if (process.argv.includes('--print')) process.stdout.write(page);
else writeFileSync(PAGE, page);
