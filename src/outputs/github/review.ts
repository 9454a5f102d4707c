import { plural, truncate } from '../../common/text.js';
import { GitHubApi } from '../../github/api.js';
import { ApiFault } from '../../github/faults.js';
import { pullRequestFiles } from '../../github/files.js';
import { uniqueInJob } from '../../github/step-names.js';
import type { PullRequest } from '../../model/changes.js';
import type { Finding } from '../../model/finding.js';
import { inlineText } from '../markdown.js';
import { logFault, type Publishing } from './publishing.js';
import { commentOf, keyOf, listPosted, type Posted } from './review-comments.js';
import { planSuggestions, safeFixes, type Suggestion } from './suggestions.js';
import { pullRequestOf } from './target.js';

/** For one step on one pull request. Larger reviews run into GitHub's limits on creating content. */
const MAX_COMMENTS = 30;

/** Returns the findings that now have a suggestion on the pull request. Never throws. */
export async function publishReview(given: Publishing): Promise<ReadonlySet<Finding>> {
  const publishing = { ...given, identity: uniqueInJob(given.env, 'review', given.identity, given.step) };
  const { outcome, identity, log } = publishing;
  const suggested = new Set<Finding>();
  const record = (suggestions: Iterable<Suggestion>) => {
    for (const { findings } of suggestions) for (const finding of findings) suggested.add(finding);
  };
  let consequence = 'No review was posted, so fixes stay annotations';
  try {
    const pullRequest = await pullRequestOf(publishing);
    const api = await GitHubApi.connect(publishing);
    const fixable = outcome.findings.filter((finding) => safeFixes(finding).length > 0);
    const posted = await listPosted(api, pullRequest.number, identity);
    if (fixable.length === 0 && !posted.some((comment) => comment.byThisStep)) return suggested;

    const list = await pullRequestFiles(api, pullRequest);
    if (!list) throw new Error('the pull request has a newer commit');
    const suggestions = planSuggestions(fixable, list.files, publishing);
    const standing = matchPosted(suggestions, posted, publishing);
    record(standing.keys());

    const inUse = new Set(standing.values());
    const leftOver = posted.filter((comment) => comment.byThisStep && !inUse.has(comment));
    // Where people have discussed a suggestion, it is not made again after its lines change.
    const discussed = new Set(leftOver.filter((comment) => comment.hasReplies).map((comment) => comment.key));
    const fresh = suggestions.filter((one) => !standing.has(one) && !discussed.has(keyOf(one, publishing)));
    const toPost = fresh.slice(0, Math.max(0, MAX_COMMENTS - standing.size));
    if (toPost.length > 0) {
      await postReview(api, pullRequest, toPost, posted, publishing);
      record(toPost);
      const rest = fresh.length > toPost.length ? ` The other ${fresh.length - toPost.length} stay annotations.` : '';
      log.info(`Posted a review with ${plural(toPost.length, 'suggested change')}.${rest}`);
    }

    consequence = 'Stale suggestions were not removed';
    // After a partial run, a finding that is missing may only have gone unseen.
    if (outcome.checks.every((check) => check.coverage === 'whole')) {
      for (const comment of leftOver) if (!comment.hasReplies) await remove(api, comment);
    }
  } catch (error) {
    logFault(publishing, consequence, 'pull-requests: write', error);
  }
  return suggested;
}

/** Pairs suggestions with the comments that already make them. Like suggestions share a key, so lines go first. */
function matchPosted(suggestions: Suggestion[], posted: Posted[], publishing: Publishing): Map<Suggestion, Posted> {
  const pairs = new Map<Suggestion, Posted>();
  const free = new Set(posted.filter((comment) => comment.line !== undefined));
  const tests: ((comment: Posted, suggestion: Suggestion) => boolean)[] = [
    (comment, { last }) => comment.byThisStep && comment.line === last,
    (comment, { last }) => comment.line === last,
    (comment) => comment.byThisStep,
  ];
  for (const fits of tests) {
    for (const suggestion of suggestions.filter((one) => !pairs.has(one))) {
      const key = keyOf(suggestion, publishing);
      const comment = [...free].find((one) => one.key === key && fits(one, suggestion));
      if (!comment) continue;
      pairs.set(suggestion, comment);
      free.delete(comment);
    }
  }
  return pairs;
}

async function postReview(
  api: GitHubApi,
  { number, head }: PullRequest,
  suggestions: Suggestion[],
  postedBefore: Posted[],
  publishing: Publishing,
): Promise<void> {
  const review = {
    commit_id: head,
    event: 'COMMENT',
    body: `${inlineText(truncate(publishing.outcome.name, 200))}: ${plural(suggestions.length, 'suggested change')}.`,
    comments: suggestions.map((suggestion) => commentOf(suggestion, publishing)),
  };
  const known = new Set(postedBefore.map((comment) => comment.id));
  await api.write('POST', `/pulls/${number}/reviews`, review, async () => {
    const posted = await listPosted(api, number, publishing.identity);
    return posted.find((comment) => comment.byThisStep && !known.has(comment.id));
  });
}

async function remove(api: GitHubApi, { id }: Posted): Promise<void> {
  try {
    await api.write('DELETE', `/pulls/comments/${id}`);
  } catch (error) {
    const isGone = error instanceof ApiFault && error.status === 404;
    if (!isGone) throw error;
  }
}
