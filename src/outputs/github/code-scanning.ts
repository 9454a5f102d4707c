import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { field } from '../../common/data.js';
import { truncate } from '../../common/text.js';
import { GitHubApi } from '../../github/api.js';
import { ApiFault } from '../../github/faults.js';
import { logFault, type Publishing } from './publishing.js';
import { targetOf } from './target.js';

const MAX_GZIPPED_BYTES = 10_000_000;
const UPLOAD_TIMEOUT = 60_000;
/** Milliseconds before each look at the upload's state. */
const POLL_WAITS = [200, 800, 2000, 4000, 8000, 15_000, 30_000];
const MAX_ERRORS_LENGTH = 2000;
const PERMISSION = 'security-events: write';

interface Processing {
  processing_status: 'pending' | 'complete' | 'failed';
  errors?: string[] | null;
}

/** Never throws. */
export async function uploadSarif(publishing: Publishing, sarifText: string): Promise<void> {
  let consequence = 'SARIF was not uploaded';
  try {
    const broken = publishing.outcome.checks.find((check) => check.coverage === 'broken');
    if (broken) throw new Error(`${broken.name} did not finish, and the upload would close alerts that still hold`);
    // GitHub refuses a file without runs.
    if (field(JSON.parse(sarifText), 'runs', 'length') === 0) throw new Error('no check looked at all of the code');
    // Alerts belong to a ref, so a commit that is filed under the wrong one would open and close that ref's alerts.
    const { analysed } = await targetOf(publishing);
    if (!analysed) {
      const ref = publishing.env.GITHUB_REF ?? 'any known ref';
      throw new Error(`the commit that was checked is not that of ${ref}. Use sarif-file and the upload-sarif action`);
    }
    const api = await GitHubApi.connect({ ...publishing, timeout: UPLOAD_TIMEOUT });
    const gzipped = await promisify(gzip)(api.hideToken(sarifText));
    if (gzipped.length > MAX_GZIPPED_BYTES) {
      throw new Error('it is over the limit of 10 MB gzipped. Narrow it with ignore or min-level');
    }
    // A repeat does no harm: it replaces the analysis with itself.
    const body = { commit_sha: analysed.commit, ref: analysed.ref, sarif: gzipped.toString('base64') };
    const { id } = await api.write<{ id: string }>('POST', '/code-scanning/sarifs', body);

    consequence = 'SARIF was uploaded, but its result is not known';
    publishing.log.info(describe(await awaitProcessing(api, id), analysed.ref));
  } catch (error) {
    logFault(publishing, consequence, PERMISSION, error);
  }
}

async function awaitProcessing(api: GitHubApi, id: string): Promise<Processing> {
  for (const wait of POLL_WAITS) {
    await api.pause(wait);
    try {
      const state = await api.get<Processing>(`/code-scanning/sarifs/${encodeURIComponent(id)}`);
      if (state.processing_status !== 'pending') return state;
    } catch (error) {
      // A new upload may be unknown for a moment.
      if (!(error instanceof ApiFault) || error.status !== 404) throw error;
    }
  }
  return { processing_status: 'pending' };
}

function describe({ processing_status: status, errors }: Processing, ref: string): string {
  if (status === 'complete') return `Code scanning accepted the SARIF for ${ref}.`;
  if (status === 'pending') return `SARIF was uploaded for ${ref}, and code scanning is still processing it.`;
  const reasons = (errors ?? []).join('; ').replace(/\s+/g, ' ') || 'it gave no reason';
  return `Code scanning could not process the SARIF: ${truncate(reasons, MAX_ERRORS_LENGTH)}`;
}
