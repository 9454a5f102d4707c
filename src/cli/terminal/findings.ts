import { describePlace, detailOf } from '../../common/findings.js';
import type { Finding, Level, Place } from '../../model/finding.js';
import { fromCurrentFolder, printable } from '../printing.js';
import { coloursOnly, oneLine, paint, type Style } from './style.js';

/** Further down the ranking only errors get their rendered text, so that the list can still be taken in. */
const MAX_RENDERED = 20;
const INDENT = '    ';
const LEVEL_STYLES: Record<Level, Style> = { error: 'red', warning: 'yellow', notice: 'cyan' };

/** The findings by file: the files in the order of their worst finding, and each one's findings by line. */
export function* findingLines(ranked: readonly Finding[], root: string): Iterable<string> {
  const fromHere = fromCurrentFolder(root);
  const foremost = new Set(ranked.slice(0, MAX_RENDERED));
  const groups = new Map<string, Finding[]>();
  for (const finding of ranked) {
    const heading = fromHere(finding).path ?? finding.tool;
    const group = groups.get(heading) ?? [];
    groups.set(heading, group);
    group.push(finding);
  }
  for (const [heading, group] of groups) {
    yield paint('bold', oneLine(heading));
    for (const finding of group.sort((a, b) => (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0))) {
      const isRendered = finding.level === 'error' || foremost.has(finding);
      yield* entry(isRendered ? finding : { ...finding, detail: undefined }, fromHere);
    }
    yield '';
  }
}

function* entry(finding: Finding, fromHere: (place: Place) => Place): Iterable<string> {
  const { level, rule, related = [] } = finding;
  const placeOf = (place: Place) => (place.path === undefined ? '' : `${oneLine(describePlace(fromHere(place)))}  `);
  const [headline = '', ...rest] = printable(finding.message).split('\n');
  const ruleTag = rule === undefined ? '' : ` ${paint('dim', `[${oneLine(rule)}]`)}`;
  yield `  ${placeOf(finding)}${paint(LEVEL_STYLES[level], level)}  ${headline}${ruleTag}`;

  const detail = detailOf(finding) ?? '';
  for (const line of rest) if (detail === '' || !detail.includes(line.trim())) yield INDENT + line;
  for (const line of renderedLines(finding, headline)) yield INDENT + coloursOnly(line);
  for (const note of related) {
    if (!detail.includes(note.message)) yield INDENT + placeOf(note) + paint('dim', oneLine(note.message));
  }
}

/** The tool's own rendering, without the opening lines that only repeat the message and the place. */
function renderedLines(finding: Finding, headline: string): string[] {
  const lines = finding.detail?.split('\n') ?? [];
  const opening = () => printable(lines[0] ?? '').trim();
  if (opening().endsWith(headline)) lines.shift();
  if (finding.path !== undefined && opening().startsWith('--> ')) {
    if (describePlace(finding).endsWith(opening().slice('--> '.length))) lines.shift();
  }
  return lines.slice(0, lines.findLastIndex((line) => printable(line).trim() !== '') + 1);
}
