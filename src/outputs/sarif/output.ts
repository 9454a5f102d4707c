import { VERSION } from '../../common/version.js';
import { uniqueInJob } from '../../github/step-names.js';
import type { OutputContext } from '../output.js';
import { renderSarif } from './index.js';

/** The file and the upload share one rendering, so that its notes are added once. */
const renderings = new WeakMap<OutputContext, string>();

function sarifOf(context: OutputContext): string {
  const known = renderings.get(context);
  if (known !== undefined) return known;
  const { outcome, repository, settings, env, identity, step } = context;
  const category = settings['sarif-category'] ?? uniqueInJob(env, 'sarif', identity, step);
  const { text, notes } = renderSarif(outcome, { repository, category, version: VERSION });
  outcome.notes.push(...notes);
  renderings.set(context, text);
  return text;
}

export function renderSarifFile(context: OutputContext): string[] {
  return [sarifOf(context)];
}

export async function publishSarif(context: OutputContext): Promise<undefined> {
  const { uploadSarif } = await import('../github/code-scanning.js');
  await uploadSarif(context, sarifOf(context));
}
