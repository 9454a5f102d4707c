import { describePlace, detailOf } from '../../common/findings.js';
import { firstLine, formatCount, stripEscapes, truncate, truncateBytes } from '../../common/text.js';
import type { Finding } from '../../model/finding.js';
import type { WebSource } from '../../model/outcome.js';
import { codeSpan, fence, fileUrl, inlineText, lineAnchor, link } from '../markdown.js';
import { LEVEL_MARKS, MAX_NAME, MAX_SENTENCE } from './marks.js';

const MAX_LEGS = 8;
const SHORTENED = '\n[shortened to fit the summary]';

function describeLegs(legs: readonly string[]): string {
  const named = legs.slice(0, MAX_LEGS).map((leg) => inlineText(truncate(leg, MAX_NAME)));
  const more = legs.length > MAX_LEGS ? ` and ${formatCount(legs.length - MAX_LEGS)} more` : '';
  return `<i>on ${named.join(', ')}${more}</i>`;
}

function placeLink({ path, line, endLine }: Finding, web: WebSource | undefined): string {
  const url = web && path !== undefined ? fileUrl(web, path, line !== undefined) : undefined;
  if (line === undefined) return url === undefined ? '' : link('File', url);
  return link(`Line ${line}`, url && url + lineAnchor(line, endLine));
}

/** A finding on one line of Markdown. */
export function headline(finding: Finding, web: WebSource | undefined): string {
  const { level, message, rule = '', legs } = finding;
  const parts = [
    placeLink(finding, web),
    inlineText(truncate(firstLine(message), MAX_SENTENCE)),
    codeSpan(truncate(rule, MAX_NAME)),
  ];
  return `${LEVEL_MARKS[level]} ${parts.filter(Boolean).join(' · ')}${legs?.length ? ` ${describeLegs(legs)}` : ''}`;
}

function messageOverflows({ message }: Finding): boolean {
  return message.length > MAX_SENTENCE || message.trimEnd().includes('\n');
}

/** Whether there is more to tell than the headline. It renders nothing, since most findings are never unfolded. */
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
  const lines = truncate(message, maxBytes).split('\n');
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

export function renderEntry(line: string, block: string, isOpen: boolean): string {
  // The space stands in for the triangle of a folded entry, so that both kinds line up.
  if (block === '') return `&emsp;${line}\n\n`;
  // A line that starts with <details> is raw HTML, which needs escapes. After the span, it is Markdown.
  return `<span></span><details${isOpen ? ' open' : ''}><summary>${line}</summary>\n\n${block}\n\n</details>\n\n`;
}

/** What `renderEntry` adds to a line. */
export const PLAIN_FRAME_BYTES = renderEntry('', '', false).length;
/** The most that it adds on top of that for a block. */
export const FOLDED_FRAME_BYTES = renderEntry('', ' ', true).length - 1 - PLAIN_FRAME_BYTES;
