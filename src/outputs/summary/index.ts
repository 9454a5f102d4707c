import type { Outcome, WebSource } from '../../model/outcome.js';
import { fence } from '../markdown.js';
import { Budget } from './budget.js';
import { renderListing } from './listing.js';
import { renderChecks, renderFacts, verdictHeading } from './overview.js';
import { renderRules } from './rules.js';

/** Set aside for the text whose length has a small bound: the tables' heads and the notice of what was cut. */
const FRAME_BYTES = 768;

export interface SummaryOptions {
  web?: WebSource;
  /** How many of the kept findings got no annotation. */
  notAnnotated: number;
  /** In UTF-8. GitHub drops a job summary over 1 MiB, and refuses a check run's over 65,535. */
  maxBytes: number;
}

function describeCuts(cuts: readonly string[]): string {
  if (cuts.length === 0) return '';
  return `> Left out to fit GitHub's size limit: ${cuts.join('; ')}. Set \`json-file\` for a report of every finding.\n\n`;
}

function renderPatch({ patch }: Outcome, budget: Budget, cuts: string[]): string {
  if (patch === undefined) return '';
  const block = fence(patch.replaceAll('\r', '').slice(0, -1), 'diff');
  const [section = ''] = budget.take(
    [block],
    0.3,
    () => `### Fixes\n\n<details><summary>Show the patch</summary>\n\n${block}\n\n</details>\n\n`,
  );
  if (section === '') cuts.push('the patch');
  return section;
}

/** The outcome as GitHub-flavoured Markdown of at most `maxBytes`. */
export function renderSummary(outcome: Outcome, { web, notAnnotated, maxBytes }: SummaryOptions): string {
  const heading = verdictHeading(outcome);
  const budget = new Budget(maxBytes - FRAME_BYTES);
  if (!budget.spend(heading)) return Buffer.byteLength(heading) <= maxBytes ? heading : '';

  const cuts: string[] = [];
  const facts = renderFacts(outcome, notAnnotated, budget, cuts);
  const checks = renderChecks(outcome.checks, budget, cuts);
  const rules = renderRules(outcome.findings, budget, cuts);
  const patch = renderPatch(outcome, budget, cuts);
  const { leading, trailing } = renderListing(outcome, web, budget, cuts);
  return heading + facts + describeCuts(cuts) + checks + leading + patch + rules + trailing;
}
