import { tmpdir } from 'node:os';
import { NO_CHANGES } from '../common/constants.js';
import { InputError, messageOf } from '../common/errors.js';
import { readEvent } from '../github/event.js';
import type { Changes } from '../model/changes.js';
import type { Log } from '../model/log.js';
import type { Repository } from '../model/repository.js';
import { Git } from './git.js';
import { History } from './history.js';
import { stagedWork, workSince } from './local.js';
import { changesOnRunner } from './on-runner.js';
import { ScratchRepository } from './scratch.js';

/** Milliseconds from the start of the search. Fetching ends earlier, so that a stalled fetch leaves time for the API. */
const DEADLINES = { fetch: 20_000, api: 30_000 };

export interface ChangesRequest {
  repository: Repository;
  /** The process's environment, without the token. */
  env: Record<string, string>;
  token?: string;
  base?: string;
  staged?: boolean;
  onRunner: boolean;
  log: Log;
  deadlines?: typeof DEADLINES;
  /** Ends the search at once, with no diff. */
  signal?: AbortSignal;
}

/** Rejects only for a `base` that does not exist, off the runner. Every other fault becomes `whyNoDiff`. */
export async function findChanges(request: ChangesRequest): Promise<Changes> {
  const { repository, env, base, onRunner, signal = new AbortController().signal } = request;
  const git = onRunner ? Git.onRunner(repository.root, env, signal) : new Git(repository.root, env, signal);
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
  const { repository, env, token, base, log, deadlines = DEADLINES } = request;
  const event = readEvent(env);
  if (base === undefined && !event.start) return NO_CHANGES;

  // Node 20 may collect a timeout signal that only `AbortSignal.any` refers to, and it then never fires.
  const timers: NodeJS.Timeout[] = [];
  const within = (milliseconds: number) => {
    const controller = new AbortController();
    timers.push(setTimeout(controller.abort.bind(controller), milliseconds));
    return AbortSignal.any([signal, controller.signal]);
  };
  const scratch = new ScratchRepository(git, env.RUNNER_TEMP || tmpdir());
  process.on('exit', scratch.remove);
  const fetchSignal = within(deadlines.fetch);
  let opened: Promise<History> | undefined;
  const history = () => (opened ??= scratch.open().then((scratchGit) => new History(scratchGit, fetchSignal)));
  const access = { env, token, signal: within(deadlines.api), patience: deadlines.api - deadlines.fetch };
  try {
    return await changesOnRunner({ event, repository, git, history, access, log }, base);
  } finally {
    timers.forEach(clearTimeout);
    process.off('exit', scratch.remove);
    scratch.remove();
  }
}
