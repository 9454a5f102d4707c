import { stringify } from 'yaml';
import type { WorkflowStep } from './draft.js';

/** `prefix` is the project's folder in the repository. `missing` are the programs that no step installs. */
export function renderWorkflow(setUp: readonly WorkflowStep[], prefix: string, missing: readonly string[]): string {
  const where = prefix ? { 'working-directory': prefix } : undefined;
  const steps = [
    { uses: 'actions/checkout@v6' },
    ...setUp.map((step) => ('run' in step ? { ...step, ...where } : step)),
    { uses: 'OWNER/lintpin@v1', with: where },
  ];
  const workflow = {
    name: prefix ? `lintpin (${prefix})` : 'lintpin',
    on: { push: { branches: ['main', 'master'] }, pull_request: null },
    permissions: { contents: 'read' },
    jobs: { checks: { 'runs-on': 'ubuntu-latest', steps } },
  };
  const text = stringify(workflow, { lineWidth: 0, nullStr: '', aliasDuplicateObjects: false });
  const reminder = missing.length > 0 ? `      # Install ${missing.join(', ')} here, unless the runner has it.\n` : '';
  return `# Runs the checks of lintpin.toml.\n${text.replace(/^(?= +- uses: OWNER)/m, () => reminder)}`;
}
