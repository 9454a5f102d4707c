import { describePlace, detailOf } from '../../model/finding.js';
import type { Finding } from '../../model/finding.js';
import type { WebSource } from '../../model/outcome.js';
import { firstLine, formatCount, stripEscapes, truncate, truncateBytes } from '../../model/text.js';
import { fence, htmlCode, htmlLink, htmlText, permalink } from '../markdown.js';
import { LEVEL_MARKS, MAX_NAME, MAX_SENTENCE } from './marks.js';

const MAX_LEGS = 8;
const SHORTENED = '\n[shortened to fit the summary]';

function describeLegs(legs: readonly string[]): string {
  const named = legs.slice(0, MAX_LEGS).map((leg) => htmlText(truncate(leg, MAX_NAME)));
  const more = legs.length > MAX_LEGS ? ` and ${formatCount(legs.length - MAX_LEGS)} more` : '';
  return `<i>on ${named.join(', ')}${more}</i>`;
}

/** A finding on one line, as HTML. */
export function headline(finding: Finding, web: WebSource | undefined): string {
  const { level, line, message, rule, legs } = finding;
  const url = permalink(web, finding);
  const place = line === undefined ? url && 'File' : `Line ${line}`;
  const parts = [
    LEVEL_MARKS[level],
    place && `${htmlLink(place, url)} ·`,
    htmlText(truncate(firstLine(message), MAX_SENTENCE)),
    rule && `· ${htmlCode(truncate(rule, MAX_NAME))}`,
    legs?.length && describeLegs(legs),
  ];
  return parts.filter(Boolean).join(' ');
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

export function plainEntry(line: string): string {
  // The space stands in for the triangle of a folded entry, so that both kinds line up.
  return `<p>&emsp;${line}</p>\n\n`;
}

/** The headline with the rest, up to `maxBytes` of it, folded below. */
export function foldedEntry(line: string, finding: Finding, maxBytes: number): string {
  const text = foldedText(finding, maxBytes);
  if (text === '') return plainEntry(line);
  const fitted = truncateBytes(text, maxBytes);
  return `<details><summary>${line}</summary>\n\n${fence(fitted === text ? text : fitted + SHORTENED)}\n\n</details>\n\n`;
}
