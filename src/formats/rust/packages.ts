import { readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { Repository } from '../../model/repository.js';
import { lineOf, parseManifest, stringIn, type ManifestLine } from './manifest.js';

const MAX_FOLDERS = 5000;
const SKIPPED_FOLDER = /^(?:\.|(?:target|node_modules|src)$)/;

/** A cargo package of the repository. */
export interface Package {
  name: string;
  /** Absolute. */
  folder: string;
  manifest: ManifestLine[];
}

/** What is known about a test binary. */
export interface TargetHint {
  package?: string;
  /** `lib`, `bin`, `test`, `bench` or `example`. */
  kind?: string;
  name?: string;
  /** The crate's root file, relative to its package. */
  root?: string;
}

/**
 * Finds packages on disk. Cargo names a package but not its folder, and a saved log is read where cargo may not be
 * installed, so `cargo metadata` is no option.
 */
export class Packages {
  private readonly found = new Map<string, Package[]>();

  /** The packages at or under the first of `bases` that has any, or only those called `name`. */
  under(repository: Repository, bases: readonly string[], name?: string): Package[] {
    for (const base of bases) {
      const all = this.found.get(base) ?? findPackages(repository, base);
      this.found.set(base, all);
      const packages = all.filter((found) => name === undefined || found.name === name);
      if (packages.length > 0) return packages;
    }
    return [];
  }
}

/** The files, relative to the package, that may be the root of the hinted crate. */
export function crateRoots(owner: Package, { kind, name, root }: TargetHint): string[] {
  if (root !== undefined) return [root];
  if (kind === undefined) {
    const tests = entriesOf(join(owner.folder, 'tests')).map((entry) => posix.join('tests', entry.name));
    return ['src/lib.rs', 'src/main.rs', ...tests.map((path) => (path.endsWith('.rs') ? path : `${path}/main.rs`))];
  }
  const withKey = (key: string) => owner.manifest.filter(({ keys }) => keys.join('.') === `${kind}.${key}`);
  const named = withKey('name').find(({ value }) => stringIn(value) === name);
  const declared = stringIn(withKey('path').find(({ table }) => kind === 'lib' || table === named?.table)?.value);
  if (declared !== undefined) return [declared];
  if (kind === 'lib') return ['src/lib.rs'];
  const stem = `${{ bin: 'src/bin', bench: 'benches' }[kind] ?? `${kind}s`}/${name ?? ''}`;
  return [`${stem}.rs`, `${stem}/main.rs`, ...(kind === 'bin' && name === owner.name ? ['src/main.rs'] : [])];
}

export function buildScriptOf(owner: Package): string {
  return join(owner.folder, stringIn(lineOf(owner.manifest, 'package', 'build')?.value) ?? 'build.rs');
}

/** Empty when the folder has no Cargo.toml of the repository. */
export function manifestIn(repository: Repository, folder: string): ManifestLine[] {
  const file = repository.fileAt('Cargo.toml', [folder]);
  return parseManifest((file === undefined ? undefined : repository.lines(file)) ?? []);
}

function findPackages(repository: Repository, base: string): Package[] {
  const packages: Package[] = [];
  const folders = [base];
  for (const folder of folders) {
    const manifest = manifestIn(repository, folder);
    const name = stringIn(lineOf(manifest, 'package', 'name')?.value);
    if (name !== undefined) packages.push({ name, folder, manifest });
    for (const entry of folders.length < MAX_FOLDERS ? entriesOf(folder) : []) {
      // A workspace may keep its members in `src`; a package keeps its modules there.
      const skipped = SKIPPED_FOLDER.test(entry.name) && (entry.name !== 'src' || name !== undefined);
      if (entry.isDirectory() && !skipped) folders.push(join(folder, entry.name));
    }
  }
  return packages;
}

function entriesOf(folder: string) {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    // A folder that is missing or unreadable holds nothing that could be annotated.
    return [];
  }
}
