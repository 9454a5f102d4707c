export { publishCheckRun } from './check-run.js';
export { uploadSarif } from './code-scanning.js';
export type { Publishing } from './publishing.js';
export { publishReview } from './review.js';
