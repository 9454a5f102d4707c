import { gzipSync } from 'node:zlib';
import { formatCount, plural } from '../../common/text.js';
import type { Finding } from '../../model/finding.js';
import type { Outcome } from '../../model/outcome.js';
import type { Repository } from '../../model/repository.js';
import { hashFindings } from './fingerprints.js';
import { MAX_RELATED, isLocated, ruleIdOf, toNotification, toResult, toRule } from './result.js';
import { mostSevere, planRuns, type ToolRun } from './runs.js';

const SCHEMA = 'https://json.schemastore.org/sarif-2.1.0.json';
/** Code scanning's limit for one run. It also covers the limit on rules, which cannot outnumber the results. */
const MAX_RESULTS = 25_000;
const SHOWN_RESULTS = 5_000;
const MAX_GZIPPED_BYTES = 10_000_000;
/** Code scanning refuses a file with no run. No real tool has this name, so the run has no alerts to close. */
const PLACEHOLDER: ToolRun = { name: 'lintpin (nothing to report)', successful: true, located: [], unlocated: [] };

export interface SarifOptions {
  repository: Repository;
  /** Absent leaves the category to whoever uploads the file. */
  category?: string;
  /** lintpin's version. */
  version: string;
}

/** How much of each run is written. */
interface RunLimits {
  /** The most results, and also the most notifications. */
  results: number;
  withFixesAndRelated: boolean;
}

function toRun(run: ToolRun, limits: RunLimits, hashes: Map<Finding, string>, options: SarifOptions): object {
  const rules = new Map<string, { index: number; first: Finding; url?: string }>();
  const results = mostSevere(run.located, limits.results).map((finding) => {
    const id = ruleIdOf(finding);
    const rule = rules.get(id) ?? { index: rules.size, first: finding };
    rule.url ??= finding.url;
    rules.set(id, rule);
    return toResult(finding, {
      ruleIndex: rule.index,
      lineHash: hashes.get(finding),
      withFixesAndRelated: limits.withFixesAndRelated,
    });
  });
  const notifications = mostSevere(run.unlocated, limits.results).map(toNotification);
  const { category, version } = options;
  return {
    tool: { driver: { name: run.name, rules: [...rules.values()].map(({ first, url }) => toRule(first, url)) } },
    conversion: { tool: { driver: { name: 'lintpin', version } } },
    // The category is what comes before the id's last slash.
    automationDetails: category ? { id: category.endsWith('/') ? category : `${category}/` } : undefined,
    invocations: [{ executionSuccessful: run.successful, toolExecutionNotifications: notifications }],
    columnKind: 'unicodeCodePoints',
    results,
  };
}

function describeCuts(
  { name, located, unlocated }: ToolRun,
  { results: limit, withFixesAndRelated }: RunLimits,
): string[] {
  const notes: string[] = [];
  const total = located.length + unlocated.length;
  const results = Math.min(located.length, limit);
  const written = results + Math.min(unlocated.length, limit);
  if (written < total) {
    const share = `${formatCount(written)} most severe of ${name}'s ${plural(total, 'finding')}`;
    notes.push(`SARIF holds only the ${share}, to stay within code scanning's limits.`);
  }
  if (results > SHOWN_RESULTS) {
    notes.push(`Code scanning shows only the ${formatCount(SHOWN_RESULTS)} most severe of ${name}'s results.`);
  }
  if (withFixesAndRelated && located.some(({ related = [] }) => related.filter(isLocated).length > MAX_RELATED)) {
    notes.push(`SARIF holds only the first ${MAX_RELATED} related locations of each of ${name}'s findings.`);
  }
  return notes;
}

/** The gzipped size divided by code scanning's limit. Text that is far below the limit is not compressed to measure it. */
function sizeRatio(text: string): number {
  const bytes = Buffer.byteLength(text);
  return (bytes <= MAX_GZIPPED_BYTES / 2 ? bytes : gzipSync(text).length) / MAX_GZIPPED_BYTES;
}

/** SARIF 2.1.0 within code scanning's limits, and a sentence for each thing that was left out. */
export function renderSarif(outcome: Outcome, options: SarifOptions): { text: string; notes: string[] } {
  const notes: string[] = [];
  const planned = planRuns(outcome.checks, notes);
  const runs = planned.length > 0 ? planned : [PLACEHOLDER];
  const limits = { results: MAX_RESULTS, withFixesAndRelated: true };
  const hashes = hashFindings(
    runs.flatMap(({ located }) => mostSevere(located, limits.results)),
    options.repository,
  );
  const longest = Math.max(...runs.flatMap(({ located, unlocated }) => [located.length, unlocated.length]));

  for (;;) {
    const log = { $schema: SCHEMA, version: '2.1.0', runs: runs.map((run) => toRun(run, limits, hashes, options)) };
    const text = `${JSON.stringify(log)}\n`;
    const ratio = sizeRatio(text);
    if (ratio <= 1 || limits.results === 0) {
      return { text, notes: [...notes, ...runs.flatMap((run) => describeCuts(run, limits))] };
    }
    if (limits.withFixesAndRelated) {
      limits.withFixesAndRelated = false;
      notes.push("SARIF leaves out fixes and related locations, to stay within code scanning's 10 MB.");
    } else {
      limits.results = Math.floor((Math.min(limits.results, longest) / ratio) * 0.9);
    }
  }
}
