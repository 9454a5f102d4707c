import { beforeAll, expect, test } from '@jest/globals';
import { join } from 'node:path';
import { places, runAction } from '../../support/action.js';
import { FakeGitHub, TOKEN } from '../../support/fake-github.js';
import { tempFolder } from '../../support/folders.js';
import { PullRequest } from '../../support/git.js';
import { describeWith } from '../../support/tools.js';

const CRATE = { 'Cargo.toml': '[package]\nname = "demo"\nedition = "2021"\n', '.gitignore': 'target\nCargo.lock\n' };
const CLIPPY = 'cargo clippy --offline';

async function check(pull, inputs, { github = undefined } = {}) {
  github ??= await FakeGitHub.start(pull);
  const env = { ...pull.env(), ...github.env };
  return runAction({ workspace: pull.checkOut(), env, inputs: { 'github-token': TOKEN, ...inputs } });
}

describeWith('cargo clippy --version && cargo fmt --version')('suggestions on a real crate', () => {
  const top = 'pub fn a() {}\npub fn b() {}\npub fn c() {}\npub fn d() {}\n';
  const faulty = `${top}
use std::fmt::{Debug, Display};

pub fn double(x: i32) -> i32 {
    return x * 2;
}

pub fn both(v: &[u8], w: &[u8]) -> (&'static str, bool, bool) {
    ("😀 \`\`\`", v.len() == 0, w.len() == 0)
}

pub fn next(x: i32) -> i32 {
    let y = x + 1;
    y
}

pub fn   spaced( ) {}

pub fn many(_: u8, _: u8, _: u8, _: u8, _: u8, _: u8, _: u8, _: u8) {}
`;

  test.each([
    ['LF', '\n'],
    ['CRLF', '\r\n'],
  ])('with %s mend it, and go away once applied', async (_, lineEnd) => {
    const lib = (text) => ({ 'src/lib.rs': text.replaceAll('\n', lineEnd) });
    const pull = new PullRequest({
      start: { ...CRATE, ...lib(top) },
      change: lib(faulty),
      meanwhile: lib('// base\n'.repeat(5) + top),
    });
    const github = await FakeGitHub.start(pull);
    const inputs = { command: `cargo fmt --check\n${CLIPPY}`, review: true, 'json-file': 'out.json' };

    const first = await check(pull, inputs, { github });
    expect(first.annotations.filter(({ file }) => file)).toMatchObject([
      { title: 'clippy::too_many_arguments', line: 23 },
    ]);
    expect(github.comments.map(({ line }) => line).toSorted((a, b) => a - b)).toEqual([6, 9, 13, 18, 21]);
    await check(pull, inputs, { github });
    expect([github.reviews.length, github.comments.length]).toEqual([1, 5]);

    pull.push(github.applySuggestions());
    const mended = await check(pull, { ...inputs, command: CLIPPY }, { github: await FakeGitHub.start(pull) });
    expect(mended.status).toBe(0);
    expect(mended.readJson('out.json').findings.map(({ rule }) => rule)).toEqual(['clippy::too_many_arguments']);

    const earlier = github.comments.map(({ id }) => id);
    await check(pull, inputs, { github });
    expect(github.comments.filter(({ id }) => earlier.includes(id))).toEqual([]);
  });
});

describeWith('cargo clippy --version')('a baseline of a real crate', () => {
  const lib = (module, body) => `pub mod ${module};\n\nfn helper() {}\n\n\n\n\npub fn run() {\n    ${body}\n}\n`;
  const oldLint = 'pub fn double(x: i32) -> i32 {\n    return x * 2;\n}\n';
  const start = { ...CRATE, 'src/lib.rs': lib('old', 'helper();'), 'src/old.rs': oldLint };
  const baseline = join(tempFolder(), 'main.json');
  const inputs = { command: CLIPPY, baseline, 'fail-on': 'warning' };

  beforeAll(async () => {
    const pull = new PullRequest({ start, change: {} });
    await runAction({ workspace: pull.checkOut(pull.base), inputs: { command: CLIPPY, 'json-file': baseline } });
  });

  test('catches the dead code that a line filter misses', async () => {
    const pull = new PullRequest({ start, change: { 'src/lib.rs': lib('old', 'println!();') } });
    const filtered = await check(pull, { command: CLIPPY, filter: 'changed-lines', 'fail-on': 'warning' });
    expect([filtered.status, filtered.outputs.total]).toEqual([0, '0']);
    const step = await check(pull, inputs);
    expect([step.status, places(step.annotations.filter(({ file }) => file))]).toEqual([1, ['src/lib.rs:3']]);
    expect(step.summary).toContain('1 finding set aside');
  });

  test.each([
    ['moved lines', { 'src/old.rs': `pub fn above() {}\n\n${oldLint}` }],
    ['a renamed file', { 'src/lib.rs': lib('new', 'helper();'), 'src/old.rs': null, 'src/new.rs': `\n${oldLint}` }],
  ])('survives %s', async (_, change) => {
    const step = await check(new PullRequest({ start, change }), inputs);
    expect([step.status, step.annotations]).toEqual([0, []]);
    expect(step.summary).toContain('1 finding set aside');
    expect(step.summary).not.toContain('fixed');
  });

  test('counts what was fixed', async () => {
    const step = await check(new PullRequest({ start, change: { 'src/old.rs': '' } }), inputs);
    expect(step.summary).toContain('1 finding fixed');
  });

  test('counts everything as new when it is missing', async () => {
    const step = await check(new PullRequest({ start, change: {} }), { ...inputs, baseline: 'none.json' });
    expect([step.status, step.outputs.total]).toEqual([1, '1']);
    expect(step.log).toContain('every finding counts as new');
  });

  test('never hides a compile error, which is not uploaded either', async () => {
    const pull = new PullRequest({
      start,
      change: { 'src/lib.rs': lib('old', 'helper();').replace('fn helper() {}', '') },
    });
    const github = await FakeGitHub.start(pull);
    const step = await check(pull, { ...inputs, filter: 'changed-lines', 'upload-sarif': true }, { github });
    expect([step.status, places(step.annotations), github.uploads]).toEqual([1, ['src/lib.rs:9'], []]);
  });
});
