import { testsOfRun } from '../../common/test-counts.js';
import { formatCount, plural } from '../../common/text.js';
import type { Finding } from '../../model/finding.js';
import type { Nearness, Outcome, WebSource } from '../../model/outcome.js';
import { codeSpan } from '../markdown.js';
import type { Budget } from './budget.js';
import { FOLDED_FRAME_BYTES, foldedBlock, hasMore, headline, PLAIN_FRAME_BYTES, renderEntry } from './entry.js';

/** Within these shares of the budget, a finding gets its full text before later findings get their line. */
const BLOCKING_SHARE = 0.7;
const LEADING_SHARE = 0.2;
/** Further blocking findings are folded, since hundreds of open ones could not be skimmed. */
const MAX_OPEN = 25;
/** A longer list goes below the table of rules, which then serves as its overview. */
const MAX_ABOVE_RULES = 20;
const MAX_FOLDED_BYTES = 32 * 1024;

interface ListedFinding {
  finding: Finding;
  line: string;
  /** Empty until it is unfolded. */
  block: string;
  isOpen: boolean;
}

interface Section {
  title: string;
  findings: readonly Finding[];
  /** What is shown, by path, the file with the most important finding first. */
  files: Map<string | undefined, ListedFinding[]>;
}

function section(title: string, findings: readonly Finding[]): Section {
  return { title, findings, files: new Map() };
}

/** The most important section comes first. The last one holds the findings that are far from the change. */
function divide(outcome: Outcome): Section[] {
  const { findings, nearness } = outcome;
  const groups: Record<Nearness | 'blocking', Finding[]> = {
    blocking: [],
    'changed-line': [],
    'changed-file': [],
    elsewhere: [],
  };
  for (const finding of findings) {
    groups[finding.blocking ? 'blocking' : (nearness?.(finding) ?? 'elsewhere')].push(finding);
  }
  const withoutDiff = groups.blocking.length > 0 ? 'Other findings' : 'Findings';
  return [
    section(testsOfRun(outcome)?.failed ? 'Failed tests and blocking errors' : 'Blocking errors', groups.blocking),
    section('On changed lines', groups['changed-line']),
    section('Elsewhere in changed files', groups['changed-file']),
    section(nearness ? 'Outside this change' : withoutDiff, groups.elsewhere),
  ];
}

function fileHeading(path: string | undefined): string {
  return `#### ${path === undefined ? 'Not in a repository file' : codeSpan(path)}\n\n`;
}

function sectionHeading({ title, findings }: Section): string {
  return `### ${title} (${formatCount(findings.length)})\n\n`;
}

function renderSection(shown: Section): string {
  if (shown.files.size === 0) return '';
  let text = sectionHeading(shown);
  for (const [path, entries] of shown.files) {
    entries.sort(
      ({ finding: a }, { finding: b }) => (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0),
    );
    if (path !== undefined || shown.files.size > 1) text += fileHeading(path);
    for (const { line, block, isOpen } of entries) text += renderEntry(line, block, isOpen);
  }
  return text;
}

/** Gives findings their line, most important first, until one does not fit. Nothing after it is rendered. */
function* placeEntries(
  sections: readonly Section[],
  web: WebSource | undefined,
  budget: Budget,
): Generator<ListedFinding> {
  for (const current of sections) {
    for (const [index, finding] of current.findings.entries()) {
      const entry = { finding, line: headline(finding, web), block: '', isOpen: finding.blocking && index < MAX_OPEN };
      const siblings = current.files.get(finding.path);
      const headings =
        (current.files.size ? '' : sectionHeading(current)) + (siblings ? '' : fileHeading(finding.path));
      if (!budget.spend(headings + entry.line, PLAIN_FRAME_BYTES)) return;
      if (siblings) siblings.push(entry);
      else current.files.set(finding.path, [entry]);
      yield entry;
    }
  }
}

/**
 * The findings by file, in the parts that go above and below the table of rules. The budget goes first to the leading
 * findings in full, then to a line for each of the others, then to their folded text.
 */
export function renderListing(
  outcome: Outcome,
  web: WebSource | undefined,
  budget: Budget,
  cuts: string[],
): { leading: string; trailing: string } {
  const sections = divide(outcome);
  const available = budget.left;
  const isLeading = ({ blocking }: Finding) =>
    budget.left > available * (1 - (blocking ? BLOCKING_SHARE : LEADING_SHARE));
  const maxFolded = Math.max(256, Math.min(MAX_FOLDED_BYTES, Math.floor(budget.left / 8)));
  const unfold = (entry: ListedFinding): boolean => {
    const block = foldedBlock(entry.finding, maxFolded);
    if (block !== '' && !budget.spend(block, FOLDED_FRAME_BYTES)) return false;
    entry.block = block;
    return true;
  };

  let unlisted = outcome.findings.length;
  const waiting: ListedFinding[] = [];
  for (const entry of placeEntries(sections, web, budget)) {
    unlisted--;
    if (hasMore(entry.finding) && !(isLeading(entry.finding) && unfold(entry))) waiting.push(entry);
  }
  const firstBare = waiting.findIndex((entry) => !unfold(entry));
  if (firstBare >= 0) cuts.push(`the full text of ${plural(waiting.length - firstBare, 'listed finding')}`);
  if (unlisted > 0) cuts.push(`the ${plural(unlisted, 'lowest-ranked finding')}`);

  const leading = sections.map(renderSection);
  const farCount = sections.at(-1)?.findings.length ?? 0;
  const isAllFar = outcome.nearness !== undefined && farCount > 0 && farCount === outcome.findings.length;
  const trailing = farCount > MAX_ABOVE_RULES ? (leading.pop() ?? '') : '';
  return { leading: (isAllFar ? 'No finding is in a changed file.\n\n' : '') + leading.join(''), trailing };
}
