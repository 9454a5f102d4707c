// Each row is run by plain bash and by lintpin. All findings are old. In CI, every row runs under every way of setting
// findings aside. Elsewhere only the rows marked `main` do, to save time, and the others run under one.
import { expect, test } from '@jest/globals';
import { spawnSync } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { cleanEnv } from '../support/action.js';
import { crate, lint, LINTED } from '../support/crates.js';
import { PROJECT, tempFolder } from '../support/folders.js';
import { git, PullRequest } from '../support/git.js';
import { describeWith } from '../support/tools.js';

const scripts = (all, rest = {}) => JSON.stringify({ name: 'root', version: '1.0.0', scripts: all, ...rest });
const hooks = (entries, top = '') =>
  `${top}repos:\n- repo: local\n  hooks:\n` +
  Object.entries(entries)
    .map(([id, entry]) => `  - {id: ${id}, name: ${id}, entry: "${entry}", language: system, files: '^old.py$'}\n`)
    .join('');
const tox = (envs) =>
  `[tox]\nenv_list = ${Object.keys(envs)}\nno_package = true\n[testenv]\nallowlist_externals = *\n` +
  `env_dir = {work_dir}/shared\n${Object.entries(envs)
    .map(([name, command]) => `[testenv:${name}]\ncommands = ${command}\n`)
    .join('')}`;
const workspaces = (a, b) => ({
  'package.json': scripts({}, { workspaces: ['a', 'b'] }),
  'a/package.json': scripts({ lint: a }, { name: 'a' }),
  'a/old.py': 'import os\n',
  'b/package.json': scripts({ lint: b }, { name: 'b' }),
  'b/old.py': 'import re\n',
});
const eslint = (level, all) => ({
  'eslint.config.mjs': `export default [{ rules: { 'no-debugger': '${level}' } }];\n`,
  'old.js': 'debugger;\n',
  'sum.test.mjs': "import test from 'node:test';\ntest('adds', () => {\n  throw new Error('no');\n});\n",
  'package.json': scripts(all),
});
const C = { 'old.c': 'int main(void) {\n  int idle;\n  return 0;\n}\n' };
const RUFF = 'ruff check --no-cache --select F old.py';
const SILENT = 'sh silent.sh';
const COMMON = {
  'old.py': 'import os\n',
  'silent.sh': 'exit 1\n',
  'fine.sh': 'exit 0\n',
  'own.sh': 'echo "old.py@1 is untidy"; exit 1\n',
  'format.sh': 'echo "# tidy" >> old.py\n',
  '.gitignore': 'report.json\n',
};
const OWN = { pattern: String.raw`^(?<file>\S+)@(?<line>\d+) (?<message>.+)$` };
const LAST = 'the only tool that failed ran last, and its findings are old';

/**
 * A row has `command` or `run`. Where bash fails, it has either `passes`, the reason why lintpin may pass, or `fails`,
 * a part of the blocking error. `level: 'error'` marks findings that `min-level` and `fail-on: error` keep. `blocks`
 * marks a blocking finding, which only `fail-on: never` lets through.
 */
const ROWS = {
  'ruff --version': [
    { main: true, command: RUFF, passes: LAST },
    { command: `${RUFF} || true` },
    { command: `${RUFF} | tee ruff.log && echo done`, passes: 'nothing after the linter checks anything' },
    {
      command: `git ls-files '*.py' | xargs ruff check --no-cache --select F`,
      passes: 'xargs only changes the exit code',
    },
    { command: `sh fine.sh && ${RUFF}`, passes: LAST },
    { command: `${RUFF} && sh fine.sh`, fails: 'so the rest, from "sh fine.sh" on, never ran' },
    { command: `bash -c '${RUFF}; ${SILENT}'`, fails: '"sh silent.sh" may have failed too' },
    { command: `${RUFF} || exit 3`, fails: 'ruff does not exit with 3 for findings' },
    { run: `cd .\nexport A=1\nif [ -f old.py ]; then\n  ${RUFF}\nfi\necho done`, passes: LAST },
    { run: `${RUFF}\nsh fine.sh`, fails: 'never ran' },
    { run: `for n in 1 2; do\n  ${RUFF}\ndone`, fails: 'the loop stopped' },
    { run: `${RUFF} || true\nexit 1`, fails: 'so something else failed' },
    { run: `${SILENT} || code=1\n${RUFF} || code=1\nexit $code`, fails: '"sh silent.sh" may have failed too' },
    {
      run: `${SILENT} || true\n${RUFF} || { echo 'Run ruff'; exit 1; }`,
      passes: 'the script ignores the first failure',
    },
    {
      run: `command -v ruff\nruff --version\n${RUFF}\ngit status --short`,
      passes: 'the other commands only show things',
    },
    { run: `lint() {\n  ${RUFF} || { git diff; exit 1; }\n}\nlint`, passes: LAST },
    { command: `ruff format --no-cache --check old.py && ${RUFF}`, passes: 'only the second command has lint rules' },
    { command: `${RUFF} && ruff format --no-cache --check old.py`, fails: 'never ran' },
    { run: `${RUFF}\nif [ -n "$(git status --porcelain)" ]; then exit 1; fi`, fails: 'never ran' },
    { run: `${RUFF}\nchanges=$(git status --porcelain)\n[ -z "$changes" ]`, fails: 'never ran' },
    { command: `${RUFF} --exit-zero && cp missing copy`, fails: 'is told not to fail' },
    { command: `${RUFF} --output-format concise | tail -n 3`, fails: 'only a part of the output' },
    { command: `${RUFF} --output-format concise | tail -n 3 | tee ruff.log`, fails: 'only a part of the output' },
    { command: `${RUFF} --output-format concise | grep F401`, fails: 'only a part of the output' },
    { command: `${RUFF} --output-format concise | sed -n 1p`, fails: 'only a part of the output' },
    { command: `${RUFF} --output-format concise | awk 'NR < 2'`, fails: 'only a part of the output' },
    {
      run: `${RUFF} --output-format concise | grep F401 || code=1\nruff format --no-cache --check old.pyi || code=1\nexit $code`,
      files: { 'old.pyi': 'x  =  1\n' },
      fails: 'only a part of the output',
    },
    { command: `${RUFF} | grep . | sed 's/imported/taken/'`, passes: 'these filters leave out no finding' },
    {
      command: `git ls-files | grep '[.]py$' | xargs ruff check --no-cache --select F`,
      passes: 'the filter comes before the linter',
    },
    { command: 'sh ci.sh', files: { 'ci.sh': `${RUFF}; node -e 'throw new Error()'` }, fails: 'a program crashed' },
    {
      command: 'sh ci.sh',
      files: { 'ci.sh': `${RUFF}; echo '*** Program crashed: Illegal instruction at 0x00007fd07e8e4acf ***'; exit 1` },
      fails: 'a program crashed',
    },
    // dash's complaint names the script and a line, so it is a finding too.
    { command: 'sh old.sh', files: { 'old.sh': `no-such-linter; ${RUFF}` }, level: 'error', fails: 'no-such-linter: ' },
    {
      command: 'sh ci.sh',
      files: { 'ci.sh': 'sh own.sh; timeout 0.1 sleep 60' },
      inputs: OWN,
      level: 'error',
      fails: 'does not exit with 124',
    },
    { run: `echo '::warning file=old.py,line=1::dated'\n${SILENT}`, fails: 'nothing says that' },
    {
      main: true,
      command: 'sh ci.sh',
      files: { 'ci.sh': RUFF },
      passes: 'the script is opaque',
      says: /exited with 1, .* cannot see inside "sh ci.sh"/,
    },
    {
      command: 'sh ci.sh',
      files: { 'ci.sh': `${RUFF}; echo '3 tests, 1 failure'; exit 1` },
      fails: 'says that a test failed',
    },
    { main: true, command: 'sh own.sh', inputs: OWN, level: 'error', passes: "the user's own pattern read it" },
    {
      command: 'sh ci.sh > ci.log',
      files: { 'ci.sh': `${RUFF}; echo '3 tests, 1 failure'; exit 1` },
      inputs: { 'input-file': 'ci.log' },
      fails: 'says that a test failed',
    },
    { command: 'sh own.sh && sh fine.sh', inputs: OWN, level: 'error', fails: 'never ran' },
    {
      command: 'npm run lint',
      files: { 'package.json': scripts({ prelint: 'sh fine.sh', lint: RUFF }) },
      passes: LAST,
    },
    {
      command: 'npm run lint',
      files: { 'package.json': scripts({ lint: RUFF, postlint: 'sh fine.sh' }) },
      fails: 'never ran',
    },
    {
      command: 'npm --prefix web test',
      files: {
        'web/old.py': 'import re\n',
        'web/package.json': scripts({ lint: RUFF, test: 'npm run lint && node --test' }),
      },
      fails: 'from "node --test" on, never ran',
    },
    {
      command: 'npm run lint --workspaces',
      files: workspaces(RUFF, RUFF),
      passes: 'each failed workspace has old findings',
    },
    {
      command: 'npm run lint --workspaces',
      files: workspaces(RUFF, 'exit 1'),
      fails: 'the workspace "b" failed with no finding',
    },
    {
      command: 'npm run lint --workspaces --silent',
      files: workspaces(`cd .. && ${RUFF.replace('old', 'a/old')}`, 'exit 1'),
      fails: 'npm did not say which',
    },
  ],
  'ruff --version && make --version && gcc --version': [
    { command: 'make', files: { Makefile: `.DEFAULT_GOAL := b\na:\n\t${SILENT}\nb:\n\t${RUFF}\n` }, passes: LAST },
    {
      command: 'make',
      files: { Makefile: `all: first lint\nfirst:\n\tsh fine.sh\nlint:\n\t@${RUFF}\n\t@echo done\n` },
      passes: LAST,
    },
    {
      command: 'make -k a b',
      files: { Makefile: `a:\n\t${RUFF}\nb:\n\t${RUFF}\n` },
      passes: 'each failed target has old findings',
    },
    {
      main: true,
      command: 'make -k a b',
      files: { Makefile: `a:\n\t${RUFF}\nb:\n\t${SILENT}\n` },
      fails: 'the target "b" failed with no finding',
    },
    {
      command: 'make a b',
      files: { Makefile: `a:\n\t${RUFF} || true\nb:\n\t${SILENT}\n` },
      fails: 'may have failed too',
    },
    {
      command: 'make check',
      files: { Makefile: `check: a b\na:\n\t${RUFF}\nb:\n\tsh fine.sh\n` },
      fails: '"make b" never ran',
    },
    {
      command: 'make',
      files: { Makefile: `a:\n\ttrue \\\n\t  1\n\t${RUFF}\n\tsh fine.sh\n` },
      fails: '"sh fine.sh" never ran',
    },
    {
      command: 'make 2>/dev/null',
      files: { Makefile: `a:\n\t${RUFF}\n` },
      passes: 'make does not say what failed',
      says: /cannot see inside "make"/,
    },
    {
      command: 'make -k a b > make.log 2>&1',
      files: { Makefile: `a:\n\t${RUFF}\nb:\n\t${SILENT}\n` },
      inputs: { 'input-file': 'make.log' },
      fails: 'the target "b" failed with no finding',
    },
    {
      command: 'make -k a b > make.log 2>&1',
      files: { Makefile: `a:\n\t${RUFF}\nb:\n\tsh fine.sh\n` },
      inputs: { 'input-file': 'make.log' },
      passes: 'the log shows that only the linting target failed',
    },
    {
      command: 'make',
      files: { Makefile: 'a:\n\t$(MAKE) -C sub\n', 'sub/Makefile': `b:\n\tcd .. && ${RUFF}\n` },
      passes: LAST,
    },
    {
      main: true,
      command: `gcc -Wall -c old.c && ${SILENT}`,
      files: C,
      fails: 'nothing says that gcc fails on the warnings',
    },
  ],
  'ruff --version && pre-commit --version': [
    {
      main: true,
      command: 'pre-commit run --all-files',
      files: { '.pre-commit-config.yaml': hooks({ ruff: RUFF, fine: 'sh fine.sh' }) },
      passes: "only ruff's hook failed",
    },
    {
      main: true,
      command: 'pre-commit run --all-files',
      files: { '.pre-commit-config.yaml': hooks({ ruff: RUFF, format: 'sh format.sh' }) },
      fails: 'the hook "format" failed with "files were modified',
    },
    {
      command: 'pre-commit run --all-files',
      files: { '.pre-commit-config.yaml': hooks({ silent: SILENT, ruff: RUFF }) },
      fails: 'the hook "silent" failed with no finding',
    },
    {
      command: 'pre-commit run --all-files',
      files: { '.pre-commit-config.yaml': hooks({ ruff: RUFF, fine: 'sh fine.sh' }, 'fail_fast: true\n') },
      fails: 'the hooks after "ruff" never ran',
    },
  ],
  'ruff --version && tox --version': [
    {
      command: 'tox',
      files: { 'tox.ini': tox({ lint: RUFF, fine: 'sh fine.sh' }) },
      passes: 'only the linting environment failed',
    },
    {
      command: 'tox',
      files: { 'tox.ini': tox({ lint: RUFF, silent: SILENT }) },
      fails: 'the environment "silent" failed with no finding',
    },
  ],
  'npm --version': [
    { main: true, command: 'npm run lint', files: eslint('error', { lint: 'eslint .' }), level: 'error', passes: LAST },
    {
      main: true,
      command: 'npm run lint',
      files: eslint('warn', { lint: 'eslint . --max-warnings 0' }),
      passes: 'ESLint says that its warnings failed it',
    },
    {
      main: true,
      command: 'npm test',
      files: eslint('warn', { test: 'eslint . && node --test' }),
      blocks: true,
      fails: 'adds',
    },
    {
      main: true,
      command: 'npm test',
      files: eslint('error', { test: 'eslint . && node --test' }),
      level: 'error',
      fails: 'from "node --test" on, never ran',
    },
  ],
  'cargo clippy --version': [
    {
      main: true,
      command: 'cargo test || true',
      files: crate('', 'a', '#[test]\nfn t() {\n    panic!();\n}\n'),
      blocks: true,
    },
    { command: `cargo clippy && ${SILENT}`, files: crate('', 'a', LINTED), fails: 'no finding explains it' },
  ],
  'ctest --version && pkg-config --exists gtest_main': [
    {
      command: 'make && ctest',
      files: {
        ...C,
        'sum.cc': '#include <gtest/gtest.h>\nTEST(Sum, Adds) { EXPECT_EQ(1 + 1, 3); }\n',
        Makefile:
          'sum: sum.cc\n\tg++ sum.cc -o sum -lgtest_main -lgtest -pthread\n.PHONY: all\n.DEFAULT_GOAL = all\nall: sum\n\tgcc -Wall -c old.c\n',
        'CTestTestfile.cmake': 'add_test(sum ./sum)\n',
      },
      blocks: true,
      fails: 'sum',
    },
  ],
};

const FILTERS = [
  { filter: 'changed-lines' },
  { filter: 'changed-files' },
  { filter: 'new' },
  { baseline: 'baseline.json' },
  { ignore: '**/old.*' },
  { 'min-level': 'error' },
  { 'fail-on': 'error' },
  { 'fail-on': 'never' },
];

for (const [needs, rows] of Object.entries(ROWS)) {
  describeWith(needs)(`with ${needs.replaceAll(' --version', '')}`, () => {
    test.each(rows.map((row) => [row.command ?? row.run, row.passes ?? row.fails ?? 'bash passes', row]))(
      '%j: %s',
      async (script, _, row) => {
        const pull = new PullRequest({ start: { ...COMMON, ...row.files }, change: { 'new.txt': 'new\n' } });
        const workspace = pull.checkOut(pull.merge, 0);
        const PATH = [join(PROJECT, 'node_modules', '.bin'), process.env.PATH].join(delimiter);
        const env = { PATH, PRE_COMMIT_HOME: tempFolder(), npm_config_update_notifier: 'false' };
        const underLintpin = (filter) => {
          git(workspace, 'checkout', '--quiet', '.');
          const inputs = { [row.run ? 'run' : 'command']: script, ...row.inputs, ...filter };
          return lint(workspace, inputs, { env: { ...env, ...pull.env() } });
        };

        const bash = spawnSync('bash', ['--noprofile', '--norc', '-eo', 'pipefail', '-c', script], {
          cwd: workspace,
          env: cleanEnv(env),
        });
        const bashFails = bash.status !== 0;
        expect(bashFails).toBe(row.passes !== undefined || row.fails !== undefined);
        const everyFilter = row.main || process.env.CI === 'true';
        if (everyFilter) {
          const plain = await underLintpin({});
          expect([plain.status, plain.outputs['exit-code']]).toEqual([Number(bashFails), String(bash.status)]);
          expect(plain.findings.some(({ path }) => path !== undefined)).toBe(true);
          copyFileSync(join(workspace, 'report.json'), join(workspace, 'baseline.json'));
        }

        for (const filter of everyFilter ? FILTERS : FILTERS.slice(0, 1)) {
          const { status, log, findings } = await underLintpin(filter);
          const keepsErrors = filter['min-level'] === 'error' || filter['fail-on'] === 'error';
          const isKept = row.level === 'error' && keepsErrors;
          if (!bashFails) {
            expect([filter, status]).toEqual([filter, Number(row.blocks === true && filter['fail-on'] === 'error')]);
            continue;
          }
          if (row.blocks && filter['fail-on'] === 'never') {
            expect([filter, status]).toEqual([filter, 0]);
            continue;
          }
          expect([filter, status, log]).toEqual([filter, Number(isKept || row.fails !== undefined), log]);
          if (isKept) continue;
          const blockers = findings.filter(({ blocking }) => blocking).map(({ message }) => message);
          if (row.fails) expect(blockers.join('\n')).toContain(row.fails);
          if (row.says) expect(log).toMatch(row.says);
        }
      },
    );
  });
}
