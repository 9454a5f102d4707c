import { expect, test } from '@jest/globals';
import { spawnSync } from 'node:child_process';
import { checkout, crate, describeWithCargo, lint } from '../../support/crates.js';
import { headlines } from './support.js';

const WARNS = 'pub fn f() {\n    let x = 1;\n}\n';
const DENY = '[build]\nwarnings = "deny"\n';
// Before 1.97, cargo reads the setting only as an unstable feature.
const UNSTABLE = { RUSTC_BOOTSTRAP: '1', CARGO_UNSTABLE_WARNINGS: 'true' };

describeWithCargo('build.warnings', () => {
  test.each([
    ['a variable', 'cargo check', {}, { CARGO_BUILD_WARNINGS: 'deny' }],
    ['a variable on the line', 'CARGO_BUILD_WARNINGS=deny cargo clippy'],
    ['--config', `cargo --config 'build.warnings="deny"' test`],
    ['the last --config', `cargo check --config 'build.warnings="warn"' --config='build . warnings = "deny"'`],
    ['a file after --config', 'cargo check --config ci.toml', { 'ci.toml': DENY }],
    ['a config file', 'cargo check', { '.cargo/config.toml': DENY }],
    ['a dotted key in the old file name', 'cargo check', { '.cargo/config': 'build.warnings = "deny"\n' }],
    ['an included file', 'cargo check', { '.cargo/config.toml': 'include = ["b.toml"]\n', '.cargo/b.toml': DENY }],
    ['an alias', 'cargo ci', { '.cargo/config.toml': `alias.ci = ["check", "--config", "build.warnings = 'deny'"]` }],
  ])('denied by %s fails as it does under bash', async (_, command, files = {}, variables = {}) => {
    const root = checkout({ ...crate('', 'a', WARNS), ...files });
    const env = { ...UNSTABLE, ...variables };
    const plain = spawnSync('bash', ['-c', command], { cwd: root, env: { ...process.env, ...env } });
    const { status, outputs, findings } = await lint(root, { command }, { env });
    expect([plain.status, outputs['exit-code'], status]).toEqual([101, '101', 1]);
    expect(findings).toMatchObject([
      { tool: 'cargo', blocking: true, message: 'warnings are denied by `build.warnings` configuration' },
      { path: 'src/lib.rs', line: 2, rule: 'unused_variables' },
    ]);
  });

  test('allowed warnings stay hidden', async () => {
    const env = { ...UNSTABLE, CARGO_BUILD_WARNINGS: 'allow' };
    const { status, findings } = await lint(checkout(crate('', 'a', WARNS)), { command: 'cargo check' }, { env });
    expect([status, findings]).toEqual([0, []]);
  });

  test('a variable that restores the default keeps the JSON and its fixes', async () => {
    const root = checkout({ ...crate('', 'a', WARNS), '.cargo/config.toml': DENY });
    const env = { ...UNSTABLE, CARGO_BUILD_WARNINGS: 'warn' };
    const { status, findings } = await lint(root, { command: 'cargo check' }, { env });
    expect(status).toBe(0);
    expect(findings).toMatchObject([{ line: 2, fixes: [{ edits: [{ text: '_x' }] }] }]);
  });
});

describeWithCargo('a test that exits with 0', () => {
  const FAILS = '#[test]\nfn a() { panic!("no") }\n';
  const EXITS = '#[test]\nfn b() { std::process::exit(0) }\n';

  test.each(['-- --test-threads=1', '-q -- --test-threads=1', '-- --test-threads=1 --nocapture 2>&1'])(
    'after a failure is a crash: cargo test %s',
    async (flags) => {
      const root = checkout(crate('', 'a', FAILS + EXITS));
      const { status, outputs, findings } = await lint(root, { command: `cargo test ${flags}`, 'fail-on': 'never' });
      expect([status, outputs['exit-code']]).toEqual([1, '0']);
      expect(headlines(findings)).toEqual(
        expect.arrayContaining([
          expect.stringMatching(/^src\/lib.rs:2 test a failed/),
          expect.stringMatching(/no result line/),
        ]),
      );
    },
  );

  test("does not take the next binary's failure for its own", async () => {
    const root = checkout({
      ...crate('', 'a', FAILS + EXITS),
      'tests/c.rs': '\n#[test]\nfn c() -> Result<(), u8> { Err(1) }\n',
    });
    const { findings } = await lint(root, { command: 'cargo test -- --test-threads=1' });
    expect(headlines(findings)).toEqual([
      'src/lib.rs:2 test a failed',
      'src/lib.rs:4 test b ended with no result line',
      'tests/c.rs:3 test c failed: returned Err: 1',
    ]);
  });

  test('passes when nothing failed before it, and so does a failure that the script ignores', async () => {
    expect(await lint(checkout(crate('', 'a', EXITS)), { command: 'cargo test' })).toMatchObject({
      status: 0,
      findings: [],
    });
    expect((await lint(checkout(crate('', 'a', FAILS)), { command: 'cargo test || true' })).status).toBe(0);
  });
});
