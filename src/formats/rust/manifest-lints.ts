import { join } from 'node:path';
import type { Draft } from '../../model/finding.js';
import type { Repository } from '../../model/repository.js';
import { dependenciesOf, lineOf, stringIn, type ManifestLine } from './manifest.js';
import { manifestIn, type Packages } from './packages.js';

interface ManifestLint {
  rule: string;
  /** Its group is the name of the package, the feature or the dependency. */
  wording: RegExp;
  /** Undefined when this manifest does not have the fault. */
  lineIn(manifest: readonly ManifestLine[], name: string): number | undefined;
}

const featureLine: ManifestLint['lineIn'] = (manifest, name) => lineOf(manifest, 'features', name)?.line;

/** Clippy has no span for these, and points at the first line of whichever crate it is checking. */
const MANIFEST_LINTS: ManifestLint[] = [
  {
    rule: 'clippy::cargo_common_metadata',
    wording: /^package `([\w-]+)` is missing `[^`]*` metadata/,
    lineIn(manifest, name) {
      const named = lineOf(manifest, 'package', 'name');
      return named && stringIn(named.value) === name ? named.table || named.line : undefined;
    },
  },
  {
    rule: 'clippy::wildcard_dependencies',
    wording: /^wildcard dependency for `([\w-]+)`/,
    lineIn: (manifest, name) =>
      dependenciesOf(manifest).find(({ crate, wildcardLine }) => crate === name && wildcardLine)?.wildcardLine,
  },
  {
    rule: 'clippy::multiple_crate_versions',
    wording: /^multiple versions for dependency `([\w-]+)`/,
    lineIn: (manifest, name) => dependenciesOf(manifest).find(({ crate }) => crate === name)?.line,
  },
  {
    rule: 'clippy::negative_feature_names',
    wording: /^the "[^"]*" \w+ in the feature name "([^"]*)" is negative/,
    lineIn: featureLine,
  },
  {
    rule: 'clippy::redundant_feature_names',
    wording: /^the "[^"]*" \w+ in the feature name "([^"]*)" is redundant/,
    lineIn: featureLine,
  },
];

/** The lint that a message belongs to, if it is about a manifest. */
export function manifestLintOf(message: string): string | undefined {
  return MANIFEST_LINTS.find(({ wording }) => wording.test(message))?.rule;
}

/**
 * Moves a lint about a manifest to its line there. Clippy repeats some for every member of the workspace, so the
 * manifest of the crate that was being checked, in `ownFolder`, is only the first to be tried.
 */
export function placeInManifest(draft: Draft, repository: Repository, packages: Packages, ownFolder?: string): Draft {
  const lint = MANIFEST_LINTS.find(({ rule }) => rule === draft.rule);
  const name = lint?.wording.exec(draft.message)?.[1];
  if (!lint || name === undefined) return draft;
  const { bases = [] } = draft;
  const members = packages.under(repository, bases).map(({ folder }) => folder);
  const own = [ownFolder ?? []].flat().filter((folder) => manifestIn(repository, folder).length > 0);
  const places = [...own, ...members, ...bases].map((folder) => ({
    path: join(folder, 'Cargo.toml'),
    line: lint.lineIn(manifestIn(repository, folder), name),
  }));
  // A crate that comes in through others has no line. Without the crate at hand, the workspace's root is nearest.
  const whole = { path: own[0] === undefined ? 'Cargo.toml' : join(own[0], 'Cargo.toml'), line: undefined };
  const place = places.find(({ line }) => line !== undefined) ?? whole;
  return { ...draft, ...place, column: undefined, endLine: undefined, endColumn: undefined };
}
