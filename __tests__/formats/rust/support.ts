import { spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { describePlace } from '../../../src/common/findings.js';
import { firstOf } from '../../../src/formats/reader.js';
import { rustText } from '../../../src/formats/rust/index.js';
import { filterOfReaders } from '../../../src/input/prefilter/index.js';
import { FIXTURES, tempFolder } from '../../support/folders.js';
import { feed, readContext } from '../../support/reading.js';

export const manifest = (name = 'a', more = '') =>
  `[package]\nname = "${name}"\nversion = "0.1.0"\nedition = "2021"\n${more}`;

export function copyOfFixture(name) {
  const root = tempFolder();
  cpSync(join(FIXTURES, 'rust', name), root, { recursive: true });
  return root;
}

/** Reads each of `streams` as one command's output. `left` is what no reader took. */
export async function readStreams(root, streams, { directory = root, workspace = root, source = 'make' } = {}) {
  const context = readContext(root, { directory, source });
  context.cargoBases = () => [workspace];
  const rust = rustText();
  const left = [];
  // Behind the prefilter, as in a script's output, so that a reader which needs a line outside its `starts` fails.
  for (const text of streams) left.push(...(await feed(firstOf([rust.reader(context)], filterOfReaders), text)));
  rust.finish();
  return { findings: context.findings, stopped: context.stopped, tests: context.tests, left };
}

/** Runs a real command in a shell and reads its stdout and stderr. */
export function run(root, command, { env = {}, ...options } = {}) {
  const { stdout, stderr } = spawnSync(command, {
    cwd: options.directory ?? root,
    shell: true,
    encoding: 'utf8',
    env: { ...process.env, RUST_BACKTRACE: '0', RUSTFLAGS: '', CARGO_TARGET_DIR: join(root, 'target'), ...env },
  });
  return readStreams(root, [stdout, stderr], options);
}

/** `path:line first line of the message` for each finding, sorted. */
export function headlines(findings) {
  return findings.map(({ path, line, message }) => `${describePlace({ path, line })} ${message.split('\n')[0]}`).sort();
}
