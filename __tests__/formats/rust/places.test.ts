import { expect, test } from '@jest/globals';
import { execSync } from 'node:child_process';
import { chmodSync, cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkout, crate, describeWithCargo, lint } from '../../support/crates.js';
import { FIXTURES, writeFiles } from '../../support/folders.js';
import { readOutput } from '../../support/reading.js';
import { describeWith } from '../../support/tools.js';
import { headlines, run } from './support.js';

const placesOf = (findings) => findings.map(({ path, line }) => `${path}:${line}`).sort();
const WORKSPACE = '[workspace]\nmembers = ["crates/*"]\n';
const WARNS = 'pub fn f() {\n    let x = 1;\n}\n';
/** Three packages with the same `src/lib.rs`, so that neither a path's ending nor a line's text tells them apart. */
const triplets = (source) => ({
  ...crate('', 'root', source, WORKSPACE),
  ...crate('crates/a/', 'a', source),
  ...crate('crates/b/', 'b', source),
});
const IN_TRIPLETS = ['crates/a/src/lib.rs:2', 'crates/b/src/lib.rs:2', 'src/lib.rs:2'];

describeWithCargo('doctests', () => {
  const README = '# A\n\n```rust\nlet x = 1;\nassert_eq!(x, 2);\n```\n\n```\nlet y: u8 = "";\n```\n';
  const example = (mark, code) => ['```', 'let _ = 0;', code, '```'].map((line) => `${mark} ${line}\n`).join('');

  test.each(['', '-- --nocapture'])('in included Markdown are on the example: cargo test --doc %s', async (flags) => {
    const root = checkout({
      ...crate('', 'a', '// One.\n\n#![doc = include_str!("../README.md")]\n'),
      'README.md': README,
    });
    const { findings } = await run(root, `cargo test --doc ${flags}`);
    expect(placesOf(findings)).toEqual(['README.md:5', 'README.md:9']);
  });

  test('are followed through mixed documentation, modules and block comments', async () => {
    const source = [
      '//! Title\n//!\n#![doc = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/a.md"))]\n',
      `/// Outside.\n${example('///', 'assert!(1 > 2);')}pub mod cart;\n`,
      '/// Before.\n///\n#[cfg_attr(all(), doc = include_str!("../docs/b.md"))]\npub fn mixed() {}\n',
      `/**\n${example(' *', 'assert!(3 > 4);')} */\npub fn block() {}\n`,
    ];
    const root = checkout({
      ...crate('', 'a', source.join('')),
      'src/cart/mod.rs': `//! Inside.\n${example('//!', 'assert!(5 > 6);')}`,
      'docs/a.md': 'Text.\n\n    assert!(7 > 8);\n',
      'docs/b.md': '\n\n```\nassert!(9 > 10);\n```\n',
    });
    const { findings } = await run(root, 'cargo test --doc');
    expect(placesOf(findings)).toEqual([
      'docs/a.md:3',
      'docs/b.md:4',
      'src/cart/mod.rs:4',
      'src/lib.rs:17',
      'src/lib.rs:7',
    ]);
  });
});

describeWithCargo('paths', () => {
  test("cargo package warns in each member's own file", async () => {
    const { findings } = await lint(checkout(triplets(WARNS)), {
      command: 'cargo package --workspace --allow-dirty --offline',
    });
    expect(placesOf(findings)).toEqual(IN_TRIPLETS);
  });

  test.each([
    ['a variable', { RUSTFLAGS: '--remap-path-prefix==/build' }, {}],
    ['a config file', {}, { '.cargo/config.toml': '[build]\nrustflags = ["--remap-path-prefix", "crates=libs"]\n' }],
  ])('--remap-path-prefix in %s is undone', async (_, env, files) => {
    const { findings } = await lint(
      checkout({ ...triplets(WARNS), ...files }),
      { command: 'cargo check --workspace' },
      { env },
    );
    expect(placesOf(findings)).toEqual(IN_TRIPLETS);
  });

  test("a dependency's trimmed path is not taken for ours", async () => {
    const log = 'warning: unused variable: `x`\n --> itoa-1.0.9/src/lib.rs:2:9\n';
    expect((await readOutput(checkout(crate('', 'a', WARNS)), log)).findings).toMatchObject([{ path: undefined }]);
  });
});

describeWithCargo('cargo run', () => {
  const program = (body) => checkout({ ...crate('', 'a', ''), 'src/main.rs': `fn main() {\n    ${body}\n}\n` });

  test.each([
    ['cargo run', 'panic!("boom");'],
    ['cargo run -q', 'std::thread::spawn(|| panic!("boom"))\n.join().unwrap()'],
    ['true && cargo run -q', 'panic!("boom");'],
  ])('%s: a panic is the one finding', async (command, body) => {
    const { status, findings } = await lint(program(body), { command }, { env: { RUST_BACKTRACE: '0' } });
    expect(status).toBe(1);
    expect(findings).toMatchObject([
      { path: 'src/main.rs', line: 2, rule: 'panic', blocking: true, message: 'the program panicked: boom' },
    ]);
  });

  test('a panic that the program survives is none', async () => {
    const result = await lint(program('let _ = std::panic::catch_unwind(|| panic!("boom"));'), {
      command: 'cargo run',
    });
    expect([result.status, result.findings]).toEqual([0, []]);
  });

  test("another program's panic is not put on our file of the same name", async () => {
    const log = "thread 'main' panicked at src/main.rs:2:5:\nboom\n";
    expect((await readOutput(program(''), log, { words: ['mdbook'] })).findings).toEqual([]);
  });
});

describeWithCargo("clippy's manifest lints", () => {
  test.each(['', '--message-format human'])('are on their line of Cargo.toml: %s', async (format) => {
    const vendored = crate('vendor/itoa/', 'itoa', '');
    const root = checkout({
      '.cargo/config.toml': '[source.crates-io]\nreplace-with = "here"\n[source.here]\ndirectory = "vendor"\n',
      'vendor/itoa/.cargo-checksum.json': '{"files":{}}',
      ...vendored,
      ...crate('', 'root', '', `publish = false\n${WORKSPACE}`),
      ...crate(
        'crates/a/',
        'a',
        '',
        '[dependencies.number]\npackage = "itoa"\nversion = "*"\n[features]\nno-std = []\n',
      ),
    });
    const { findings } = await lint(root, { command: `cargo clippy --workspace ${format} -- -W clippy::cargo` });
    const found = findings.map(({ path, line, rule }) => `${path}:${line} ${rule}`).sort();
    expect(found).toEqual([
      ...Array(6).fill('crates/a/Cargo.toml:1 clippy::cargo_common_metadata'),
      'crates/a/Cargo.toml:7 clippy::wildcard_dependencies',
      'crates/a/Cargo.toml:9 clippy::negative_feature_names',
    ]);
  });
});

describeWithCargo("libtest's JSON", () => {
  const env = { RUSTC_BOOTSTRAP: '1' };
  const command = 'cargo test --lib -- -Zunstable-options --format json --test-threads=1';
  const FAILS = '#[test]\nfn a() {\n    assert_eq!(1, 2);\n}\n';

  test('gives the findings and the counts of the text, live and from a file', async () => {
    const root = checkout(crate('', 'a', `${FAILS}#[test]\n#[should_panic]\nfn b() {}\n#[test]\nfn c() {}\n`));
    execSync(`${command} > tests.json || true`, { cwd: root, env: { ...process.env, ...env }, stdio: 'ignore' });
    for (const inputs of [{ command }, { 'input-file': 'tests.json' }]) {
      const { findings, report } = await lint(root, inputs, { env });
      expect(headlines(findings)).toEqual([
        'src/lib.rs:3 test a failed: assertion `left == right` failed',
        'src/lib.rs:7 test b failed: test did not panic as expected',
      ]);
      expect(report.checks[0].tests).toMatchObject({ passed: 1, failed: 2 });
    }
  });

  test('that ends early after a failure is a crash', async () => {
    const root = checkout(crate('', 'a', `${FAILS}#[test]\nfn b() { std::process::exit(0) }\n`));
    const { status, findings } = await lint(root, { command }, { env });
    expect([status, headlines(findings)[1]]).toEqual([1, 'src/lib.rs:6 test b ended with no result line']);
  });
});

describeWith('cargo nextest --version')("nextest's JSON", () => {
  test.each([
    ['beside its text', 'libtest-json', ''],
    ['alone', 'libtest-json', '2>/dev/null'],
    ['alone, with its own fields', 'libtest-json-plus', '2>/dev/null'],
  ])('gives each failure once %s', async (_, format, redirection) => {
    const root = checkout(triplets('#[test]\nfn errs() -> Result<(), u8> { Err(1) }\n'));
    const command = `cargo nextest run --workspace --no-fail-fast --message-format ${format} ${redirection}`;
    const { findings, tests } = await run(root, command, { env: { NEXTEST_EXPERIMENTAL_LIBTEST_JSON: '1' } });
    expect([placesOf(findings), tests.failed]).toEqual([IN_TRIPLETS, 3]);
  });
});

describeWithCargo('cargo plugins', () => {
  const fixture = (tool, name) => {
    const root = checkout({});
    cpSync(join(FIXTURES, 'matchers', tool, 'project'), root, { recursive: true });
    return { root, text: readFileSync(join(FIXTURES, 'matchers', tool, name), 'utf8').replaceAll('${ROOT}', root) };
  };

  test("cargo-audit's JSON is placed in the lock file", async () => {
    const { root, text } = fixture('cargo-audit', 'report.json');
    expect((await readOutput(root, text)).findings).toMatchObject([
      { path: 'Cargo.lock', line: 12, level: 'error', rule: 'RUSTSEC-2020-9001' },
      { path: 'Cargo.lock', line: 24, level: 'warning', rule: 'RUSTSEC-2020-9002' },
    ]);
  });

  test.each([
    ['its findings alone', '', 0],
    ['a run that did not finish', '2026-01-02 03:04:05 [ERROR] failed to open advisory database\n', 1],
  ])('cargo deny with every finding ignored: %s', async (_, ending, status) => {
    const { root, text } = fixture('cargo-deny', 'default.txt');
    writeFiles(root, { 'deny.txt': text + ending, 'bin/cargo-deny': '#!/bin/sh\ncat deny.txt >&2\nexit 7\n' });
    chmodSync(join(root, 'bin/cargo-deny'), 0o755);
    const env = { PATH: `${join(root, 'bin')}:${process.env.PATH}` };
    const result = await lint(root, { command: 'cargo deny check', ignore: '**' }, { env });
    expect([result.status, result.outputs['exit-code']]).toEqual([status, '7']);
    expect(result.log).not.toContain('cannot see inside');
  });

  test("Miri's error under nextest is the test's one finding", async () => {
    const { root, text } = fixture('miri', 'leaked.txt');
    const error = text.slice(text.indexOf('error: memory'), text.indexOf('error: test failed')).replace(/^/gm, '    ');
    const log = `    Starting 1 test across 1 binary\n        FAIL [   0.955s] shop leaks\n  stderr ───\n${error}\n`;
    expect(headlines((await readOutput(root, log)).findings)).toEqual([
      expect.stringMatching(/^src\/lib.rs:14 test leaks failed: memory leaked: /),
    ]);
  });

  test("another tool's diagnostic in the same drawing is not cargo-deny's", async () => {
    const log = 'error[shadowing]: x is shadowed\n  ┌─ a.lua:1:7\n  │\n1 │ local x\n';
    const { findings } = await readOutput(checkout({ 'a.lua': 'local x\n' }), log);
    expect(findings.filter(({ tool }) => tool === 'cargo-deny')).toEqual([]);
  });
});
