import { NO_CHANGES } from '../common/constants.js';
import { InputError } from '../common/errors.js';
import { GitHubApi, type Access } from '../github/api.js';
import { isCommitId, type TriggeringRun } from '../github/event.js';
import { ApiFault, explainFault } from '../github/faults.js';
import { compareCommits, type FileList } from '../github/files.js';
import type { Changes, PullRequest } from '../model/changes.js';
import type { Place } from '../model/finding.js';
import type { ReportOrigin } from '../model/outcome.js';
import { filesOfPullRequest, gapIn, treeDiffOf } from './from-api.js';

interface PullRequestData {
  head: { sha: string; ref?: string; repo?: { full_name: string } | null };
  base?: { sha: string };
}

/**
 * The change that the reports of a triggering run are about. A fork wrote them, so each claim is checked against the
 * event or the API, and a false one is an `InputError`.
 */
export async function changesOfReports(
  origins: readonly ReportOrigin[],
  trigger: TriggeringRun,
  access: Access,
): Promise<Changes> {
  const { head } = trigger;
  const [{ commit = head, pullRequest: claim } = {}] = origins;
  for (const origin of origins) {
    if (![origin.commit, origin.pullRequest?.head].every((id = head) => isCommitId(id))) {
      throw refusal('names a commit by something other than its full id');
    }
    const named = origin.pullRequest?.head ?? origin.commit ?? head;
    if (named !== head) throw refusal(`is about the commit ${named}, but the triggering run was for ${head}`);
    if ((origin.commit ?? head) !== commit || origin.pullRequest?.number !== claim?.number) {
      throw refusal('does not agree with another report on its commit or pull request');
    }
  }
  if (!claim) return { ...NO_CHANGES, reported: { commit } };

  try {
    const api = await GitHubApi.connect(access);
    const pullRequest = await confirmPullRequest(api, claim.number, trigger);
    const merge = commit === head ? { files: [] } : await confirmMerge(api, commit, head, pullRequest);
    const mergeDiff = treeDiffOf(merge.files);
    const listed = new Set(merge.files.map(({ filename }) => filename));
    // A file that a cut list lacks may have moved lines, so only its name is certain.
    const isUnsure = (path = '') => merge.cutAt !== undefined && !listed.has(path);
    const toHead = (place: Place) => (isUnsure(place.path) ? { path: place.path } : mergeDiff.back(place));
    const own = pullRequest && (await filesOfPullRequest(api, pullRequest));
    const whyNoDiff = own ? (gapIn(own) ?? gapIn(merge)) : 'the pull request has a newer commit';
    const diff = own && whyNoDiff === undefined ? treeDiffOf(own.files).asDiff(mergeDiff) : undefined;
    return { diff, whyNoDiff, toHead, reported: { commit, pullRequest } };
  } catch (error) {
    if (!(error instanceof ApiFault)) throw error;
    const whyUnconfirmed = `the report's pull request could not be confirmed: ${explainFault(error, 'pull-requests: read')}`;
    return { ...NO_CHANGES, reported: { commit, whyUnconfirmed } };
  }
}

function refusal(claim: string): InputError {
  return new InputError(
    `input-file: a report ${claim}, so nothing is published. Read only the artifacts of the run that triggered this one.`,
  );
}

function unlessMissing(error: unknown): undefined {
  if (error instanceof ApiFault && error.kind === 'not-found') return undefined;
  throw error;
}

/** Undefined when it is the run's pull request, but has moved on since. */
async function confirmPullRequest(api: GitHubApi, number: number, trigger: TriggeringRun) {
  const data = await api.get<PullRequestData>(`/pulls/${number}`).catch(unlessMissing);
  // Anyone can push another's commit to a fork, so the commit alone does not prove whose pull request it is.
  const sources = [
    [data?.head.repo?.full_name, trigger.repository],
    [data?.head.ref, trigger.branch],
  ].filter((pair) => !pair.includes(undefined));
  const isSameSource = sources.every(([one, other]) => one === other);
  if (isSameSource && data?.head.sha === trigger.head) {
    return { number, head: trigger.head, base: data.base?.sha ?? trigger.head, fromFork: false };
  }
  if (isSameSource && sources.length === 2) return undefined;
  throw refusal(`names pull request ${number}, which is not that of the triggering run`);
}

/** The difference from the head to the test merge whose lines the reports have. */
async function confirmMerge(
  api: GitHubApi,
  commit: string,
  head: string,
  pullRequest?: PullRequest,
): Promise<FileList> {
  const merge = commit === pullRequest?.base ? undefined : await compareCommits(api, head, commit).catch(unlessMissing);
  if (merge && !merge.lacksBase) return merge;
  throw refusal(`is about the commit ${commit}, which is no merge of the triggering run's ${head}`);
}
