// What a linter's command adds to its output: the folder, the file on its standard input, and what fails it.
import { expect, test } from '@jest/globals';
import { chmodSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { places, runCli } from '../../support/action.js';
import { FIXTURES, tempFolder } from '../../support/folders.js';

/** Runs a command whose tool replays one of its recorded outputs, in a project of these files. */
async function replay(command, [tool, output], files, flags = []) {
  const folder = join(FIXTURES, 'matchers', tool);
  const { cases } = JSON.parse(readFileSync(join(folder, 'cases.json'), 'utf8'));
  const { exitCode } = cases.find((one) => one.output === output);
  const bin = tempFolder({ [tool]: `#!/bin/sh\ncat '${join(folder, output)}'\nexit ${exitCode}\n` });
  chmodSync(join(bin, tool), 0o755);
  const cwd = tempFolder(Object.fromEntries(files.map((file) => [file, '\n'.repeat(20)])));
  const report = join(bin, 'report.json');
  const env = { PATH: bin + delimiter + process.env.PATH };
  const { status } = await runCli(['--command', command, '--json-file', report, ...flags], { cwd, env });
  return { status, findings: JSON.parse(readFileSync(report, 'utf8')).findings };
}

test("Terraform's paths start at the folder of -chdir", async () => {
  const files = ['a b.tf', 'app/a b.tf'];
  const { findings } = await replay('terraform -chdir=app validate', ['terraform', 'default.txt'], files);
  expect(places(findings)).toEqual(['app/a b.tf:6', 'app/a b.tf:10']);
});

test.each([
  ['hadolint - < web/Dockerfile', 'web/Dockerfile'],
  ['cat web/Dockerfile | hadolint -', 'web/Dockerfile'],
  ['cd web && hadolint - <Dockerfile', 'web/Dockerfile'],
  ['hadolint - < Dockerfile; hadolint - < web/Dockerfile', undefined],
  ['cat Dockerfile web/Dockerfile | hadolint -', undefined],
  ['sed 1d < Dockerfile | hadolint -', undefined],
])('the findings of "%s" are in %s', async (command, path) => {
  const { findings } = await replay(command, ['hadolint', 'stdin.txt'], ['Dockerfile', 'web/Dockerfile']);
  expect(findings.find(({ rule }) => rule === 'DL4000').path).toBe(path);
});

test.each([
  ['djlint .', 0],
  ['djlint . || exit 1', 1],
])('with all its ::warning lines set aside, "%s" ends with %i', async (command, status) => {
  const run = await replay(command, ['djlint', 'gh.txt'], ['a b.html', 'c.html'], ['--ignore', '*.html']);
  expect(run.status).toBe(status);
});

test("Oxlint's own annotations get their rules' links", async () => {
  const { findings } = await replay('oxlint src', ['oxlint', 'gh.txt'], ['src/a b.js']);
  expect(findings.map(({ url }) => url)).toContain(
    'https://oxc.rs/docs/guide/usage/linter/rules/eslint/no-debugger.html',
  );
});
