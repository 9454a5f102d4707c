import type { Place } from './finding.js';
import type { Nearness } from './outcome.js';

/** The whole change under review, in the paths and lines of the files on disk. */
export interface Diff {
  /** Every added, changed or deleted file; both names of a renamed one. */
  readonly paths: readonly string[];
  /** The commit that the change starts from. Absent when only the API knows the diff. */
  readonly start?: string;
  readonly nearness: (place: Place) => Nearness;
}

export interface PullRequest {
  number: number;
  head: string;
  base: string;
  fromFork: boolean;
}

/** What the saved reports of a triggering run are about. The files on disk, if there are any, are not theirs. */
export interface Reported {
  /** The commit whose lines the findings have. */
  commit: string;
  /** Set when the API has confirmed it, and it has no newer commit. */
  pullRequest?: PullRequest;
  /** Why the API could not be asked, as a phrase. Nothing may be published then. */
  whyUnconfirmed?: string;
}

export interface Changes {
  /** Absent unless it is known whole. */
  readonly diff?: Diff;
  /** Why there is no diff, as a phrase, when one was to be expected. */
  readonly whyNoDiff?: string;
  /** The same place in the commit that GitHub annotates. What that commit lacks (the lines, the file) is left out. */
  readonly toHead: (place: Place) => Place;
  readonly reported?: Reported;
}
