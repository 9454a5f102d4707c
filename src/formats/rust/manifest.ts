import type { Place } from '../../model/finding.js';
import type { Repository } from '../../model/repository.js';

// Read by line, and not with a TOML parser: readers ask in the middle of a line of output, and cannot wait for one to load.

const KEY = String.raw`(?:[\w-]+|"[^"]*"|'[^']*')`;
const DOTTED_KEY = String.raw`${KEY}(?:\s*\.\s*${KEY})*`;
const HEADER = new RegExp(String.raw`^\s*\[\[?\s*(${DOTTED_KEY})\s*\]\]?\s*(?:#|$)`);
const ASSIGNMENT = new RegExp(String.raw`^\s*(${DOTTED_KEY})\s*=\s*(.*)`);
const DEPENDENCY_TABLE = /^(?:dev[-_]|build[-_])?dependencies$/;

/** A line of a manifest that opens a table or sets a key. */
export interface ManifestLine {
  line: number;
  /** With the table's keys in front. */
  keys: string[];
  /** As written. Absent for a table's header. */
  value?: string;
  /** The line of its table's header, which tells the tables of an array apart. */
  table: number;
}

/** A dependency as a manifest declares it. */
export interface Dependency {
  /** Its key, which differs from the crate's name when it is renamed. */
  name: string;
  crate: string;
  /** `dependencies`, `dev-dependencies` or `build-dependencies`. */
  kind: string;
  line: number;
  /** The line that gives `*` as its version, if one does. */
  wildcardLine?: number;
}

export function parseManifest(text: readonly string[]): ManifestLine[] {
  const split = (dotted: string) => [...dotted.matchAll(new RegExp(KEY, 'g'))].map(([key]) => stringIn(key) ?? key);
  let header: ManifestLine = { line: 0, keys: [], table: 0 };
  return text.flatMap((row, index) => {
    const line = index + 1;
    const title = HEADER.exec(row)?.[1];
    if (title !== undefined) return (header = { line, keys: split(title), table: line });
    const [, key, value] = ASSIGNMENT.exec(row) ?? [];
    return key === undefined ? [] : { line, keys: [...header.keys, ...split(key)], value, table: header.line };
  });
}

/** The text of a value that is a string. */
export function stringIn(value: string | undefined): string | undefined {
  return /^(["'])(.*?)\1/.exec(value ?? '')?.[2];
}

/** The first line with exactly these keys. */
export function lineOf(manifest: readonly ManifestLine[], ...keys: string[]): ManifestLine | undefined {
  return manifest.find((row) => row.keys.length === keys.length && keys.every((key, at) => row.keys[at] === key));
}

export function dependenciesOf(manifest: readonly ManifestLine[]): Dependency[] {
  const found = new Map<string, Dependency>();
  for (const { keys, line, value = '' } of manifest) {
    const at = keys[0] === 'target' ? 2 : keys[0] === 'workspace' ? 1 : 0;
    const [table = '', name, field] = keys.slice(at);
    if (name === undefined || !DEPENDENCY_TABLE.test(table)) continue;
    const id = keys.slice(0, at + 2).join('\0');
    const dependency = found.get(id) ?? { name, crate: name, kind: table.replace('_', '-'), line };
    found.set(id, dependency);
    const valueOf = (key: string) =>
      stringIn(field === key ? value : new RegExp(String.raw`^\{.*\b${key}\s*=\s*(.*)`).exec(value)?.[1]);
    dependency.crate = valueOf('package') ?? dependency.crate;
    if ((valueOf('version') ?? (field === undefined ? stringIn(value) : '')) === '*') dependency.wildcardLine = line;
  }
  return [...found.values()];
}

/** A crate's name and version in the lock file at `path`. An update changes only the second of the two lines. */
export function placeInLockFile(
  repository: Repository,
  path: string,
  bases: readonly string[],
  { name, version }: { name: string; version: string },
): Place | undefined {
  const file = repository.resolve(path, bases);
  const lines = (file === undefined ? undefined : repository.lines(file)) ?? [];
  const at = lines.findIndex(
    (row, index) => row === `name = "${name}"` && lines[index + 1] === `version = "${version}"`,
  );
  return at < 0 ? undefined : { path, line: at + 1, endLine: at + 2 };
}
