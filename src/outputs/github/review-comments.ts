import { firstLine, plural, truncate } from '../../common/text.js';
import type { GitHubApi } from '../../github/api.js';
import { digest } from '../../github/step-names.js';
import type { Finding } from '../../model/finding.js';
import { codeSpan, fence, inlineText, link } from '../markdown.js';
import { ownComments, type Comment, type Publishing } from './publishing.js';
import type { Suggestion } from './suggestions.js';

const MAX_FINDINGS_NAMED = 5;
const MAX_TEXT_LENGTH = 300;
/** A link to one of these would show up there as a mention. */
const ISSUE_LINK = /\/(?:issues|pull|discussions)\/\d/i;
/** Only at the very start, where neither a tool's text nor a quotation can put it. */
const MARKER = /^<!-- lintpin (\w+) (\w+) -->/;

interface ReviewComment extends Comment {
  line?: number | null;
  in_reply_to_id?: number;
}

/** A suggestion that some lintpin step left on the pull request. */
export interface Posted {
  id: number;
  key: string;
  /** Its last line in the newest head. Absent once its lines have changed, when it can no longer be applied. */
  line?: number;
  byThisStep: boolean;
  hasReplies: boolean;
}

/** The same for the same change to the same text, wherever its lines have moved and whichever matrix leg found it. */
export function keyOf({ path, replaced, lines }: Suggestion, { outcome }: Publishing): string {
  return digest(outcome.name, path, replaced, lines);
}

export function commentOf(suggestion: Suggestion, publishing: Publishing) {
  const { path, first, last, lines, findings } = suggestion;
  const unnamed = findings.length - MAX_FINDINGS_NAMED;
  const paragraphs = [
    `<!-- lintpin ${digest(publishing.identity)} ${keyOf(suggestion, publishing)} -->`,
    ...new Set(findings.slice(0, MAX_FINDINGS_NAMED).map(headlineOf)),
    ...(unnamed > 0 ? [`And ${plural(unnamed, 'more finding')}.`] : []),
    fence(lines.join('\n'), 'suggestion'),
    `<sub>${inlineText(short(publishing.outcome.name))}</sub>`,
  ];
  const range = first < last && { start_line: first, start_side: 'RIGHT' };
  return { path, ...range, line: last, side: 'RIGHT', body: paragraphs.join('\n\n') };
}

function short(text: string): string {
  return truncate(firstLine(text), MAX_TEXT_LENGTH);
}

function headlineOf({ level, rule, tool, url, message }: Finding): string {
  const source = link(
    codeSpan(short(rule ?? tool)),
    url === short(url ?? '') && !ISSUE_LINK.test(url) ? url : undefined,
  );
  return `**${level}** ${source}: ${inlineText(short(message))}`;
}

export async function listPosted(api: GitHubApi, pullNumber: number, identity: string): Promise<Posted[]> {
  const comments = await api.list<ReviewComment>(`/pulls/${pullNumber}/comments`);
  const repliedTo = new Set(comments.map((comment) => comment.in_reply_to_id));
  const marked = comments.filter((comment) => !comment.in_reply_to_id && MARKER.test(comment.body));
  return (await ownComments(api, marked)).map(({ id, body, line }) => {
    const [, step, key = ''] = MARKER.exec(body) ?? [];
    return { id, key, line: line ?? undefined, byThisStep: step === digest(identity), hasReplies: repliedTo.has(id) };
  });
}
