import { expect, test } from '@jest/globals';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { places, runCli } from '../support/action.js';
import { checkout, CLEAN, crate, describeWithCargo, gitInit, lint, LINTED, manifest } from '../support/crates.js';
import { tempFolder, writeFiles } from '../support/folders.js';

const members = (...names) => `[workspace]\nresolver = "2"\nmembers = ${JSON.stringify(names)}\n`;
const UNUSED = 'pub fn two() {\n    let unused = 2;\n}\n';
const rootAndMember = { ...crate('', 'top', CLEAN, members('crates/a')), ...crate('crates/a/', 'a', LINTED) };
const twoProjects = { ...crate('', 'top', CLEAN), ...crate('sub/', 'sub', LINTED, '[workspace]\n') };

const LAYOUTS = [
  ['a crate at the root', crate('', 'a', LINTED), {}, ['src/lib.rs:2']],
  [
    'a workspace in a subfolder with a space',
    { 'my code/Cargo.toml': members('a'), ...crate('my code/a/', 'a', LINTED) },
    { 'working-directory': 'my code' },
    ['my code/a/src/lib.rs:2'],
  ],
  [
    'inside a member',
    rootAndMember,
    { 'working-directory': 'crates/a', command: 'cargo clippy' },
    ['crates/a/src/lib.rs:2'],
  ],
  [
    'the root package, from inside a member that has the same file',
    { ...crate('', 'top', LINTED, members('crates/a')), ...crate('crates/a/', 'a', CLEAN) },
    { 'working-directory': 'crates/a' },
    ['src/lib.rs:2'],
  ],
  [
    'an excluded crate under a workspace',
    { ...crate('', 'top', CLEAN, '[workspace]\nexclude = ["fuzz"]\n'), ...crate('fuzz/', 'fuzz', LINTED) },
    { 'working-directory': 'fuzz' },
    ['fuzz/src/lib.rs:2'],
  ],
  ['--manifest-path', twoProjects, { command: 'cargo clippy --manifest-path sub/Cargo.toml' }, ['sub/src/lib.rs:2']],
  [
    '--manifest-path= a member',
    rootAndMember,
    { command: 'cargo clippy --manifest-path=crates/a/Cargo.toml' },
    ['crates/a/src/lib.rs:2'],
  ],
  ['cd in a shell line, as text', twoProjects, { command: 'cd sub && cargo clippy' }, ['sub/src/lib.rs:2']],
  [
    'JSON from a script that changes folder',
    { ...twoProjects, 'check.sh': 'cd sub\ncargo clippy --message-format json\n' },
    { command: 'sh check.sh' },
    ['sub/src/lib.rs:2'],
  ],
  [
    'make in a subfolder, as text',
    { ...twoProjects, 'sub/Makefile': 'lint:\n\tcargo clippy\n' },
    { command: 'make -C sub lint' },
    ['sub/src/lib.rs:2'],
  ],
  [
    'a path dependency outside the cargo workspace',
    { ...crate('app/', 'app', CLEAN, '[dependencies]\nlib = { path = "../lib" }\n'), ...crate('lib/', 'lib', UNUSED) },
    { 'working-directory': 'app' },
    ['lib/src/lib.rs:2'],
  ],
  [
    '#[path] out of the crate',
    { ...crate('a/', 'a', '#[path = "../../x.rs"]\npub mod x;\n'), 'x.rs': LINTED },
    { 'working-directory': 'a' },
    ['x.rs:2'],
  ],
  [
    '--all-targets',
    crate('', 'a', LINTED + UNUSED),
    { command: 'cargo clippy --all-targets' },
    ['src/lib.rs:5', 'src/lib.rs:2'],
  ],
  [
    'two commands that find the same',
    crate('', 'a', UNUSED),
    { command: 'cargo check\ncargo clippy' },
    ['src/lib.rs:2'],
  ],
];

describeWithCargo('the right line', () => {
  test.each(LAYOUTS)('%s', async (_, files, inputs, expected) => {
    const { annotations, findings, status } = await lint(checkout(files), inputs);
    expect(places(annotations)).toEqual(expected);
    expect(places(findings)).toEqual(expected);
    expect(status).toBe(0);
  });

  test('text from a script that changes folder, with and without cargo saying where', async () => {
    const source = `${LINTED}#[test]\nfn t() {\n    panic!();\n}\n`;
    const scripts = { 'test.sh': 'cd sub\ncargo test\n', 'lint.sh': 'cd sub\ncargo clippy --quiet\n' };
    const workspace = checkout({ ...twoProjects, 'sub/src/lib.rs': source, ...scripts });
    const { annotations } = await lint(workspace, { command: 'sh test.sh\nsh lint.sh' });
    expect(places(annotations)).toEqual(['sub/src/lib.rs:6', 'sub/src/lib.rs:2']);
  });

  test('the CLI in a step with a working directory of its own', async () => {
    const workspace = checkout(crate('rust/', 'a', LINTED));
    const env = { GITHUB_ACTIONS: 'true', GITHUB_WORKSPACE: workspace, RUNNER_TEMP: tempFolder() };
    expect((await runCli([], { cwd: join(workspace, 'rust'), env })).stdout).toContain('file=rust/src/lib.rs,line=2');
  });

  test('a symlinked module, working directory and workspace', async () => {
    const real = checkout({ ...crate('code/', 'a', 'pub mod linked;\n'), 'shared/real.rs': LINTED });
    symlinkSync('../../shared/real.rs', join(real, 'code/src/linked.rs'));
    symlinkSync('code', join(real, 'alias'));
    const workspace = join(tempFolder(), 'link');
    symlinkSync(real, workspace);
    const { annotations } = await lint(workspace, { 'working-directory': 'alias' });
    expect(places(annotations)).toEqual(['shared/real.rs:2']);
  });

  test.each([{ 'working-directory': 'main/rust' }, { command: 'cargo clippy --manifest-path main/rust/Cargo.toml' }])(
    'a checkout in a sub-path, beside another repository: %j',
    async (inputs) => {
      const workspace = tempFolder({ ...crate('main/rust/', 'a', LINTED), 'another/file': '' });
      gitInit(join(workspace, 'main'), 'https://github.com/owner/main');
      gitInit(join(workspace, 'another'), 'https://github.com/owner/another');
      const { annotations } = await lint(workspace, inputs, { env: { GITHUB_REPOSITORY: 'owner/main' } });
      expect(places(annotations)).toEqual(['rust/src/lib.rs:2']);
    },
  );

  test('no .git, though a folder above the workspace has one', async () => {
    const workspace = writeFiles(join(checkout({}), 'workspace'), crate('rust/', 'a', LINTED));
    const { annotations } = await lint(workspace, { 'working-directory': 'rust' });
    expect(places(annotations)).toEqual(['rust/src/lib.rs:2']);
  });

  test('a nested clone of another repository gets no file', async () => {
    const workspace = gitInit(
      tempFolder({ ...crate('other/', 'a', LINTED), 'src/lib.rs': CLEAN }),
      'git@github.com:owner/main.git',
    );
    gitInit(join(workspace, 'other'), 'https://github.com/owner/other');
    const { findings } = await lint(
      workspace,
      { 'working-directory': 'other' },
      { env: { GITHUB_REPOSITORY: 'owner/main' } },
    );
    expect(findings).toHaveLength(1);
    expect(findings[0]).not.toHaveProperty('path');
  });

  test('a standard macro goes to its call site', async () => {
    const source = 'pub struct S;\npub fn f() {\n    assert_eq!(S, S);\n}\n';
    const { findings, status } = await lint(checkout(crate('', 'a', source)));
    expect(new Set(places(findings))).toEqual(new Set(['src/lib.rs:3']));
    expect(status).toBe(1);
  });

  test("a vendored crate's macro goes to its call site", async () => {
    const workspace = checkout({
      ...crate(
        '',
        'a',
        '\npub fn f() -> i32 {\n    dep::text!() + dep::broken!()\n}\n',
        '[dependencies]\ndep = "0.1"\n',
      ),
      ...crate(
        'vendor/dep/',
        'dep',
        '#[macro_export]\nmacro_rules! text { () => { 1 } }\n#[macro_export]\nmacro_rules! broken { () => { missing() } }\n',
      ),
      'vendor/dep/.cargo-checksum.json': '{"files":{}}',
      '.cargo/config.toml': '[source.crates-io]\nreplace-with = "here"\n[source.here]\ndirectory = "vendor"\n',
    });
    const { findings } = await lint(workspace);
    expect(findings).toMatchObject([{ rule: 'E0425', path: 'src/lib.rs', line: 3, column: 20, blocking: true }]);
  });

  test('generated code gets no path, and says where it is', async () => {
    const build = `fn main() { std::fs::write(std::env::var("OUT_DIR").unwrap() + "/made.rs", ${JSON.stringify(LINTED)}).unwrap(); }`;
    const workspace = checkout({
      'Cargo.toml': manifest('a'),
      'build.rs': build,
      'src/lib.rs': 'include!(concat!(env!("OUT_DIR"), "/made.rs"));\n',
    });
    const { findings, annotations } = await lint(workspace);
    expect(findings).toHaveLength(1);
    expect(findings[0].message).toMatch(/^unneeded `return` statement \(at .*out.made\.rs:2:5\)/);
    expect(Object.keys(findings[0])).not.toEqual(expect.arrayContaining(['path']));
    expect(findings[0].fixes).toBeUndefined();
    expect(annotations).toMatchObject([{ file: undefined, line: undefined }]);
  });
});
