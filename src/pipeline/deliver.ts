import { resolve } from 'node:path';
import { messageOf } from '../common/errors.js';
import type { Finding } from '../model/finding.js';
import type { OutputContext } from '../outputs/output.js';
import { Redaction } from '../outputs/redact.js';
import { enabledOutputs } from '../outputs/registry.js';
import { writeWhole } from '../outputs/write-file.js';
import type { SettingName } from '../settings/declaration.js';
import { identityOf, legOf, stepOf, webSourceOf } from './identity.js';
import type { Run } from './run.js';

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

/** Redacts the outcome and hands it to each output that the settings turn on. One that fails does not stop the others. */
export async function deliver(run: Run): Promise<Delivery> {
  const { plan, host, secrets, leftToRunner } = run.session;
  const redaction = new Redaction(secrets);
  const context = await contextOf(run, redaction);
  const written = new Set<SettingName>();
  const faults: string[] = [];
  let unshown = run.outcome.findings.filter((finding) => !leftToRunner.has(finding)).map(redaction.finding);

  for (const output of enabledOutputs(plan.settings)) {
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
