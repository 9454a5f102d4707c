import { InputError, messageOf } from '../common/errors.js';
import { readEvent } from '../github/event.js';
import { NO_CHANGES, type Changes } from '../model/changes.js';
import type { Log } from '../model/log.js';
import type { Repository } from '../model/repository.js';
import { Git } from './git.js';
import { History } from './history.js';
import { stagedWork, workSince } from './local.js';
import { changesOnRunner } from './on-runner.js';

const DEFAULT_TIME_LIMIT = 30_000;
/** Fetching gets this much of the time, so that a stalled one leaves some for the API. */
const FETCH_SHARE = 2 / 3;

export interface ChangesRequest {
  repository: Repository;
  /** The process's environment, without the token. */
  env: Record<string, string>;
  token?: string;
  base?: string;
  staged?: boolean;
  onRunner: boolean;
  log: Log;
  /** Milliseconds for all fetches and API requests together. */
  timeLimit?: number;
  /** Ends the search at once, with no diff. */
  signal?: AbortSignal;
}

/** Rejects only for a `base` that does not exist, off the runner. Every other fault becomes `whyNoDiff`. */
export async function findChanges(request: ChangesRequest): Promise<Changes> {
  const { repository, env, base, onRunner, signal = new AbortController().signal } = request;
  // In a container job the checkout belongs to another user, and git would refuse to read it.
  const git = new Git(repository.root, env, signal, onRunner ? [`safe.directory=${repository.root}`] : []);
  try {
    if (request.staged) return { ...NO_CHANGES, diff: await stagedWork(git, base) };
    if (onRunner) return await searchOnRunner(request, git, signal);
    return base === undefined ? NO_CHANGES : { ...NO_CHANGES, diff: await workSince(git, base) };
  } catch (error) {
    if (error instanceof InputError && !onRunner) throw error;
    return { ...NO_CHANGES, whyNoDiff: messageOf(error) };
  }
}

async function searchOnRunner(request: ChangesRequest, git: Git, signal: AbortSignal): Promise<Changes> {
  const { repository, env, token, base, log, timeLimit = DEFAULT_TIME_LIMIT } = request;
  const event = readEvent(env);
  if (base === undefined && !event.start) return NO_CHANGES;

  // Node 20 may collect a timeout signal that only `AbortSignal.any` refers to, and it then never fires.
  const timers: NodeJS.Timeout[] = [];
  const within = (milliseconds: number) => {
    const controller = new AbortController();
    timers.push(setTimeout(controller.abort.bind(controller), milliseconds));
    return AbortSignal.any([signal, controller.signal]);
  };
  const history = new History(git, within(timeLimit * FETCH_SHARE));
  const access = { env, token, signal: within(timeLimit), patience: timeLimit * (1 - FETCH_SHARE) };
  try {
    return await changesOnRunner({ event, repository, git, history, access, log }, base);
  } finally {
    timers.forEach(clearTimeout);
  }
}
