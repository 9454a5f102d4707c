import { describe, expect, test } from '@jest/globals';
import { chmodSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { commandsBehind } from '../../../src/select/scripts/nested.js';
import { runCli } from '../../support/action.js';
import { PROJECT, tempFolder } from '../../support/folders.js';
import { readOutput } from '../../support/reading.js';

const root = tempFolder({
  'a.js': 'let  a\n',
  'b.css': 'a {\n}\n',
  'a.go': 'package a\n',
  'package.json': `${JSON.stringify({ scripts: { check: 'npm run format', format: 'prettier -l a.js' } }, null, 2)}\n`,
  Makefile: 'all: format\nformat:\n\t@out=$$(prettier -l a.js); echo "$$out"; test -z "$$out"\nother:\n\tgofmt -l .\n',
  'check.sh': '#!/bin/sh\n# was: $(gofmt -l .)\nprettier -l a.js\n',
  'again.sh': 'sh again.sh\n',
});
chmodSync(join(root, 'check.sh'), 0o755);

const listed = async (command, text) =>
  (await readOutput(root, text, { words: command.split(' ') })).findings.map(({ tool, path }) => `${tool} ${path}`);

test.each([
  ['gofmt -s -l .', 'a.go\n', ['gofmt a.go']],
  ['go run mvdan.cc/gofumpt@latest -l .', './a.go\n', ['gofumpt a.go']],
  ['npx prettier --list-different .', 'a.js\nb.css', ['prettier a.js', 'prettier b.css']],
  ['gofmt -l .', 'gone.go\na.js\n', []],
  ['gofmt -l .', 'checking pkg/a.go\n', []],
  ['gofmt -w .', 'a.go\n', []],
  ['gofmt -l -d .', 'a.go\n', []],
  ['prettier --write .', 'a.js\n', []],
  ['ls', 'a.go\na.js\n', []],
])('%s, which prints %j, gives %j', async (command, text, expected) => {
  expect(await listed(command, text)).toEqual(expected);
});

test("another linter's heading is no listed file", async () => {
  const text = 'a.js\n\nb.css\n  1:3  ✖  Unexpected empty block  block-no-empty\n';
  expect(await listed('prettier -l .', text)).toEqual(['prettier a.js', 'stylelint b.css']);
});

describe('the commands behind a script', () => {
  const runsGofmt = (script) => commandsBehind(script, root)?.some((words) => words.join(' ').startsWith('gofmt -l'));

  test.each([
    ['test -z "$(gofmt -l . | tee /dev/stderr)"', true],
    ['files=`gofmt -l .`; echo "$files"', true],
    ['gofmt -l $(git ls-files "*.go")', true],
    ['git ls-files "*.go" | xargs gofmt -l', true],
    ['find . -name "*.go" -exec gofmt -l {} +', true],
    ['make other', true],
    ['make', false],
    ['make -C elsewhere other', false],
    ['./check.sh', false],
    ['sh again.sh', false],
    ['echo gofmt -l', false],
    ['ls *.go; gofmt -l .', undefined],
    ['git diff --name-only HEAD~1\ngofmt -l .', undefined],
  ])('%j: %s', (script, expected) => {
    expect(runsGofmt(script)).toBe(expected);
  });
});

describe('with the real Prettier', () => {
  test.each([
    ['prettier -l a.js', ['a.js']],
    ['npm run check', ['a.js']],
    ['make', ['a.js']],
    ['./check.sh', ['a.js']],
    ['ls b.css; prettier -l a.js', []],
  ])('%s', async (command, paths) => {
    const report = join(tempFolder(), 'report.json');
    const env = { PATH: join(PROJECT, 'node_modules', '.bin') + delimiter + process.env.PATH };
    const { status } = await runCli(['--command', command, '--fail-on', 'warning', '--json-file', report], {
      cwd: root,
      env,
    });
    const { findings } = JSON.parse(readFileSync(report, 'utf8'));
    expect(findings.flatMap(({ path }) => path ?? [])).toEqual(paths);
    expect(status).toBe(1);
  });
});
