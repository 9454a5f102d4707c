// Makes matchers/NAME.json, which the runner can read, from matchers/src/NAME.json, and lists them in docs/tools.md.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { reportsSection } from './formats.js';
import { code, PROJECT, readJson } from './text.js';

const FRAGMENTS = readJson('matchers', 'src', '_fragments.json');
const NAMES = readdirSync(join(PROJECT, 'matchers', 'src'))
  .filter((file) => file.endsWith('.json') && !file.startsWith('_'))
  .map((file) => file.slice(0, -'.json'.length))
  .sort();

/** They read a format that many tools print. */
const NO_TOOLS = ['generic', 'tap'];
/** Files whose findings keep a name of their own, although another file reads the same program. */
const SAME_PROGRAM = { 'deno-test': 'deno', govet: 'go', 'sbt-scalastyle': 'scalastyle' };
const NOT_COPIED = ['title', 'aliases', 'commands', 'counts', 'reader', 'detect', 'hint', 'fileless'];

/** Replaces each `{{name}}` with that fragment, which may name others. */
function expand(text, file) {
  return text.replace(/\{\{(\w+)\}\}/g, (_, name) => {
    if (Object.hasOwn(FRAGMENTS, name)) return expand(FRAGMENTS[name], file);
    throw new Error(`${file} uses {{${name}}}, which is not in matchers/src/_fragments.json.`);
  });
}

/** A source, in which each `{ "copy": OWNER }` is replaced by that entry of another file. */
function sourceOf(name) {
  const source = readJson('matchers', 'src', `${name}.json`);
  const problemMatcher = source.problemMatcher.map((entry) => (entry.copy ? copyOf(entry.copy, name) : entry));
  return { ...source, problemMatcher };
}

/** The copy keeps the options of its own file, but is left out of detection, which has the original. */
function copyOf(owner, name) {
  for (const other of NAMES.filter((candidate) => owner.startsWith(`lintpin-${candidate}`))) {
    const source = readJson('matchers', 'src', `${other}.json`);
    const entry = source.problemMatcher.find((candidate) => candidate.owner === owner);
    if (!entry) continue;
    const options = Object.entries({ tool: other, blocking: false, ...source.lintpin, ...entry.lintpin });
    const lintpin = Object.fromEntries(options.filter(([key]) => !NOT_COPIED.includes(key)));
    return { ...entry, owner: owner.replace('lintpin-', `lintpin-${name}-`), lintpin };
  }
  throw new Error(`matchers/src/${name}.json copies ${owner}, which no file has.`);
}

function matcherFile(name) {
  const file = `matchers/src/${name}.json`;
  return JSON.stringify(sourceOf(name), (_, value) => (typeof value === 'string' ? expand(value, file) : value), 2);
}

function testedOn(name) {
  const file = join('__tests__', 'fixtures', 'matchers', name, 'cases.json');
  if (!existsSync(join(PROJECT, file))) return 'not tested';
  const { cases } = readJson(file);
  const versions = new Set(cases.filter(({ source }) => source === 'recorded').map(({ version }) => version));
  const written = cases.some(({ source }) => source === 'documentation');
  if (versions.size === 0) return 'from documentation';
  return [...versions].join(', ') + (written ? '; partly from documentation' : '');
}

const codes = (words) => words.map(code).join(', ');
const escaped = (text) => text.replace(/[|<*_]/g, '\\$&');

function row(name) {
  const { lintpin, problemMatcher } = readJson('matchers', 'src', `${name}.json`);
  const entries = problemMatcher
    .filter((entry) => !entry.copy)
    .map((entry) => ({ ...lintpin, ...entry.lintpin }))
    .filter((entry) => !entry.runnerOnly);
  // Detection runs every reader that is written in code.
  if (lintpin.reader) entries.push({ detect: true });
  const detected = entries.filter(({ detect }) => detect).length;
  const cells = [
    codes([name, ...(lintpin.aliases ?? [])]),
    escaped(lintpin.title),
    codes(lintpin.commands ?? []),
    detected === 0 ? 'no' : detected < entries.length ? 'partly' : 'yes',
    escaped(testedOn(name)),
  ];
  return `| ${cells.join(' | ')} |`;
}

/** Several files may read one tool, as those for ESLint's formats or for Deno's subcommands do. */
function countTools() {
  const tools = NAMES.filter((name) => !NO_TOOLS.includes(name)).map(
    (name) => SAME_PROGRAM[name] ?? readJson('matchers', 'src', `${name}.json`).lintpin.tool?.split(' ')[0] ?? name,
  );
  return new Set(tools).size;
}

// The table is not padded, so that a new tool changes one line.
const toolsPage = () => `# Bundled tools

lintpin reads the text of ${countTools()} tools. A tool counts once, however many names, subcommands or formats it has.

Any name in the first column works in the \`matcher\` input. You seldom need it: a listed command
[chooses its matcher](matchers.md), and a format marked as detected is also recognised in the output of \`make\` or
\`npm run lint\`.

The last column gives the versions whose recorded output is in the tests. "From documentation" marks a format that was
not recorded from the tool itself. \`npm run generate\` renews this page.

<!-- prettier-ignore -->
| Names | Reads | Commands | Detected | Tested on |
| --- | --- | --- | --- | --- |
${NAMES.map(row).join('\n')}

${reportsSection()}`;

export default {
  ...Object.fromEntries(NAMES.map((name) => [`matchers/${name}.json`, () => matcherFile(name)])),
  'docs/tools.md': toolsPage,
};
