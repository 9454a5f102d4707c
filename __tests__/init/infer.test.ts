import { expect, test } from '@jest/globals';
import { chmodSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { inferPlan } from '../../src/init/infer.js';
import { places, runAction, runCli } from '../support/action.js';
import { runReporting, workflowFaults } from '../support/config.js';
import { tempFolder } from '../support/folders.js';
import { describeWith } from '../support/tools.js';

async function commandsIn(files, folder = tempFolder(files)) {
  return (await inferPlan({}, folder, folder))?.checks.map(({ settings }) => settings.command);
}

const TESTS = { 'test_a.py': 'def test_a(): pass\n' };

test.each([
  [{ 'pom.xml': '' }, ['mvn --batch-mode --no-transfer-progress --fail-at-end verify']],
  [{ 'pom.xml': '', mvnw: '' }, [expect.stringMatching(/^sh mvnw .* verify$/)]],
  [{ 'settings.gradle.kts': '' }, ['gradle --console=plain --continue check']],
  [{ 'CMakeLists.txt': 'project(a)', 'build/run.sh': '' }, ['cmake -S . -B build/cmake && cmake --build build/cmake']],
  [
    { 'setup.cfg': '[flake8]\n[tool:pytest]\n', ...TESTS },
    [expect.stringMatching(/^flake8/), expect.stringMatching(/pytest$/)],
  ],
  [{ 'pyproject.toml': '[tool.ruff]\n', ...TESTS }, ['ruff check --no-fix --output-format json .']],
  [{ 'pyproject.toml': '[tool.ruff]\n', 'uv.lock': '' }, ['uv run ruff check --no-fix --output-format json .']],
  [
    { 'package.json': '{ "devDependencies": { "eslint": "*" } }', 'eslint.config.js': '' },
    ['npx eslint --format json .'],
  ],
  [{ 'ruff.toml': '[format]\n' }, ['ruff check --no-fix --output-format json .', 'ruff format --diff .']],
  [{ 'pyproject.toml': '[tool.mypy]\nfiles = ["src"]\n' }, ['mypy']],
  [{ 'mypy.ini': '[mypy]\r\nstrict = True\r\n\r\nfiles = src\r\n' }, ['mypy']],
  [{ 'setup.cfg': '[mypy]\npackages = shop\n' }, ['mypy']],
  [{ 'setup.cfg': '[mypy]\nstrict = True\n[options]\npackages = find:\n' }, ['mypy .']],
  [{ 'pyproject.toml': '', ...TESTS }, undefined],
  [{ 'README.md': '' }, undefined],
])('uses only the tools that %j configures', async (files, commands) => {
  expect(await commandsIn(files)).toEqual(commands);
});

test("starts Gradle's wrapper, and init writes a valid workflow for it", async () => {
  const folder = tempFolder({ 'build.gradle': '', gradlew: '' });
  chmodSync(join(folder, 'gradlew'), 0o755);
  expect(await commandsIn({}, folder)).toEqual(['./gradlew --console=plain --continue check']);
  expect((await runCli(['init'], { cwd: folder })).stdout).toContain('1 check: gradle');
  expect(workflowFaults(join(folder, '.github/workflows/lintpin.yml'))).toBeFalsy();
});

test('fails, and installs nothing, when a configured tool is missing', async () => {
  const workspace = tempFolder({
    'package.json': '{ "devDependencies": { "@biomejs/biome": "2" } }',
    'biome.json': '{}',
  });
  const cache = tempFolder();
  const { status, log } = await runAction({ workspace, env: { npm_config_cache: cache, npm_config_offline: 'true' } });
  expect([status, log]).toEqual([1, expect.stringContaining('biome: npx biome check')]);
  expect([readdirSync(workspace).sort(), existsSync(join(cache, '_npx'))]).toEqual([
    ['biome.json', 'package.json'],
    false,
  ]);
});

describeWith('go version')('a Go module', () => {
  const files = {
    'api/go.mod': 'module shop\n\ngo 1.21\n',
    'api/shop.go': 'package shop\n\nimport "fmt"\n\nfunc One() { fmt.Printf("%d") }\n',
  };

  test('is checked with no input but its folder, and the log lists the checks', async () => {
    const workspace = tempFolder(files);
    const { status, log, annotations } = await runAction({ workspace, inputs: { 'working-directory': 'api' } });
    expect([status, [...new Set(places(annotations))]]).toEqual([1, ['api/shop.go:5']]);
    expect(log).toMatch(/come from the project's own files:\n +gofmt: gofmt -d \.\n +go-vet: go vet/);
    expect(readdirSync(join(workspace, 'api')).sort()).toEqual(['go.mod', 'shop.go']);
  });

  test('lets the CLI choose among them', async () => {
    const { status, stdout } = await runCli(['--checks', 'gofmt'], { cwd: join(tempFolder(files), 'api') });
    expect([status, stdout]).toEqual([0, expect.stringContaining('gofmt passed')]);
  });
});

describeWith('ctest --version')('a CMake project', () => {
  test('is built and tested', async () => {
    const workspace = tempFolder({
      'CMakeLists.txt':
        'cmake_minimum_required(VERSION 3.20)\nproject(a C)\nenable_testing()\nadd_executable(a a.c)\nadd_test(NAME runs COMMAND a)\n',
      'a.c': '#warning unfinished\nint main(void) { return 1; }\n',
    });
    const { status, report } = await runReporting({ workspace });
    expect([status, report.findings]).toMatchObject([1, [{ blocking: true }, { path: 'a.c', line: 1 }]]);
  });
});
