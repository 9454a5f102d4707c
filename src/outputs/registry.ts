import { resolve } from 'node:path';
import type { Settings } from '../settings/declaration.js';
import type { Plan } from '../settings/plan.js';
import type { ApiOutput, FileOutput, Output, StepOutput } from './output.js';

/** Every output, in the order of delivery. */
export const OUTPUT_REGISTRY: readonly Output[] = [
  { kind: 'file', setting: 'json-file', load: async () => (await import('./json.js')).renderJson },
  { kind: 'file', setting: 'sarif-file', load: async () => (await import('./sarif/output.js')).renderSarifFile },
  { kind: 'file', setting: 'patch-file', load: async () => (await import('./fixes/patch.js')).renderPatch },
  { kind: 'file', setting: 'locations-file', load: async () => (await import('./locations.js')).renderLocations },
  { kind: 'api', setting: 'review', load: async () => (await import('./github/review.js')).publishReview },
  { kind: 'api', setting: 'check-run', load: async () => (await import('./github/check-run.js')).publishCheckRun },
  { kind: 'api', setting: 'comment', load: async () => (await import('./github/comment.js')).publishComment },
  { kind: 'api', setting: 'upload-sarif', load: async () => (await import('./sarif/output.js')).publishSarif },
  { kind: 'step', setting: 'summary', load: async () => (await import('./job-summary.js')).showSummary },
  { kind: 'step', load: async () => (await import('./annotations.js')).showAnnotations },
  { kind: 'step', load: async () => (await import('./closing-log.js')).showClosingLines },
];

export const FILE_SETTINGS = OUTPUT_REGISTRY.flatMap((output) => (output.kind === 'file' ? output.setting : []));
export const API_SETTINGS = OUTPUT_REGISTRY.flatMap((output) => (output.kind === 'api' ? output.setting : []));

function enabledOutputs(settings: Settings): Output[] {
  return OUTPUT_REGISTRY.filter(({ setting }) => setting === undefined || settings[setting]);
}

/** The enabled outputs that leave the step, in a file or through the API. */
export function externalOutputs(settings: Settings): (FileOutput | ApiOutput)[] {
  return enabledOutputs(settings).filter((output) => output.kind !== 'step');
}

export function stepOutputs(settings: Settings): StepOutput[] {
  return enabledOutputs(settings).filter((output) => output.kind === 'step');
}

/** The absolute paths of the files that a run writes. */
export function outputFiles({ settings, workspace }: Plan): string[] {
  return FILE_SETTINGS.flatMap((setting) => settings[setting] ?? []).map((name) => resolve(workspace, name));
}
