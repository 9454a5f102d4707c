import { createHash } from 'node:crypto';
import { describePlace } from '../../common/findings.js';
import { firstLine, plural, truncate } from '../../common/text.js';
import { GitHubApi } from '../../github/api.js';
import { uniqueInJob } from '../../github/step-names.js';
import type { Finding } from '../../model/finding.js';
import { codeSpan, fileUrl, inlineText, lineAnchor, link } from '../markdown.js';
import { LEVEL_MARKS } from '../summary/marks.js';
import { verdictHeading } from '../summary/overview.js';
import { logFault, ownComments, type Comment, type Publishing } from './publishing.js';
import { pullRequestOf } from './target.js';

const MAX_FINDINGS = 10;
const MAX_TEXT_LENGTH = 200;

/** Keeps one comment for this step on the pull request. Never throws. */
export async function publishComment(publishing: Publishing): Promise<undefined> {
  const { outcome, env, identity, step, log } = publishing;
  try {
    const { number, head } = await pullRequestOf(publishing);
    const api = await GitHubApi.connect(publishing);
    const key = createHash('sha256')
      .update(uniqueInJob(env, 'comment', identity, step))
      .digest('hex');
    const marker = `<!-- lintpin comment ${key.slice(0, 16)} -->`;
    const findOwn = async () => {
      const comments = await api.list<Comment>(`/issues/${number}/comments`);
      return (
        await ownComments(
          api,
          comments.filter(({ body }) => body.startsWith(marker)),
        )
      )[0];
    };

    const posted = await findOwn();
    if (!posted && outcome.passed && outcome.findings.length === 0) return;
    const now = await api.get<{ head: { sha: string } }>(`/pulls/${number}`);
    if (now.head.sha !== head) throw new Error('the pull request has a newer commit');
    const body = `${marker}\n${bodyOf(publishing, head)}`;
    if (!posted) await api.write('POST', `/issues/${number}/comments`, { body }, findOwn);
    else if (posted.body !== body) await api.write('PATCH', `/issues/comments/${posted.id}`, { body });
    log.info(`${posted ? 'Updated the' : 'Posted a'} comment on pull request ${number}.`);
  } catch (error) {
    logFault(publishing, 'No comment was posted', 'pull-requests: write', error);
  }
}

function short(text: string): string {
  return truncate(firstLine(text), MAX_TEXT_LENGTH);
}

function bodyOf(publishing: Publishing, head: string): string {
  const { outcome, leg, web, env } = publishing;
  const listed = outcome.findings.toSorted((a, b) => Number(b.blocking) - Number(a.blocking)).slice(0, MAX_FINDINGS);
  const rest = outcome.findings.length - listed.length;
  const reasons = outcome.checks.flatMap(({ name, status, reason }) =>
    status === 'failed' && listed.length === 0 ? `- ${inlineText(short(`${name}: ${reason ?? 'failed'}`))}` : [],
  );
  const repositoryUrl = web?.repositoryUrl ?? `${env.GITHUB_SERVER_URL ?? ''}/${env.GITHUB_REPOSITORY ?? ''}`;
  const run = link('the run', `${repositoryUrl}/actions${env.GITHUB_RUN_ID ? `/runs/${env.GITHUB_RUN_ID}` : ''}`);
  const footer = [`Commit ${codeSpan(head.slice(0, 7))}`, leg && inlineText(short(leg)), `See ${run}`];
  return [
    `#${verdictHeading(outcome).trim()}`,
    [...listed.map((finding) => lineOf(finding, publishing)), ...reasons.slice(0, MAX_FINDINGS)].join('\n'),
    rest > 0 && `And ${plural(rest, 'more finding')}.`,
    `<sub>${footer.filter(Boolean).join(' · ')}</sub>`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

/** A rule's link is left out: one that led to an issue would show up there as a mention. */
function lineOf(finding: Finding, { web }: Publishing): string {
  const { level, path, line, endLine, rule, message } = finding;
  const file = web && path !== undefined ? fileUrl(web, path, line !== undefined) : undefined;
  const url = file && line !== undefined ? file + lineAnchor(line, endLine) : file;
  const place = path !== undefined && link(codeSpan(short(describePlace({ path, line }))), url);
  const parts = [place, inlineText(short(message)), rule && codeSpan(short(rule))];
  return `- ${LEVEL_MARKS[level]} ${parts.filter(Boolean).join(' · ')}`;
}
