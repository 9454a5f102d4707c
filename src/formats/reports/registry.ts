import type { Settings } from '../../settings/declaration.js';
import { findBundled } from '../matchers/catalogue.js';
import { looksLikeDiff, readDiff } from './diff.js';
import type { ReportFormat } from './formats.js';
import { looksLikeLocations, readLocations } from './locations.js';
import { bundledMappings, userMapping } from './mapping/files.js';
import { bySignatures, ESLINT, LINTPIN, RDJSON, SARIF, xmlRoots } from './signatures.js';

/** The formats whose readers are code. After a change here, run `npm run generate`. */
// prettier-ignore
const CODED: readonly ReportFormat[] = [
  { name: 'sarif', title: 'SARIF', command: 'bandit -r . -f sarif', ...SARIF, load: async () => (await import('./sarif.js')).readSarif },
  { name: 'eslint-json', title: 'ESLint JSON', command: 'eslint -f json', ...ESLINT, load: async () => (await import('./eslint-json.js')).readEslintJson },
  { name: 'lintpin', title: 'a lintpin report', command: 'lintpin --json-file report.json', ...LINTPIN },
  { name: 'rdjson', title: 'rdjson', command: 'ruff check --output-format rdjson', ...RDJSON, load: async () => (await import('./rdjson.js')).readRdjson },
  { name: 'checkstyle', title: 'Checkstyle XML', command: 'shellcheck -f checkstyle', ...xmlRoots('checkstyle'), load: async () => (await import('./checkstyle.js')).readCheckstyle },
  { name: 'junit', title: 'JUnit XML', command: 'pytest --junitxml report.xml', ...xmlRoots('testsuites', 'testsuite'), load: async () => (await import('./junit.js')).readJunit },
  { name: 'cargo-audit-json', title: 'cargo-audit JSON', command: 'cargo audit --json', ...bySignatures('json', [['lockfile/dependency-count', 'database']]), load: async () => (await import('../rust/plugins/audit.js')).readAuditJson },
  { name: 'diff', title: 'a unified diff', command: 'black --diff .', syntax: 'lines', recognises: looksLikeDiff, load: () => Promise.resolve(readDiff) },
  { name: 'locations', title: 'a locations file', command: 'bacon --export-locations', syntax: 'lines', recognises: looksLikeLocations, load: () => Promise.resolve(readLocations) },
];

/** Every bundled format. Of two that recognise a document, the earlier one reads it. */
export function reportFormats(): readonly ReportFormat[] {
  return [...CODED, ...bundledMappings()];
}

/** The format behind a value of the `format` setting, whose choices are made from this registry. */
export function reportFormat(name: string): ReportFormat {
  const format = reportFormats().find((known) => known.name === name);
  if (!format) throw new Error(`The report format "${name}" is missing from this copy of lintpin.`);
  return format;
}

export interface ReportChoice {
  /** The names in `matcher` that are no mapping, and so stand for matchers of text. */
  matchers: string[];
  /** What the output is searched for. Absent when the user's own patterns get every line. */
  formats?: () => readonly ReportFormat[];
}

/** Loads the mappings that `matcher` names, which are tried before the bundled formats. */
export async function chooseReports(
  { matcher, pattern, errorformat }: Pick<Settings, 'matcher' | 'pattern' | 'errorformat'>,
  workspace: string,
): Promise<ReportChoice> {
  const isBundled = (name: string) => findBundled(name.toLowerCase()) !== undefined;
  const matchers: string[] = [];
  const own: ReportFormat[] = [];
  for (const name of matcher) {
    const mapping = isBundled(name)
      ? undefined
      : ((await userMapping(name, workspace)) ?? bundledMappings().find((one) => one.name === name));
    if (mapping) own.push(mapping);
    else matchers.push(name);
  }
  if (pattern || errorformat.length > 0 || !matchers.every(isBundled)) {
    return { matchers, formats: own.length > 0 ? () => own : undefined };
  }
  // A named matcher may be meant for lines that look like a diff or like locations.
  const isWanted = ({ syntax }: ReportFormat) => syntax !== 'lines' || matchers.length === 0;
  return { matchers, formats: () => [...own, ...reportFormats().filter(isWanted)] };
}
