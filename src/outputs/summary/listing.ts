import { formatCount, plural } from '../../common/text.js';
import type { Finding } from '../../model/finding.js';
import type { Nearness, Outcome, WebSource } from '../../model/outcome.js';
import { codeSpan } from '../markdown.js';
import type { Budget } from './budget.js';
import { FOLDED_FRAME_BYTES, foldedBlock, hasMore, headlines, PLAIN_FRAME_BYTES, renderEntry } from './entry.js';

/** The leading findings keep their text within this share, however many others want a line. */
const LEADING_SHARE = 0.2;
const MAX_FOLDED_BYTES = 32 * 1024;

interface Entry {
  finding: Finding;
  line: string;
  /** Empty until it is unfolded. */
  block: string;
}

interface Section {
  title: string;
  /** Whether it goes above the table of rules. */
  leads: boolean;
  findings: readonly Finding[];
  /** What is shown, by path, the file with the most important finding first. */
  files: Map<string | undefined, Entry[]>;
}

function section(title: string, leads: boolean, findings: readonly Finding[]): Section {
  return { title, leads, findings, files: new Map() };
}

function divide({ findings, nearness }: Outcome): Section[] {
  if (nearness === undefined) return [section('Findings', false, findings)];
  const groups: Record<Nearness | 'blocking', Finding[]> = {
    blocking: [],
    'changed-line': [],
    'changed-file': [],
    elsewhere: [],
  };
  for (const finding of findings) groups[finding.blocking ? 'blocking' : nearness(finding)].push(finding);
  return [
    section('Blocking', true, groups.blocking),
    section('On changed lines', true, groups['changed-line']),
    section('Elsewhere in changed files', true, groups['changed-file']),
    section('Outside this change', false, groups.elsewhere),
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
  // Unlike `join`, `+` copies nothing until the whole summary is written.
  let text = sectionHeading(shown);
  for (const [path, entries] of shown.files) {
    entries.sort(
      ({ finding: a }, { finding: b }) => (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0),
    );
    text += fileHeading(path);
    for (const { line, block } of entries) text += renderEntry(line, block);
  }
  return text;
}

/** Gives findings their line, most important first, until one does not fit. Nothing after it is rendered. */
function* placeEntries(sections: readonly Section[], web: WebSource | undefined, budget: Budget): Generator<Entry> {
  const headline = headlines(web);
  for (const current of sections) {
    for (const finding of current.findings) {
      const entry = { finding, line: headline(finding), block: '' };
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
  const leadingEndsAt = budget.left * (1 - LEADING_SHARE);
  const maxFolded = Math.max(256, Math.min(MAX_FOLDED_BYTES, Math.floor(budget.left / 8)));
  const unfold = (entry: Entry): boolean => {
    const block = foldedBlock(entry.finding, maxFolded);
    if (block !== '' && !budget.spend(block, FOLDED_FRAME_BYTES)) return false;
    entry.block = block;
    return true;
  };

  let unlisted = outcome.findings.length;
  const waiting: Entry[] = [];
  for (const entry of placeEntries(sections, web, budget)) {
    unlisted--;
    if (hasMore(entry.finding) && !(budget.left > leadingEndsAt && unfold(entry))) waiting.push(entry);
  }
  const firstBare = waiting.findIndex((entry) => !unfold(entry));
  if (firstBare >= 0) cuts.push(`the full text of ${plural(waiting.length - firstBare, 'listed finding')}`);
  if (unlisted > 0) cuts.push(`the ${plural(unlisted, 'lowest-ranked finding')}`);

  const render = (leads: boolean) =>
    sections.reduce((text, part) => (part.leads === leads ? text + renderSection(part) : text), '');
  const untouched =
    outcome.nearness &&
    outcome.findings.length > 0 &&
    sections.every((part) => !part.leads || part.findings.length === 0);
  return { leading: untouched ? 'No finding is in a changed file.\n\n' : render(true), trailing: render(false) };
}
