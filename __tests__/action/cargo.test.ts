import { expect, test } from '@jest/globals';
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { places } from '../support/action.js';
import { checkout, CLEAN, crate, describeWithCargo, lint, LINTED, manifest } from '../support/crates.js';
import { expectValidSarif } from '../support/sarif.js';

const lintSource = (source, inputs, files = {}) => lint(checkout({ ...crate('', 'a', source), ...files }), inputs);

describeWithCargo('cargo', () => {
  test('with no input, clippy fills the log, annotations, summary, SARIF, report and outputs', async () => {
    const env = { GITHUB_REPOSITORY: 'owner/repo', GITHUB_SHA: 'a'.repeat(40) };
    const result = await lint(checkout(crate('', 'a', LINTED)), { 'sarif-file': 'out/a.sarif' }, { env });
    expect(result.stdout).toMatch(/\x1b\[[\d;]+mwarning/);
    expect(result.log).toContain('2 |     return 1;');
    expect(result.log).not.toContain('"reason"');
    expect(result.log).toContain('clippy passed: 1 warning.');
    expect(result.annotations).toMatchObject([
      { level: 'warning', title: 'clippy::needless_return', file: 'src/lib.rs', line: 2, col: 5, endColumn: 13 },
    ]);
    expect(result.summary).toContain(`/owner/repo/blob/${env.GITHUB_SHA}/src/lib.rs#L2`);
    expect(result.outputs).toEqual({
      ...{ errors: '0', warnings: '1', notices: '0', total: '1', 'exit-code': '0' },
      ...{ 'sarif-file': 'out/a.sarif', 'json-file': 'report.json' },
    });
    expect(result.report).toMatchObject({
      version: 1,
      passed: true,
      setAside: 0,
      checks: [{ name: 'clippy', command: 'cargo clippy --workspace --all-targets', status: 'passed', exitCode: 0 }],
      findings: [{ tool: 'clippy', blocking: false, url: expect.stringMatching(/rust-clippy.*#needless_return$/) }],
    });
    expect(result.findings[0].detail).toMatch(/^warning: unneeded `return` statement\n --> src\/lib.rs:2:5\n/);
    const sarif = result.readJson('out/a.sarif');
    expectValidSarif(sarif);
    expect(sarif.runs[0].results).toMatchObject([{ ruleId: 'clippy::needless_return' }]);
  });

  test('a type error has its label, related span and link, and SARIF is still written', async () => {
    const result = await lintSource('pub fn f() -> i32 {\n    /* 😀é */ "x"\n}\n', { 'sarif-file': 'a.sarif' });
    expect(result.findings).toMatchObject([
      {
        ...{ tool: 'rustc', rule: 'E0308', level: 'error', blocking: true, line: 2, column: 14, endColumn: 17 },
        message: 'mismatched types\nexpected `i32`, found `&str`',
        related: [{ path: 'src/lib.rs', line: 1, message: 'expected `i32` because of return type' }],
        url: expect.stringContaining('E0308'),
      },
    ]);
    expect(result.annotations).toHaveLength(1);
    expect([result.status, result.outputs['exit-code']]).toEqual([1, '101']);
    expect(result.readJson('a.sarif').runs[0].results).toHaveLength(1);
  });

  test('several primary spans are one finding, and tags mark unused and deprecated code', async () => {
    const { findings } = await lintSource(
      'use std::{fs, io};\n#[deprecated]\npub fn old() {}\npub fn new() {\n    old();\n}\n',
    );
    expect(findings).toMatchObject([
      { rule: 'unused_imports', column: 11, tags: ['unnecessary'], related: [{ column: 15 }] },
      { rule: 'deprecated', line: 5, tags: ['deprecated'] },
    ]);
  });

  test('the parts of one fix stay together, in order, and alternatives apart', async () => {
    const parts = await lintSource('pub fn f(x: i32) -> i32 {\n    let y = x + 1;\n    y\n}\n');
    expect(parts.findings[0].fixes).toMatchObject([
      {
        safe: true,
        edits: [
          { line: 2, text: '' },
          { line: 3, text: 'x + 1' },
        ],
      },
    ]);
    const { findings } = await lintSource('pub fn f(_: &Formatter, _: Ordering) {}\n');
    const imports = findings.find(({ message }) => message.includes('Ordering')).fixes;
    expect(imports.length).toBeGreaterThan(1);
    for (const fix of imports)
      expect(fix).toMatchObject({ safe: false, edits: [{ text: expect.stringContaining('use ') }] });
  });

  test('an error with no code', async () => {
    const { findings, status } = await lintSource('pub fn f() {\n    let x = ;\n}\n');
    expect(findings).toMatchObject([
      { line: 2, blocking: true, message: expect.stringContaining('expected expression') },
    ]);
    expect(status).toBe(1);
  });

  test("a linker's error has no span, and keeps the linker's words", async () => {
    const main = 'extern "C" {\n    fn nowhere();\n}\nfn main() {\n    unsafe { nowhere() }\n}\n';
    const workspace = checkout({ 'Cargo.toml': manifest('a'), 'src/main.rs': main });
    const { findings, annotations, status } = await lint(workspace, { command: 'cargo build' });
    expect(findings).toMatchObject([{ blocking: true, message: expect.stringMatching(/^linking with/) }]);
    expect(annotations).toMatchObject([{ file: undefined, message: expect.stringMatching(/undefined.*nowhere/) }]);
    expect(status).toBe(1);
  });

  test('a broken Cargo.toml is annotated on its line', async () => {
    const workspace = checkout(crate('rust/', 'a', CLEAN, 'oops = \n'));
    const { annotations, status } = await lint(workspace, { 'working-directory': 'rust' });
    expect([places(annotations), status]).toEqual([['rust/Cargo.toml:5'], 1]);
  });

  test("a build script's panic shows its message", async () => {
    const { annotations, status } = await lintSource(
      CLEAN,
      {},
      { 'build.rs': 'fn main() {\n    panic!("no libfoo here");\n}\n' },
    );
    expect(annotations).toMatchObject([
      { file: 'build.rs', line: 2, message: expect.stringContaining('no libfoo here') },
    ]);
    expect(status).toBe(1);
  });

  test('stray output is only text, even when it looks like a message', async () => {
    const fake = '{"reason":"compiler-message","message":{"level":"error","message":"fake","spans":[]}}';
    const source = `#[test]\nfn t() {\n    println!("\\nnull\\n{{ not json\\n{}", r#"${fake}"#);\n}\n`;
    const { findings, log, status } = await lintSource(source, { command: 'cargo test -- --nocapture' });
    expect([findings, status]).toEqual([[], 0]);
    expect(log).toContain(`\nnull\n{ not json\n${fake}\n`);
  });

  test('fmt, clippy, doc and test all run, each finding on its line', async () => {
    const source = `/// See [Missing].\n${LINTED}#[test]\nfn t() {\n    assert_eq!(one(),  2);\n}\n`;
    const command = '# all of it\ncargo fmt --check\ncargo clippy \\\n  --all-targets\ncargo doc\ncargo test';
    const { findings, report, outputs } = await lintSource(source, { command });
    expect(findings.map(({ tool, line }) => `${tool}:${line}`)).toEqual([
      'cargo test:7',
      'rustfmt:7',
      'clippy:3',
      'rustdoc:1',
    ]);
    expect(report.checks.map(({ status }) => status)).toEqual(['failed', 'passed', 'passed', 'failed']);
    expect(outputs['exit-code']).toBe('1');
  });

  test.each([
    ['global options', 'cargo --offline --color never -q clippy -- -W clippy::all'],
    ['an alias', 'cargo lint'],
    ['an alias of an alias with -- and a spaced word', 'cargo deep -W clippy::all'],
    ['an alias from the environment', 'CARGO_ALIAS_QUICK=clippy cargo quick'],
    ["the user's own format", 'cargo clippy --message-format json'],
    ["an alias's own format", 'cargo formatted'],
    ['a pipeline', 'cargo clippy --message-format=json | cat'],
  ])('JSON is read through %s', async (_, command) => {
    const aliases = `[alias]
lint = "clippy --all-targets"
strict = ["clippy", "--features", "x y", "--", "-W", "unused"]
deep = "strict"
formatted = "clippy --message-format=json"`;
    const files = { '.cargo/config.toml': aliases, 'Cargo.toml': manifest('a', '[features]\nx = []\ny = []\n') };
    const { findings, status } = await lintSource(LINTED, { command }, files);
    // Only JSON carries fixes.
    expect(findings).toMatchObject([{ rule: 'clippy::needless_return', fixes: [{ safe: true }] }]);
    expect(status).toBe(0);
  });

  test.each(['cargo clippy --message-format short', 'cargo clippy --color always 2>&1 | cat'])(
    '%s is read as text',
    async (command) => {
      expect(places((await lintSource(LINTED, { command })).annotations)).toEqual(['src/lib.rs:2']);
    },
  );

  test('denied lints fail even when they are filtered out, and the error says what to do', async () => {
    const command = 'cargo clippy -- -D warnings';
    const plain = await lintSource(LINTED, { command });
    expect([plain.status, plain.findings]).toMatchObject([1, [{ level: 'error', blocking: false }]]);
    const ignored = await lintSource(LINTED, { command, ignore: 'src' });
    expect(ignored.findings).toMatchObject([{ blocking: true, message: expect.stringContaining('fail-on: warning') }]);
    expect(ignored.status).toBe(1);
  });

  test('no filter removes a compile error', async () => {
    const { findings, status } = await lintSource('fn f( {', { ignore: '**', 'fail-on': 'error' });
    expect([status, findings[0].path]).toEqual([1, 'src/lib.rs']);
  });

  test('warnings do not explain a failing exit', async () => {
    const files = {
      'Cargo.toml': manifest('a'),
      'src/main.rs': 'fn main() {\n    let x = 1;\n    std::process::exit(3);\n}\n',
    };
    const { findings, status } = await lint(checkout(files), { command: 'cargo run', 'fail-on': 'never' });
    expect(findings.map(({ level }) => level)).toEqual(['error', 'warning']);
    expect(status).toBe(1);
  });

  test('saved JSON gives the same findings, and a damaged file is an error', async () => {
    const workspace = checkout(crate('', 'a', LINTED));
    const { stdout } = spawnSync('cargo', ['clippy', '--message-format=json'], { cwd: workspace, encoding: 'utf8' });
    writeFileSync(join(workspace, 'whole.json'), stdout);
    writeFileSync(join(workspace, 'cut.json'), stdout.slice(0, 900));
    expect(places((await lint(workspace, { 'input-file': 'whole.json' })).annotations)).toEqual(['src/lib.rs:2']);
    const cut = await lint(workspace, { 'input-file': 'cut.json' });
    expect([cut.status, cut.annotations]).toMatchObject([
      1,
      [{ message: expect.stringContaining('cut.json, line 1') }],
    ]);
  });
});
