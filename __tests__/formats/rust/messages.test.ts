import { describe, expect, test } from '@jest/globals';
import { join } from 'node:path';
import { describeRustRule } from '../../../src/formats/rust/rules.js';
import { tempFolder } from '../../support/folders.js';
import { describeWith } from '../../support/tools.js';
import { headlines, manifest, readStreams, run } from './support.js';

const crate = (files) => tempFolder({ 'Cargo.toml': manifest(), 'src/lib.rs': '', ...files });
const member = (text) => ({
  'Cargo.toml': manifest('a', '[workspace]\nmembers = ["b"]\n'),
  'b/Cargo.toml': text,
  'b/src/lib.rs': '',
});
const needing = (dependency) => ({
  'Cargo.toml': manifest('a', `[dependencies]\n${dependency}\n`),
  'b/Cargo.toml': manifest('b'),
  'b/src/lib.rs': '',
});

describeWith('cargo --version')("cargo's own messages", () => {
  test.each([
    ['bad syntax', { 'Cargo.toml': manifest('a', 'oops = \n') }, /^Cargo.toml:5 /],
    ['a wrong type', needing('b = 3'), /^Cargo.toml:6 invalid type/],
    ['a bad feature', { 'Cargo.toml': manifest('a', '[features]\nx = ["no"]\n') }, /^Cargo.toml feature `x` includes/],
    ["a member's syntax", member('[package]\nname = "b\n'), /^b\/Cargo.toml:2 /],
    [
      "a member's edition",
      member(manifest('b').replace('2021', '2050')),
      /^b\/Cargo.toml failed to parse the `edition`/,
    ],
    ["a dependency's syntax", { ...needing('b = { path = "b" }'), 'b/Cargo.toml': '[package\n' }, /^b\/Cargo.toml:1 /],
    ['a missing folder', needing('c = { path = "c" }'), /^Cargo.toml:6 failed to get `c`/],
    ['a missing version', needing('b = { path = "b", version = "2" }'), /^Cargo.toml:6 failed to select/],
    ['a missing feature', needing('b = { path = "b", features = ["z"] }'), /^Cargo.toml:6 failed to select/],
    ['a missing package', needing('c = { path = "b" }'), /^Cargo.toml:6 no matching package/],
  ])('%s is one blocking error', async (_, files, expected) => {
    const { findings, left } = await run(crate(files), 'cargo check --offline');
    expect(headlines(findings)).toEqual([expect.stringMatching(expected)]);
    expect(findings[0]).toMatchObject({ tool: 'cargo', level: 'error', blocking: true });
    expect(left.filter((line) => /Caused by|-->|required by/.test(line))).toEqual([]);
  });

  test("a manifest's path starts at the folder that cargo runs in", async () => {
    const root = crate(member('[package]\nname = "b\n'));
    const { findings } = await run(root, 'cargo check', { directory: join(root, 'b') });
    expect(findings).toMatchObject([{ path: 'b/Cargo.toml', line: 2 }]);
  });

  test('manifest warnings go on their manifest', async () => {
    const root = crate({
      ...member(manifest('b', 'typo = 1\n[profile.dev]\nopt-level = 1\n')),
      'Cargo.toml': manifest('a', '\nslip = 1\n[workspace]\nmembers = ["b"]\n'),
    });
    const { findings } = await run(root, 'cargo check --workspace');
    expect(headlines(findings)).toEqual([
      'Cargo.toml:6 unused manifest key: package.slip',
      expect.stringMatching(/^b\/Cargo.toml profiles for the non root package/),
      'b/Cargo.toml:5 unused manifest key: package.typo',
    ]);
    expect(findings.filter(({ level, blocking }) => blocking || level !== 'warning')).toEqual([]);
  });

  test.each(['0', '1'])("a build script's panic shows its message (backtrace %s)", async (level) => {
    const script = 'fn main() {\n println!("cargo::warning=careful");\n panic!("no lib\\nat all");\n}';
    const root = crate({ ...member(manifest('b')), 'b/build.rs': script });
    const { findings, stopped, left } = await run(root, 'cargo check -p b', { env: { RUST_BACKTRACE: level } });
    expect(findings).toMatchObject([
      { path: 'b/build.rs', level: 'warning', message: 'b@0.1.0: careful', blocking: false },
      { path: 'b/build.rs', line: 3, message: 'build script of b failed: no lib\nat all', blocking: true },
    ]);
    expect(stopped).toBe(true);
    expect(left).toEqual([expect.stringContaining('Compiling')]);
  });

  test('cargo::error stops the build', async () => {
    const root = crate({ 'build.rs': 'fn main() { println!("cargo::error=bad"); }' });
    expect(await run(root, 'cargo check')).toMatchObject({
      findings: [{ path: 'build.rs', level: 'error', message: 'a@0.1.0: bad', blocking: true }],
      stopped: true,
    });
  });
});

describeWith('cargo clippy --version')('human diagnostics', () => {
  const LINTS = `use std::{fmt, io};
pub fn a(v: &[u8]) -> usize {
\tlet é = "日本"; let x = 1;
    let long = 2;
    if v.len() > 1 {
        if v.len() > 2 {
            println!();
        }
    }
    return v.len();
}
pub fn b(a: u8) -> u8 { let _ = 1 == a; (a + 1) }
pub fn c(a: u8) -> u8 { (a + 2) }
`;
  const BROKEN = 'pub fn a() {\n    let _: u8 = "a";\n}\ncompile_error!("one\\ntwo");\n';
  const key = ({ rule, line, column }) => `${line}:${column} ${rule}`;

  test.each(['', '-q', '--color always'])('names and places every lint with "%s"', async (flags) => {
    const { findings, stopped } = await run(crate({ 'src/lib.rs': LINTS }), `cargo clippy ${flags} -- -D warnings`);
    expect(findings.map(key).sort()).toEqual([
      '10:5 clippy::needless_return',
      '12:41 unused_parens',
      '13:25 unused_parens',
      '1:11 unused_imports',
      '3:20 unused_variables',
      '3:6 unused_variables',
      '4:9 unused_variables',
      '5:5 clippy::collapsible_if',
    ]);
    expect(findings.filter(({ level, blocking }) => blocking || level !== 'error')).toEqual([]);
    expect(stopped).toBe(true);
    const at = (line) => findings.find((finding) => finding.line === line);
    expect(at(4)).toMatchObject({ tool: 'rustc', endColumn: 13, tags: ['unnecessary'] });
    expect(at(3).endColumn).toBeUndefined();
    expect(at(5)).toMatchObject({ tool: 'clippy', endLine: 9, detail: expect.stringContaining('collapse nested') });
  });

  test('compile errors block, and totals are not findings', async () => {
    const { findings, left } = await run(crate({ 'src/lib.rs': BROKEN }), 'cargo check');
    expect(findings).toMatchObject([
      { line: 4, rule: undefined, message: 'one\ntwo', blocking: true },
      { line: 2, column: 17, endColumn: 20, rule: 'E0308', message: 'mismatched types\nexpected `u8`, found `&str`' },
    ]);
    expect(left.filter((line) => /-->|could not|explain/.test(line))).toEqual([]);
  });

  test('the short format', async () => {
    const { findings } = await run(crate({ 'src/lib.rs': BROKEN }), 'cargo check --message-format short');
    expect(findings.map(key)).toEqual(['4:1 undefined', '2:17 E0308']);
  });

  test('a lint denied in the source does not block', async () => {
    const root = crate({ 'src/lib.rs': '#![deny(unsafe_code)]\npub fn a() { unsafe { std::env::args(); } }' });
    const { findings } = await run(root, 'cargo check');
    expect(findings.filter(({ level }) => level === 'error')).toMatchObject([{ rule: 'unsafe_code', blocking: false }]);
  });

  test('an error in a macro from outside goes to the call', async () => {
    const outside = crate({
      'Cargo.toml': manifest('m'),
      'src/lib.rs': '#[macro_export]\nmacro_rules! bad { () => { let _: u8 = ""; }; }\n',
    });
    const root = crate({
      'Cargo.toml': manifest('a', `[dependencies]\nm = { path = '${outside}' }\n`),
      'src/lib.rs': '\n\npub fn a() { m::bad!(); }\n',
    });
    const env = { RUSTC_BOOTSTRAP: '1', RUSTFLAGS: '-Zmacro-backtrace' };
    const { findings } = await run(root, 'cargo check', { env });
    expect(findings).toMatchObject([{ path: 'src/lib.rs', line: 3, column: 14, rule: 'E0308' }]);
  });

  test('errors with no place', async () => {
    const root = crate({ 'src/main.rs': 'extern "C" { fn nope(); }\nfn main() { unsafe { nope() } }' });
    const { findings } = await run(root, 'cargo build');
    expect(findings).toMatchObject([
      { path: undefined, blocking: true, message: expect.stringMatching(/^linking[^]*nope/) },
    ]);
    const handlerless = await run(crate({ 'src/main.rs': '#![no_std]\n#![no_main]' }), 'cargo check');
    expect(handlerless.findings).toContainEqual(expect.objectContaining({ path: undefined, blocking: true }));
  });

  test('rustdoc', async () => {
    const root = crate({ 'src/lib.rs': '/// [nope]\npub fn a() {}\n' });
    expect(await run(root, 'cargo doc', { env: { RUSTDOCFLAGS: '-Dwarnings' } })).toMatchObject({
      findings: [{ tool: 'rustdoc', rule: 'rustdoc::broken_intra_doc_links', line: 1, blocking: false }],
      stopped: true,
    });
  });
});

describe('without cargo', () => {
  test.each([
    '  TOML parse error at line 3, column 8\n    |\n  3 | oops = \n    |        ^\n  invalid string',
    '  could not parse input as TOML\n\nCaused by:\n  invalid string at line 3 column 8',
  ])("older cargo's TOML errors are on their line", async (cause) => {
    const root = crate();
    const text = `error: failed to parse manifest at \`${join(root, 'Cargo.toml')}\`\n\nCaused by:\n${cause}\n`;
    expect((await readStreams(root, [text])).findings).toMatchObject([
      { path: 'Cargo.toml', line: 3, column: 8, message: expect.stringMatching(/^invalid string/) },
    ]);
  });

  test("other tools' lines are left alone", async () => {
    const lines = [
      'error: failed to push some refs',
      'warning: LF will be replaced by CRLF',
      'error[invalid-assignment]: not assignable',
      ' --> app.py:1:1',
      '  |',
      '',
      'error: `teh` should be `the`',
      '  --> ./src/lib.rs:1:4',
      'src/lib.rs:1:4: error: `teh` should be `the`',
      'src/lib.rs:3:1: warning: TODO found',
      'main.c:1:1: error: expected declaration',
      'Error: ENOENT',
      'running build_ext',
      'test_a (m.T) ... FAILED',
      '     Running a script',
      'failures:',
      'Diff in behaviour',
    ];
    expect(await readStreams(crate(), [lines.join('\n')])).toEqual({ findings: [], stopped: false, left: lines });
  });

  test('what follows a cargo error is left alone', async () => {
    const after = ['make: *** [all] Error 101', '  a.js:1:1 x'];
    const { left } = await readStreams(crate(), [['error: could not compile `a`', ...after].join('\n')]);
    expect(left).toEqual(after);
  });

  test.each([
    [undefined, { tool: 'rustc', isLint: false }],
    ['E0308', { isLint: false, url: 'https://doc.rust-lang.org/error_codes/E0308.html' }],
    ['dead_code', { tags: ['unnecessary'], url: expect.stringMatching(/warn-by-default.html#dead-code$/) }],
    ['missing_docs', { isLint: true, url: expect.stringMatching(/allowed-by-default.html#missing-docs$/) }],
    ['unused_must_use', { tags: undefined }],
    ['clippy::ptr_arg', { tool: 'clippy', url: expect.stringMatching(/index.html#ptr_arg$/) }],
  ])('describes the rule %s', (code, expected) => {
    expect(describeRustRule(code)).toMatchObject(expected);
  });
});
