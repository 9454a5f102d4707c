import { describePlace, detailOf } from '../../common/findings.js';
import { firstLine, formatCount, stripEscapes, truncate, truncateBytes } from '../../common/text.js';
import type { Finding } from '../../model/finding.js';
import type { WebSource } from '../../model/outcome.js';
import { fence, fileUrl, htmlCode, htmlHref, htmlText, lineAnchor } from '../markdown.js';
import { LEVEL_MARKS, MAX_NAME, MAX_SENTENCE } from './marks.js';

const MAX_LEGS = 8;
const SHORTENED = '\n[shortened to fit the summary]';

function describeLegs(legs: readonly string[]): string {
  const named = legs.slice(0, MAX_LEGS).map((leg) => htmlText(truncate(leg, MAX_NAME)));
  const more = legs.length > MAX_LEGS ? ` and ${formatCount(legs.length - MAX_LEGS)} more` : '';
  return `<i>on ${named.join(', ')}${more}</i>`;
}

function memoized<Result>(render: (text: string) => Result): (text: string) => Result {
  const results = new Map<string, Result>();
  return (text) => {
    const known = results.get(text);
    if (known !== undefined) return known;
    const result = render(text);
    results.set(text, result);
    return result;
  };
}

/** Makes a function that puts a finding on one line, as HTML. What thousands of findings share is rendered once. */
export function headlines(web: WebSource | undefined): (finding: Finding) => string {
  const ruleText = memoized((rule) => ` · ${htmlCode(truncate(rule, MAX_NAME))}`);
  const linesHref = memoized((path) => web && htmlHref(fileUrl(web, path, true)));
  const placeText = ({ path, line, endLine }: Finding): string => {
    if (line === undefined) {
      const href = web && path !== undefined && htmlHref(fileUrl(web, path, false));
      return href ? ` <a href="${href}">File</a> ·` : '';
    }
    const href = path !== undefined && linesHref(path);
    return href ? ` <a href="${href}${lineAnchor(line, endLine)}">Line ${line}</a> ·` : ` Line ${line} ·`;
  };
  return (finding) => {
    const { level, message, rule, legs } = finding;
    const sentence = htmlText(truncate(firstLine(message), MAX_SENTENCE));
    const ending = (rule ? ruleText(rule) : '') + (legs?.length ? ` ${describeLegs(legs)}` : '');
    return `${LEVEL_MARKS[level]}${placeText(finding)}${sentence && ' '}${sentence}${ending}`;
  };
}

function messageOverflows({ message }: Finding): boolean {
  return message.length > MAX_SENTENCE || message.trimEnd().includes('\n');
}

/** Whether there is more to tell than the headline. Cheap, as it is asked of findings that are never unfolded. */
export function hasMore(finding: Finding): boolean {
  return Boolean(finding.detail) || Boolean(finding.related?.length) || messageOverflows(finding);
}

function foldedText(finding: Finding, maxBytes: number): string {
  const message = messageOverflows(finding) ? stripEscapes(finding.message).trimEnd() : '';
  const detail = detailOf(finding);
  if (!detail) {
    const related = finding.related?.map((other) => [describePlace(other), other.message].filter(Boolean).join(': '));
    return [message, ...(related ?? []).map(stripEscapes)].filter(Boolean).join('\n');
  }
  // A tool's rendering usually repeats the message, so only the lines that it lacks are added.
  const shown = detail.slice(0, maxBytes);
  const lines = message.slice(0, maxBytes).split('\n');
  const unseen = lines.filter((line, index) => index > 0 || line.length > MAX_SENTENCE);
  const lacking = unseen.filter((line) => !shown.includes(line.trim()));
  return lacking.length === 0 ? detail : `${lacking.join('\n')}\n\n${detail}`;
}

/** What is folded below a headline: the rest of the finding, up to `maxBytes` of it. It may be empty. */
export function foldedBlock(finding: Finding, maxBytes: number): string {
  const text = foldedText(finding, maxBytes);
  if (text === '') return '';
  const fitted = truncateBytes(text, maxBytes);
  return fence(fitted === text ? text : fitted + SHORTENED);
}

export function renderEntry(line: string, block: string): string {
  // The space stands in for the triangle of a folded entry, so that both kinds line up.
  return block === ''
    ? `<p>&emsp;${line}</p>\n\n`
    : `<details><summary>${line}</summary>\n\n${block}\n\n</details>\n\n`;
}

/** What `renderEntry` adds to a line. */
export const PLAIN_FRAME_BYTES = renderEntry('', '').length;
/** What it adds on top of that for a block. */
export const FOLDED_FRAME_BYTES = renderEntry('', ' ').length - 1 - PLAIN_FRAME_BYTES;
