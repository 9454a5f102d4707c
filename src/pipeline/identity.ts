import { join, relative, sep } from 'node:path';
import type { Changes } from '../model/changes.js';
import type { Submodule, WebSource } from '../model/outcome.js';
import { headCommit, nestedRepositoryOf, originOf } from '../paths/root.js';
import type { Run } from './run.js';
import type { Session } from './session.js';

/** The job's matrix values, such as "ubuntu-latest, stable". Outside a matrix the input is `null`. */
export function legOf({ plan }: Session): string | undefined {
  const values = (data: unknown): string[] => {
    if (typeof data !== 'object') return [JSON.stringify(data).replace(/^"|"$/g, '')];
    return data === null ? [] : Object.values(data).flatMap(values);
  };
  const { matrix = 'null' } = plan.settings;
  try {
    return values(JSON.parse(matrix)).join(', ') || undefined;
  } catch {
    // Any other text names the leg as it is, unless it is an expression that nobody evaluated.
    return matrix.startsWith('${{') ? undefined : matrix;
  }
}

/** Tells this step from every other that reports on the commit, and is the same from run to run. */
export function identityOf({ session, checkRuns }: Run): string {
  const { plan, env } = session;
  const workflow = /([^/]+)\.ya?ml@/.exec(env.GITHUB_WORKFLOW_REF ?? '')?.[1];
  const own = plan.configFile ?? plan.checks[0]?.directory ?? plan.workspace;
  const folder = relative(plan.workspace, own).replaceAll(sep, '/');
  const title =
    plan.configFile === undefined
      ? [plan.settings.name ?? checkRuns.map(({ name }) => name).join()]
      : [plan.settings.name, plan.settings.checks.join()];
  return [workflow, env.GITHUB_JOB, ...title, folder, legOf(session)].filter(Boolean).join('/');
}

/** What a step runs and reads. */
export function stepOf({ plan }: Session): string {
  return JSON.stringify(plan.checks.map(({ commands, settings }) => [commands, settings['input-file']]));
}

export function webSourceOf({ env, repository: { root } }: Session, { reported }: Changes): WebSource | undefined {
  const commit = reported?.commit ?? headCommit(root) ?? env.GITHUB_SHA;
  if (!env.GITHUB_REPOSITORY || !commit) return undefined;
  const server = env.GITHUB_SERVER_URL ?? 'https://github.com';
  const submoduleOf = (path: string): Submodule | undefined => {
    const folder = nestedRepositoryOf(root, path);
    if (folder === undefined) return undefined;
    const [origin, own] = [originOf(join(root, folder)), headCommit(join(root, folder))];
    const isOnServer = origin && URL.canParse(server) && new URL(server).hostname === origin.host;
    return { folder, web: isOnServer && own ? { repositoryUrl: `${server}/${origin.slug}`, commit: own } : undefined };
  };
  return { repositoryUrl: `${server}/${env.GITHUB_REPOSITORY}`, commit, submoduleOf };
}
