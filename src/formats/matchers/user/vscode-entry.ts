import { join, sep } from 'node:path';
import { didYouMean } from '../../../common/errors.js';
import { levelOfWord } from '../../level-words.js';
import { findBundled, namesAndAliases } from '../catalogue.js';
import { FIELDS, type ProblemMatcher, type Options, type Pattern } from '../format.js';
import type { UserDialect } from './dialect.js';
import type { JsonNode } from '../../json-node.js';
import { groupNumber } from './json.js';
import { LOCATION_FIELDS, portableRegex, renumber } from './portable.js';
import { compileRegex } from './translate.js';

/** VS Code's built-in matchers that go by another name in the catalogue. */
const RENAMED = new Map([
  ['tsc-watch', 'tsc'],
  ['eslint-stylish', 'eslint'],
  ['mscompile', 'msbuild'],
  ['rustc-watch', 'rustc'],
]);
const FILE_LOCATIONS = ['absolute', 'relative', 'autodetect', 'search'];

/** Whether a matcher uses anything that only VS Code knows. */
export function isVsCodeEntry(node: JsonNode): boolean {
  if (typeof node.value === 'string' || node.has('base', 'fileLocation')) return true;
  const pattern = node.get('pattern');
  return pattern.isList ? pattern.items().some((one) => one.has('location', 'kind')) : pattern.exists;
}

/** Reads one matcher in VS Code's dialect. One that builds on a bundled matcher gives an entry for each of its. */
export function vsCodeEntries(node: JsonNode, name: string, workspace: string, dialect: UserDialect): ProblemMatcher[] {
  if (typeof node.value === 'string') return inherited(node);
  const pattern = node.get('pattern');
  const reference = typeof pattern.value === 'string' ? pattern : node.get('base');
  const bases = reference.exists ? inherited(reference) : [];
  const own =
    reference === pattern ? [] : pattern.items().map((one, _, all) => vsCodePattern(one, all.length === 1, dialect));
  if (own.length === 0 && bases.length === 0) throw node.fault('it has no pattern. Add "pattern" or "base".');
  if (own.length > 0 && own.every(({ message }) => message === undefined)) {
    throw pattern.fault('no pattern sets "message". Add its group, or 0 for the whole match.');
  }

  const word = node.get('severity').text();
  const severity = levelOfWord(word);
  if (word && !severity) throw node.get('severity').fault(`"${word}" must be error, warning or info.`);
  const owner = node.get('owner').text();
  const source = node.get('source').text();
  const { fromPath, ...options } = fileLocationOf(node.get('fileLocation'), workspace);
  const entries: ProblemMatcher[] = own.length > 0 ? [{ owner: `lintpin-${name}`, pattern: own }] : bases;
  return entries.map((entry) => ({
    owner: owner || entry.owner,
    severity: severity ?? entry.severity,
    fromPath: fromPath ?? (node.get('fromPath').text() || entry.fromPath),
    pattern: entry.pattern,
    lintpin: { ...entry.lintpin, ...options, ...(source ? { tool: source } : {}) },
  }));
}

function inherited(reference: JsonNode): ProblemMatcher[] {
  const given = reference.text();
  const name = given.replace(/^\$/, '').toLowerCase();
  const bundled = findBundled(RENAMED.get(name) ?? name);
  if (!bundled) {
    const names = namesAndAliases().map((known) => `$${known}`);
    throw reference.fault(`"${given}" is no bundled matcher.${didYouMean(given, names)} Write out its pattern.`);
  }
  return bundled.problemMatcher.map((entry) => ({
    ...entry,
    lintpin: { tool: bundled.name, ...bundled.lintpin, ...entry.lintpin },
  }));
}

function vsCodePattern(node: JsonNode, isAlone: boolean, dialect: UserDialect): Pattern {
  const source = node.get('regexp').text();
  if (!source) throw node.fault('it has no "regexp". Add one.');
  const groupCount = compileRegex(source, 'javascript', node.where).names.length;
  const kind = node.get('kind').text().toLowerCase();
  if (!['', 'file', 'location'].includes(kind)) throw node.get('kind').fault('it must be "file" or "location".');
  const location = groupNumber(node.get('location'), groupCount) || undefined;

  const pattern: Pattern = { regexp: portableRegex(source, location), loop: node.get('loop').flag() };
  const given: Partial<Pattern> = {};
  for (const field of FIELDS) given[field] = groupNumber(node.get(field), groupCount);
  if (isAlone) {
    // VS Code's defaults, as far as the groups exist and have no other job.
    const used = [location, ...Object.values(given)];
    const free = (number: number) => (number <= groupCount && !used.includes(number) ? number : undefined);
    given.file ??= free(1);
    given.line ??= free(2);
    given.column ??= free(3);
    given.message ??= 0;
  }
  for (const field of FIELDS) if (given[field] !== undefined) pattern[field] = renumber(given[field], location);
  for (const [index, field] of LOCATION_FIELDS.entries()) {
    if (kind === 'file') pattern[field] = undefined;
    else if (location !== undefined) pattern[field] = location + index + 1;
  }
  dialect.compile(pattern.regexp, node.where, source);
  return pattern;
}

function fileLocationOf(node: JsonNode, workspace: string): Options & { fromPath?: string } {
  const [kindNode, folderNode] = node.items();
  if (!kindNode) return {};
  const kind = kindNode.text().toLowerCase();
  if (!FILE_LOCATIONS.includes(kind)) {
    throw node.fault(`"${kindNode.text()}" must be absolute, relative, autoDetect or search.`);
  }
  const options = kind === 'search' ? { search: true } : {};
  const place = folderNode?.isObject ? folderNode.get('include').items() : folderNode?.items();
  if (place?.length !== 1 || !place[0]) return options;
  const folder = place[0].text().replace(/\$\{([^}]*)\}/g, (variable, name: string) => {
    if (name === 'workspaceFolder' || name === 'workspaceRoot') return workspace;
    if (name === 'cwd') return '.';
    if (name === 'pathSeparator' || name === '/') return sep;
    throw node.fault(`${variable} has no value outside VS Code. Use \${workspaceFolder}, or a relative folder.`);
  });
  return { ...options, fromPath: join(folder || '.', sep) };
}
