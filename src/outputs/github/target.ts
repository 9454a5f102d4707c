import { identifyCheckout } from '../../changes/checkout.js';
import { Git } from '../../changes/git.js';
import { readEvent } from '../../github/event.js';
import type { PullRequest } from '../../model/changes.js';
import type { Place } from '../../model/finding.js';
import type { Publishing } from './publishing.js';

/** Where on GitHub a run's results belong. */
export interface Target {
  /** The commit that gets the check run. */
  commit: string;
  /** The same place in that commit. */
  locate: (place: Place) => Place;
  /** Set when that commit is the head of the event's pull request. */
  pullRequest?: PullRequest;
  /** The commit whose lines the findings have, and its ref. Absent when no ref is known to lead to it. */
  analysed?: { commit: string; ref: string };
}

/** These run on the default branch, whichever commit they are about. */
const EVENTS_ABOUT_OTHER_CODE = ['pull_request_target', 'workflow_run'];

/** Throws, with a phrase for the log, when it is not known which commit was checked. */
export async function targetOf({ env, repository, outcome, changes, signal }: Publishing): Promise<Target> {
  const event = readEvent(env);
  const { name, sha, ref, head, pullRequest } = event;
  const { reported } = changes;
  if (reported?.whyUnconfirmed !== undefined) throw new Error(reported.whyUnconfirmed);
  if (reported && head !== undefined)
    return { commit: head, locate: changes.toHead, pullRequest: reported.pullRequest };

  const checkout = await identifyCheckout(Git.onRunner(repository.root, env, signal), event);
  const isAboutOtherCode = EVENTS_ABOUT_OTHER_CODE.includes(name) && head !== sha;
  const onlyReads = outcome.checks.every(({ command }) => command === undefined);
  const ours = checkout?.relation === 'other' ? [checkout.commit] : [checkout?.commit, sha, head];
  const foreign = outcome.checks.find(
    ({ origin }) =>
      origin?.commit !== undefined &&
      !ours.includes(origin.commit) &&
      !ours.includes(origin.pullRequest?.head ?? origin.commit),
  );
  if (foreign) throw new Error(`the report of ${foreign.name} is about another commit`);

  if (checkout?.relation === 'other') {
    if (name === 'workflow_run' && onlyReads) {
      throw new Error(
        'the input files may be about the checkout or about the commit of the triggering run. ' +
          'Check out that commit, or none',
      );
    }
    const { commit } = checkout;
    return { commit, locate: (place) => place, analysed: commit === sha && ref ? { commit, ref } : undefined };
  }
  if (head === undefined) throw new Error('GITHUB_SHA is not set');
  if (!checkout && isAboutOtherCode && !onlyReads && !changes.diff) {
    throw new Error('there is no git checkout, so it is not known which commit was checked');
  }

  const commit = checkout?.commit ?? (isAboutOtherCode ? undefined : sha);
  let analysedRef = commit === sha ? ref : undefined;
  if (pullRequest && checkout && checkout.relation !== 'local') {
    analysedRef = `refs/pull/${pullRequest.number}/${checkout.relation}`;
  }
  const analysed = commit !== undefined && analysedRef ? { commit, ref: analysedRef } : undefined;
  return { commit: head, locate: changes.toHead, pullRequest, analysed };
}

/** Throws unless the code that was checked is that of the event's pull request. */
export async function pullRequestOf(publishing: Publishing): Promise<PullRequest> {
  const { env, changes, outcome } = publishing;
  const isClaimed = changes.reported && outcome.checks.some(({ origin }) => origin?.pullRequest);
  if (!readEvent(env).pullRequest && !isClaimed) throw new Error('this run is not for a pull request');
  const { pullRequest } = await targetOf(publishing);
  if (pullRequest) return pullRequest;
  throw new Error(
    isClaimed
      ? 'the pull request has a newer commit'
      : "the checkout is not the pull request's code that this run was started for",
  );
}
