import { beforeAll, describe, expect, test } from '@jest/globals';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { FIXTURES, tempFolder, writeFiles } from '../../support/folders.js';
import { describeWith } from '../../support/tools.js';
import { copyOfFixture, headlines, manifest, readStreams, run } from './support.js';

const UNIT_TESTS = [
  'src/deep/mod.rs:9 test deep::returns_err failed: returned Err: 7',
  'src/lib.rs:27 test tests::same_name failed: assertion `left == right` failed: bad sum',
  'src/lib.rs:31 test tests::returns_err failed: returned Err: "no luck"',
  'src/lib.rs:43 test tests::does_not_panic failed: test did not panic as expected',
  'src/lib.rs:48 test tests::wrong_panic failed: panic did not contain expected string',
  'src/lib.rs:53 test tests::in_thread failed: worker broke',
  'src/lib.rs:60 test tests::caught_first failed: first line',
  'src/lib.rs:64 test tests::in_std failed: overflow when adding durations',
  'tests/outer.rs:4 test tests::same_name failed: assertion failed: sums::add(1, 1) == 5',
];
const DOCTESTS = [
  "src/lib.rs:12 doctest src/lib.rs - add (line 12) failed: Test executable succeeded, but it's marked `should_panic`.",
  'src/lib.rs:5 doctest src/lib.rs - add (line 3) failed: assertion `left == right` failed',
  'src/lib.rs:9 doctest src/lib.rs - add (line 8) failed: does not compile: mismatched types',
];
const ALL = [...UNIT_TESTS, ...DOCTESTS].sort();
const places = (lines) => lines.map((line) => line.replace(/ failed.*/, '')).sort();

describeWith('cargo --version')('cargo test', () => {
  let root;
  beforeAll(() => void (root = copyOfFixture('tests')));

  test.each(['', '-q', '2>&1', '--color always -- --color always', '-- --show-output --test-threads=1'])(
    'one finding for each failed test with "%s"',
    async (flags) => {
      const { findings, left } = await run(root, `cargo test --no-fail-fast ${flags}`);
      expect(headlines(findings)).toEqual(ALL);
      expect(left.filter((line) => /\.rs:\d|^error/.test(line))).toEqual([]);
      for (const finding of findings) {
        expect(finding).toMatchObject({ tool: 'cargo test', rule: 'test-failure', level: 'error', blocking: true });
      }
    },
  );

  test('keeps the values, the whole message and the captured output', async () => {
    const { findings } = await run(root, 'cargo test --lib');
    const at = (line) => findings.find((finding) => finding.line === line);
    expect(at(27).message).toMatch(/bad sum\n {2}left: 2\n right: 3$/);
    expect(at(27).detail).toContain('only printed');
    expect(at(60).message).toMatch(/first line\n\nthird line$/);
    expect(at(53).related).toMatchObject([{ path: 'src/lib.rs', line: 54 }]);
  });

  test.each(['1', 'full'])('follows a backtrace (%s) out of the standard library', async (level) => {
    const { findings, left } = await run(root, 'cargo test --lib in_std', { env: { RUST_BACKTRACE: level } });
    expect(findings).toMatchObject([{ path: 'src/lib.rs', line: 65, message: expect.stringMatching(/durations$/) }]);
    expect(left.filter((line) => line.includes('.rs:'))).toEqual([]);
  });

  test.each(['', '--test-threads=1', '--test-threads=1 2>&1'])(
    'joins the streams with --nocapture %s',
    async (flags) => {
      const { findings } = await run(root, `cargo test --no-fail-fast -- --nocapture ${flags}`);
      const isDoctest = (line) => line.includes('doctest');
      const found = headlines(findings);
      expect(places(found.filter((line) => !isDoctest(line)))).toEqual(places(UNIT_TESTS));
      expect(found).toContain(UNIT_TESTS[1]);
      expect(found.filter(isDoctest)).toHaveLength(3);
    },
  );

  test('an expected panic is no finding, even with --nocapture', async () => {
    const { findings, left } = await run(root, 'cargo test --lib panics_as -- --nocapture', {
      env: { RUST_BACKTRACE: '1' },
    });
    expect(findings).toEqual([]);
    expect(left.filter((line) => line.includes('.rs:'))).toEqual([]);
  });

  test('a crash is an error beside the ordinary failures', async () => {
    const crate = copyOfFixture('crash');
    const { findings } = await run(crate, 'cargo test --no-fail-fast -- --test-threads=1');
    expect(headlines(findings)).toEqual([
      'src/lib.rs:3 test fails failed: plain failure',
      expect.stringMatching(/^tests\/aborts.rs:2 test aborts crashed \(/),
      expect.stringMatching(/^tests\/overflows.rs:11 test overflows crashed \(.*: stack overflow$/),
      'tests/overflows.rs:6 test a_fails_first failed',
    ]);
    const parallel = await run(crate, 'cargo test -q --test aborts -- --test-threads=2');
    expect(headlines(parallel.findings)).toEqual([
      expect.stringMatching(/^tests\/aborts.rs test binary \(--test aborts\) crashed/),
    ]);
  });

  test('a panic that aborts keeps its own line and message', async () => {
    const source = 'extern "C" fn f() {\n    panic!("ffi");\n}\n#[test]\nfn calls() { f() }\n';
    const crate = tempFolder({ 'Cargo.toml': manifest(), 'src/lib.rs': source });
    const { findings } = await run(crate, 'cargo test --lib -- --nocapture');
    expect(headlines(findings)).toEqual([expect.stringMatching(/^src\/lib.rs:2 test calls crashed .*: ffi$/)]);
  });

  test('tells the members of a workspace apart, beside a test with no harness', async () => {
    const source = '#[test]\nfn errs() -> Result<(), u8> { Err(1) }\n';
    const overflow = '#[test]\nfn adds() {\n    let _ = std::time::Duration::MAX * 2;\n}\n';
    const repository = tempFolder();
    const workspace = writeFiles(join(repository, 'my rust'), {
      'Cargo.toml': manifest('a', '[[test]]\nname = "own"\nharness = false\n[workspace]\nmembers = ["crates/b"]\n'),
      'src/lib.rs': source,
      'tests/own.rs': 'fn main() {\n    panic!("own way");\n}\n',
      'crates/b/Cargo.toml': manifest('b'),
      'crates/b/src/lib.rs': `\n${source}${overflow}#[path = "../x.rs"]\nmod moved;\n`,
      'crates/b/x.rs': `// fn errs() {\nconst _: &str = r#"}"#;\nmod inner {\n${source}}\n`,
    });
    const options = { directory: workspace, workspace, env: { RUST_BACKTRACE: '1' } };
    const { findings } = await run(repository, 'cargo test --workspace --no-fail-fast --tests', options);
    expect(places(headlines(findings))).toEqual([
      'my rust/crates/b/src/lib.rs:3 test errs',
      'my rust/crates/b/src/lib.rs:6 test adds',
      'my rust/crates/b/x.rs:5 test moved::inner::errs',
      'my rust/src/lib.rs:2 test errs',
      'my rust/tests/own.rs:2 test binary (-p a --test own)',
    ]);
  });

  test.each(['2021', '2024'])('places doctests of edition %s by the text of the file', async (edition) => {
    const examples = ['assert!(true);\n/// assert!(false);', 'assert_eq!(1, 1);\n/// assert_eq!(1, 2);', 'a::f(0);'];
    const crate = tempFolder({
      'Cargo.toml': manifest().replace('2021', edition),
      'src/lib.rs': `${examples.map((code) => `/// \`\`\`\n/// ${code}\n/// \`\`\`\n`).join('')}/// \`\`\`compile_fail\n/// let _: u8 = "";\n/// \`\`\`\npub fn f(a: u8) { assert!(a > 0); }\n`,
    });
    const { findings } = await run(crate, 'cargo test --doc');
    expect(findings.map(({ line }) => line).sort((a, b) => a - b)).toEqual([3, 5, 15]);
    expect((await run(crate, 'cargo test --doc -- --nocapture')).findings).toHaveLength(3);
  });
});

describeWith('cargo nextest --version')('cargo nextest run', () => {
  let root;
  beforeAll(() => void (root = copyOfFixture('tests')));

  test.each([
    '',
    '--color always --retries 1',
    '--failure-output final --success-output final',
    '--failure-output immediate-final --status-level all --final-status-level all',
    '--no-output-indent',
    '--no-capture',
    '--no-capture 2>&1',
  ])('one finding for each failed test with "%s"', async (flags) => {
    const { findings } = await run(root, `cargo nextest run --no-fail-fast ${flags}`);
    expect(headlines(findings)).toEqual(UNIT_TESTS);
    expect(new Set(findings.map(({ tool }) => tool))).toEqual(new Set(['nextest']));
    expect(findings.find(({ line }) => line === 27).message).toMatch(/left: 2\n right: 3$/);
  });

  test('reports crashes and timeouts, and not a test that passed on its retry', async () => {
    const crate = writeFiles(copyOfFixture('crash'), {
      '.config/nextest.toml':
        '[[profile.default.overrides]]\nfilter = "test(hangs)"\nslow-timeout = { period = "200ms", terminate-after = 1 }\n',
      'tests/odd.rs': `#[test]\nfn hangs() { loop { std::thread::park(); } }
#[test]\nfn flaky() { assert_eq!(std::env::var("NEXTEST_ATTEMPT").unwrap(), "2"); }\n`,
    });
    const { findings, left } = await run(crate, 'cargo nextest run --no-fail-fast --retries 1');
    expect(headlines(findings)).toEqual([
      'src/lib.rs:3 test fails failed: plain failure',
      expect.stringMatching(/^tests\/aborts.rs:2 test aborts crashed/),
      'tests/odd.rs:2 test hangs timed out',
      expect.stringMatching(/^tests\/overflows.rs:11 test overflows crashed .*: stack overflow$/),
      'tests/overflows.rs:7 test a_fails_first failed: before the crash',
    ]);
    expect(left.filter((line) => /\.rs:\d|^error/.test(line))).toEqual([]);
  });
});

describe('older and unusual output', () => {
  const root = join(FIXTURES, 'rust', 'tests');
  const read = (name) => readStreams(root, [readFileSync(join(FIXTURES, 'rust', 'documented', name), 'utf8')]);

  test('the quoted panic message, and the harness that panicked on Err', async () => {
    const { findings } = await read('quoted-panics.txt');
    expect(findings).toMatchObject([
      { path: 'src/lib.rs', line: 43 },
      { path: 'src/lib.rs', line: 31, message: 'test tests::returns_err failed: returned Err: "no luck"' },
      { path: 'src/lib.rs', line: 27, column: 9, message: expect.stringMatching(/left: `2`,\n right: `3`: bad sum$/) },
    ]);
  });

  test('older nextest, and the panic header with no thread id', async () => {
    const { findings } = await read('old-nextest.txt');
    expect(headlines(findings)).toEqual([UNIT_TESTS[1], UNIT_TESTS[8]]);
  });

  const report = (name, output) =>
    `running 1 test\ntest ${name} ... FAILED\n\nfailures:\n\n---- ${name} stdout ----\n${output}\n\nfailures:\n    ${name}\n\ntest result: FAILED. 0 passed; 1 failed; 0 ignored\n`;

  test('gives no path when two binaries could hold the test', async () => {
    const { findings } = await readStreams(root, [report('tests::same_name', 'Error: 1')]);
    expect(findings).toMatchObject([{ path: undefined, blocking: true }]);
  });

  test('a report that a test printed is only its output', async () => {
    const { findings, left } = await readStreams(root, [`${report('outer', report('inner', 'x'))}next tool\n`]);
    expect(headlines(findings)).toEqual([' test outer failed']);
    expect(left).toEqual(['', 'next tool']);
  });

  test('keeps little of a huge output, and still finds the panic', async () => {
    const noise = 'noise\n'.repeat(100_000);
    const output = `${noise}thread 'a' panicked at src/lib.rs:27:9:\nboom\n${noise}`;
    const [finding] = (await readStreams(root, [report('a', output)])).findings;
    expect(finding.line).toBe(27);
    expect(finding.message.length + finding.detail.length).toBeLessThan(2000);
  });
});
