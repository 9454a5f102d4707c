import { randomUUID } from 'node:crypto';
import { describeResult } from '../../common/findings.js';
import { testsOfRun } from '../../common/test-counts.js';
import { plural, stripEscapes, truncate, truncateBytes } from '../../common/text.js';
import { GitHubApi } from '../../github/api.js';
import { uniqueInJob } from '../../github/step-names.js';
import type { Finding, Place } from '../../model/finding.js';
import { annotationMessage } from '../annotation-text.js';
import { toAnnotation } from '../annotations.js';
import { renderSummary } from '../summary/index.js';
import { logFault, type Publishing } from './publishing.js';
import { targetOf } from './target.js';

const ANNOTATIONS_PER_REQUEST = 50;
/** GitHub lets a token create content 80 times a minute, and the job's other steps need some of that. */
const MAX_WRITES = 60;
const MAX_SUMMARY_BYTES = 65_535;
const MAX_MESSAGE_BYTES = 64_000;
const MAX_NAME_LENGTH = 120;

const ANNOTATION_LEVELS = { error: 'failure', warning: 'warning', notice: 'notice' } as const;

interface CheckRun {
  id: number;
  external_id: string | null;
  output: { annotations_count: number };
}

interface Verdict {
  name: string;
  commit: string;
  passed: boolean;
}

/** Returns the findings that GitHub now shows. Never throws. */
export async function publishCheckRun(
  publishing: Publishing,
  findings: readonly Finding[],
): Promise<ReadonlySet<Finding>> {
  const { outcome, web, log } = publishing;
  const delivered = new Set<Finding>();
  let run: CheckRun | undefined;
  try {
    const api = await GitHubApi.connect({ ...publishing, maxWrites: MAX_WRITES });
    const { commit, locate } = await targetOf(publishing);
    const name = nameOf(publishing);
    const placed = findings.flatMap((finding) => {
      const place = locate(finding);
      // A line that the head lacks has no right place in a check run, where every annotation needs one.
      const isLost = place.path === undefined || (place.line === undefined && finding.line !== undefined);
      return isLost ? [] : [{ finding, place }];
    });
    const title = describeResult(outcome.findings, testsOfRun(outcome), outcome.comparison?.old);
    const notAnnotated = Math.max(0, placed.length - MAX_WRITES * ANNOTATIONS_PER_REQUEST);
    const summary = renderSummary(outcome, { web, notAnnotated, maxBytes: MAX_SUMMARY_BYTES });

    for (let sent = 0; !run || (sent < placed.length && api.writesLeft > 0); sent += ANNOTATIONS_PER_REQUEST) {
      const batch = placed.slice(sent, sent + ANNOTATIONS_PER_REQUEST);
      const output = { title, summary, annotations: batch.map(({ finding, place }) => annotationOf(finding, place)) };
      if (run) await append(api, run, output, sent);
      else run = await create(api, { name, commit, passed: outcome.passed }, output);
      for (const { finding } of batch) delivered.add(finding);
    }
    const leftOut = placed.length - delivered.size;
    const rest =
      leftOut > 0 ? ` It leaves out ${plural(leftOut, 'finding')}, to stay within ${MAX_WRITES} writes.` : '';
    log.info(`The check run "${name}" has ${plural(delivered.size, 'annotation')}.${rest}`);
  } catch (error) {
    const state = run ? `stopped after ${plural(delivered.size, 'annotation')}` : 'was not created';
    logFault(publishing, `The check run ${state}, so the log annotates instead`, 'checks: write', error);
  }
  return delivered;
}

function nameOf({ outcome, leg, env, step }: Publishing): string {
  const name = truncate(outcome.name, MAX_NAME_LENGTH);
  return uniqueInJob(env, 'check-run', leg ? `${name} (${truncate(leg, MAX_NAME_LENGTH)})` : name, step);
}

/** The run is complete from its first request on, so that no fault and no cancellation can leave it in progress. */
function create(api: GitHubApi, { name, commit, passed }: Verdict, output: object): Promise<CheckRun> {
  const id = randomUUID();
  const conclusion = passed ? 'success' : 'failure';
  const body = { name, head_sha: commit, external_id: id, status: 'completed', conclusion, output };
  return api.write('POST', '/check-runs', body, async () => {
    const query = { check_name: name, filter: 'all', per_page: 100 };
    const listing = await api.get<{ check_runs: CheckRun[] }>(`/commits/${commit}/check-runs`, query);
    return listing.check_runs.find((run) => run.external_id === id);
  });
}

async function append(api: GitHubApi, { id }: CheckRun, output: object, sentBefore: number): Promise<void> {
  await api.write('PATCH', `/check-runs/${id}`, { output }, async () => {
    const run = await api.get<CheckRun>(`/check-runs/${id}`);
    return run.output.annotations_count > sentBefore ? run : undefined;
  });
}

function annotationOf(finding: Finding, place: Place): object {
  const { title, startLine = 1, endLine = startLine, startColumn, endColumn } = toAnnotation(finding, place).properties;
  return {
    path: place.path,
    start_line: startLine,
    end_line: endLine,
    start_column: startColumn,
    end_column: endColumn ?? startColumn,
    annotation_level: ANNOTATION_LEVELS[finding.level],
    title,
    // A check run holds far longer messages than the log.
    message: truncateBytes(stripEscapes(annotationMessage(finding)), MAX_MESSAGE_BYTES),
  };
}
