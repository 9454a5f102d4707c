import type { Settings } from '../../settings/declaration.js';
import { findBundled } from '../matchers/catalogue.js';
import { looksLikeDiff } from './diff-headers.js';
import type { ReportFormat } from './formats.js';
import { looksLikeLocations } from './locations.js';
import { ESLINT, LINTPIN, RDJSON, SARIF, xmlRoots } from './signatures.js';

/** The formats whose readers are code. After a change here, run `npm run generate`. */
// prettier-ignore
const CODED: readonly ReportFormat[] = [
  { name: 'sarif', title: 'SARIF', ...SARIF, load: async () => (await import('./sarif.js')).readSarif },
  { name: 'eslint-json', title: 'ESLint JSON', ...ESLINT, load: async () => (await import('./eslint-json.js')).readEslintJson },
  { name: 'lintpin', title: 'a lintpin report', ...LINTPIN },
  { name: 'rdjson', title: 'rdjson', ...RDJSON, load: async () => (await import('./rdjson.js')).readRdjson },
  { name: 'checkstyle', title: 'Checkstyle XML', ...xmlRoots('checkstyle'), load: async () => (await import('./checkstyle.js')).readCheckstyle },
  { name: 'junit', title: 'JUnit XML', ...xmlRoots('testsuites', 'testsuite'), load: async () => (await import('./junit.js')).readJunit },
  { name: 'diff', title: 'a unified diff', syntax: 'lines', recognises: looksLikeDiff, load: async () => (await import('./diff.js')).readDiff },
  { name: 'locations', title: 'a locations file', syntax: 'lines', recognises: looksLikeLocations, load: async () => (await import('./locations.js')).readLocations },
];

/** Every bundled format. Of two that recognise a document, the earlier one reads it. */
export function reportFormats(): readonly ReportFormat[] {
  return CODED;
}

/** The format behind a value of the `format` setting, whose choices are made from this registry. */
export function reportFormat(name: string): ReportFormat {
  const format = reportFormats().find((known) => known.name === name);
  if (!format) throw new Error(`The report format "${name}" is missing from this copy of lintpin.`);
  return format;
}

/** What a check's output is searched for. Nothing when it has patterns of its own, which may be meant for any line. */
export function formatsToDetect({
  matcher,
  pattern,
  errorformat,
}: Pick<Settings, 'matcher' | 'pattern' | 'errorformat'>) {
  if (pattern || errorformat.length > 0 || !matcher.every((name) => findBundled(name.toLowerCase()))) return undefined;
  return matcher.length === 0 ? reportFormats : () => reportFormats().filter(({ syntax }) => syntax !== 'lines');
}
