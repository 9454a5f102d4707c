import type { Project, WorkflowStep } from '../draft.js';
import type { Folder } from '../folder.js';

export function mavenProject(folder: Folder): Project | undefined {
  if (!folder.find('pom.xml')) return undefined;
  const maven = folder.wrapper('mvnw') ?? 'mvn';
  const comment = 'verify compiles, runs the tests, and runs the linters that the build has plugins for.';
  const command = [`${maven} --batch-mode --no-transfer-progress --fail-at-end verify`];
  return {
    checks: [{ comment, name: 'maven', command }],
    programs: ['mvn'],
    setUp: () => [setUpJava(folder, 'maven')],
  };
}

export function gradleProject(folder: Folder): Project | undefined {
  const scripts = ['build.gradle', 'settings.gradle'].flatMap((name) => [name, `${name}.kts`]);
  if (!folder.find(...scripts)) return undefined;
  const gradle = folder.wrapper('gradlew') ?? 'gradle';
  const comment = 'check compiles, runs the tests, and runs the linters that the build has plugins for.';
  const command = [`${gradle} --console=plain --continue check`];
  return {
    checks: [{ comment, name: 'gradle', command }],
    programs: ['gradle'],
    setUp: () => [setUpJava(folder, 'gradle')],
  };
}

function setUpJava(folder: Folder, cache: string): WorkflowStep {
  const version: Record<string, string> = folder.find('.java-version')
    ? { 'java-version-file': folder.fromRoot('.java-version') }
    : { 'java-version': '21' };
  return { uses: 'actions/setup-java@v5', with: { distribution: 'temurin', ...version, cache } };
}
