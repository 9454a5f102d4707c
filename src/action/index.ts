import { catalogueFolder } from '../formats/matchers/catalogue.js';
import { inferPlan } from '../pipeline/prepare.js';
import { readInputs } from '../settings/inputs.js';
import { makePlan } from '../settings/plan.js';
import { runOnRunner } from './on-runner.js';

const EXAMPLE = '  with:\n    command: npx eslint .';

const workspace = process.env.GITHUB_WORKSPACE || process.cwd();
// A run that somehow never settles must not pass.
process.exitCode = 1;
void runOnRunner(() => makePlan(readInputs(), workspace, EXAMPLE, inferPlan), catalogueFolder()).then(
  (status) => (process.exitCode = Math.min(status, 1)),
);
