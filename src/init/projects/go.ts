import type { DraftCheck, Project, WorkflowStep } from '../draft.js';
import type { Folder } from '../folder.js';

export function goProject(folder: Folder): Project | undefined {
  if (!folder.find('go.mod')) return undefined;
  const checks: DraftCheck[] = [
    {
      comment: 'Older releases of gofmt exit with 0 whatever they find.',
      name: 'gofmt',
      command: ['gofmt -d .'],
      'if-changed': ['**/*.go'],
      'fail-on': 'warning',
    },
    { name: 'go-vet', command: ['go vet ./...'] },
    { name: 'go-test', command: ['go test ./...'] },
  ];
  const steps: WorkflowStep[] = [
    { uses: 'actions/setup-go@v6', with: { 'go-version-file': folder.fromRoot('go.mod') } },
  ];
  const programs = ['go', 'gofmt'];
  const lintConfig = folder.find('.golangci.yml', '.golangci.yaml', '.golangci.toml', '.golangci.json');
  if (lintConfig) {
    // Each major release refuses the other's config.
    const major = /^\W*version\W+2/m.test(folder.text(lintConfig)) ? '/v2' : '';
    checks.push({ name: 'golangci-lint', command: ['golangci-lint run'] });
    steps.push({
      run: `GOTOOLCHAIN=auto go install github.com/golangci/golangci-lint${major}/cmd/golangci-lint@latest`,
    });
    programs.push('golangci-lint');
  }
  return { checks, programs, setUp: () => steps };
}
