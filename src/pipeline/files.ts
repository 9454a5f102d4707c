import { resolve } from 'node:path';
import { messageOf } from '../common/errors.js';
import { VERSION } from '../common/version.js';
import { renderJson } from '../outputs/json.js';
import { writeWhole } from '../outputs/write-file.js';
import { identityOf } from './identity.js';
import type { Run } from './run.js';

type FileSetting = 'sarif-file' | 'json-file' | 'locations-file';

export interface WrittenFiles {
  written: Set<FileSetting>;
  /** One message for each file that could not be written. */
  faults: string[];
  /** Made when a file or an upload asks for it. */
  sarif?: string;
}

/** Writes the files that the settings ask for. One that fails does not stop the others. */
export async function writeFiles(run: Run): Promise<WrittenFiles> {
  const { session, outcome } = run;
  const { plan, repository } = session;
  const { settings } = plan;
  const result: WrittenFiles = { written: new Set(), faults: [] };
  const write = async (setting: FileSetting, render: () => Promise<Iterable<string>>) => {
    const name = settings[setting];
    if (name === undefined) return;
    try {
      writeWhole(resolve(plan.workspace, name), `${setting}: ${name}`, await render());
      result.written.add(setting);
    } catch (error) {
      result.faults.push(messageOf(error));
    }
  };

  await write('json-file', () => Promise.resolve(renderJson(outcome)));
  if (settings['sarif-file'] !== undefined || settings['upload-sarif']) {
    const { renderSarif } = await import('../outputs/sarif/index.js');
    const category = settings['sarif-category'] ?? identityOf(run);
    const { text, notes } = renderSarif(outcome, { repository, category, version: VERSION });
    outcome.notes.push(...notes);
    result.sarif = text;
    await write('sarif-file', () => Promise.resolve([text]));
  }
  await write('locations-file', async () => {
    const { renderLocations } = await import('../outputs/locations.js');
    const file = resolve(plan.workspace, settings['locations-file'] ?? '');
    return renderLocations(outcome, { format: settings['locations-format'], repository, file });
  });
  return result;
}
