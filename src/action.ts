import { runOnRunner } from './pipeline/on-runner.js';
import { readInputs } from './settings/inputs.js';
import { makePlan } from './settings/plan.js';

const EXAMPLE = '  with:\n    command: npx eslint .';

const status = await runOnRunner(() => makePlan(readInputs(), process.env.GITHUB_WORKSPACE || process.cwd(), EXAMPLE));
process.exitCode = Math.min(status, 1);
