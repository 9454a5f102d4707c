import { join, relative, resolve, sep } from 'node:path';
import { messageOf } from '../common/errors.js';
import type { Changes } from '../model/changes.js';
import type { Finding } from '../model/finding.js';
import type { Submodule, WebSource } from '../model/outcome.js';
import type { OutputContext } from '../outputs/output.js';
import { Redaction } from '../outputs/redact.js';
import { externalOutputs } from '../outputs/registry.js';
import { writeWhole } from '../outputs/write-file.js';
import { headCommit, nestedRepositoryOf, originOf } from '../paths/root.js';
import type { SettingName } from '../settings/declaration.js';
import type { Run } from './run.js';
import type { Session } from './session.js';

export interface Delivery {
  /** What the outputs were given. Its outcome is redacted, and has the notes that they added. */
  context: OutputContext;
  /** The settings whose files were written. */
  written: Set<SettingName>;
  /** One message for each file that could not be written. */
  faults: string[];
  /** The kept findings that GitHub does not show yet, redacted and ranked. */
  unshown: Finding[];
}

/** Redacts the outcome and hands it to each file and API output that is on. One that fails does not stop the others. */
export async function deliver(run: Run): Promise<Delivery> {
  const { plan, host, secrets, leftToRunner } = run.session;
  const redaction = new Redaction(secrets);
  const context = await contextOf(run, redaction);
  const written = new Set<SettingName>();
  const faults: string[] = [];
  let unshown = run.outcome.findings.filter((finding) => !leftToRunner.has(finding)).map(redaction.finding);

  for (const output of externalOutputs(plan.settings)) {
    if (output.kind === 'file') {
      const name = plan.settings[output.setting] ?? '';
      const file = resolve(plan.workspace, name);
      try {
        const render = await output.load();
        writeWhole(file, `${output.setting}: ${name}`, await render(context, file));
        written.add(output.setting);
      } catch (error) {
        faults.push(messageOf(error));
      }
    } else if (host.runner && !host.signal.aborted) {
      const publish = await output.load();
      const shown = await publish(context, unshown);
      unshown = unshown.filter((finding) => !shown?.has(finding));
    }
  }
  // The terminal shows the run's own outcome, and must tell what a file left out too.
  run.outcome.notes.push(...context.outcome.notes.slice(run.outcome.notes.length));
  return { context, written, faults, unshown };
}

async function contextOf(run: Run, redaction: Redaction): Promise<OutputContext> {
  const { session } = run;
  const { plan, host, repository, env } = session;
  const leg = legOf(session);
  return {
    outcome: redaction.outcome(run.outcome),
    unredacted: run.outcome,
    secrets: session.secrets,
    settings: plan.settings,
    repository,
    changes: await session.changes,
    env,
    token: plan.settings['github-token'],
    log: host.log,
    signal: host.signal,
    web: webSourceOf(session, await session.changes),
    identity: redaction.text(identityOf(run)),
    step: stepOf(session),
    leg: leg && redaction.text(leg),
  };
}

/** The job's matrix values, such as "ubuntu-latest, stable". Outside a matrix the input is `null`. */
function legOf({ plan }: Session): string | undefined {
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
function identityOf({ session, checkRuns }: Run): string {
  const { plan, env } = session;
  const workflow = /([^/]+)\.ya?ml@/.exec(env.GITHUB_WORKFLOW_REF ?? '')?.[1];
  const own = plan.configFile ?? plan.checks[0]?.directory ?? plan.workspace;
  const folder = relative(plan.workspace, own).replaceAll(sep, '/');
  const title =
    plan.configFile === undefined && plan.introduction === undefined
      ? [plan.settings.name ?? checkRuns.map(({ name }) => name).join()]
      : [plan.settings.name, plan.settings.checks.join()];
  return [workflow, env.GITHUB_JOB, ...title, folder, legOf(session)].filter(Boolean).join('/');
}

/** What a step runs and reads. */
function stepOf({ plan }: Session): string {
  return JSON.stringify(plan.checks.map(({ commands, settings }) => [commands, settings['input-file']]));
}

function webSourceOf({ env, repository: { root } }: Session, { reported }: Changes): WebSource | undefined {
  const commit = reported?.commit ?? headCommit(root) ?? env.GITHUB_SHA;
  if (!env.GITHUB_REPOSITORY || !commit) return undefined;
  const server = env.GITHUB_SERVER_URL ?? 'https://github.com';
  const findSubmodule = (path: string): Submodule | undefined => {
    const folder = nestedRepositoryOf(root, path);
    if (folder === undefined) return undefined;
    const [origin, own] = [originOf(join(root, folder)), headCommit(join(root, folder))];
    const isOnServer = origin && URL.canParse(server) && new URL(server).hostname === origin.host;
    return { folder, web: isOnServer && own ? { repositoryUrl: `${server}/${origin.slug}`, commit: own } : undefined };
  };
  const known = new Map<string, Submodule | undefined>();
  const submoduleOf = (path: string) => {
    if (!known.has(path)) known.set(path, findSubmodule(path));
    return known.get(path);
  };
  return { repositoryUrl: `${server}/${env.GITHUB_REPOSITORY}`, commit, submoduleOf };
}
