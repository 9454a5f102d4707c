import type { Secrets } from '../../common/secrets.js';
import type { GitHubApi } from '../../github/api.js';
import { readEvent } from '../../github/event.js';
import { ApiFault, explainFault } from '../../github/faults.js';
import type { Changes } from '../../model/changes.js';
import type { Log } from '../../model/log.js';
import type { Outcome, WebSource } from '../../model/outcome.js';
import type { Repository } from '../../model/repository.js';

export interface Publishing {
  outcome: Outcome;
  changes: Changes;
  repository: Repository;
  env: Record<string, string>;
  token?: string;
  /** For text that does not come from the outcome, such as lines of source. */
  secrets: Secrets;
  log: Log;
  web?: WebSource;
  /** Tells this step from others: job, name, working directory and `leg`. */
  identity: string;
  /** What the step runs and reads, which tells it from a step of the same job and `identity`. */
  step: string;
  /** The matrix values, such as "ubuntu-latest, stable". */
  leg?: string;
  signal: AbortSignal;
}

/** The one line that a failed feature leaves in the log. */
export function logFault({ env, log }: Publishing, consequence: string, permission: string, error: unknown): void {
  const { name, pullRequest } = readEvent(env);
  const isReadOnly = pullRequest?.fromFork === true && name !== 'pull_request_target';
  const isRefusal = error instanceof ApiFault && error.kind === 'refused';
  const hint = isRefusal && isReadOnly ? ' A pull request from a fork only gets a read-only token.' : '';
  log.info(`${consequence}: ${explainFault(error, permission)}.${hint}`);
}

/** A comment on a pull request, or on a line of its diff. */
export interface Comment {
  id: number;
  body: string;
  user: { login: string; type: string } | null;
}

/** Anyone can copy a marker. A person's comment is lintpin's only when the token is that person's. */
export async function ownComments<Marked extends Comment>(api: GitHubApi, marked: Marked[]): Promise<Marked[]> {
  const self = marked.some(({ user }) => user?.type !== 'Bot') ? await api.userLogin() : undefined;
  return marked.filter(({ user }) => user && (user.type === 'Bot' || user.login === self));
}
