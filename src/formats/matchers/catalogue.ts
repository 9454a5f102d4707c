import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { MatcherFile } from './format.js';

export interface Bundled extends MatcherFile {
  name: string;
}

let folder: string | undefined;
let fileNames: string[] | undefined;
const loaded = new Map<string, Bundled>();

/** Found by walking up, as this code runs from src/ and from dist/, and ncc rewrites any path that it can work out. */
export function catalogueFolder(): string {
  for (let parent = import.meta.dirname; folder === undefined; parent = dirname(parent)) {
    const candidate = join(parent, 'matchers');
    if (existsSync(join(candidate, 'generic.json'))) folder = candidate;
    else if (parent === dirname(parent)) throw new Error('The folder "matchers" is missing from this copy of lintpin.');
  }
  return folder;
}

function names(): string[] {
  return (fileNames ??= readdirSync(catalogueFolder())
    .filter((file) => file.endsWith('.json'))
    .map((file) => file.slice(0, -'.json'.length))
    .sort());
}

function load(name: string): Bundled {
  let bundled = loaded.get(name);
  if (!bundled) {
    // The catalogue's test has validated it.
    const file = JSON.parse(readFileSync(join(catalogueFolder(), `${name}.json`), 'utf8')) as MatcherFile;
    loaded.set(name, (bundled = { ...file, name }));
  }
  return bundled;
}

/** Every bundled file, by name. */
export function catalogue(): Bundled[] {
  return names().map(load);
}

/** By its name, which costs one read, or else by an alias. */
export function findBundled(name: string): Bundled | undefined {
  return names().includes(name) ? load(name) : catalogue().find(({ lintpin }) => lintpin?.aliases?.includes(name));
}

export function namesAndAliases(): string[] {
  return catalogue().flatMap(({ name, lintpin }) => [name, ...(lintpin?.aliases ?? [])]);
}

/** The catalogue as a table for the terminal. */
export function listMatchers(): string {
  const files = catalogue();
  const width = Math.max(...files.map(({ name }) => name.length)) + 2;
  const rows = files.flatMap(({ name, lintpin: { title = '', aliases = [], commands = [] } = {} }) => [
    name.padEnd(width) + title,
    ...(aliases.length > 0 ? [`${' '.repeat(width)}also called: ${aliases.join(', ')}`] : []),
    ...(commands.length > 0 ? [`${' '.repeat(width)}chosen for: ${commands.join(', ')}`] : []),
  ]);
  return `${rows.join('\n')}\n`;
}
