import { describe, expect, test } from '@jest/globals';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ACTION, cleanEnv, NODE, places, startAction } from '../support/action.js';
import { lint, withTool } from '../support/crates.js';
import { PROJECT, tempFolder } from '../support/folders.js';

const MEMORY_CAP_MB = 200;
const PEAK = ['--import', join(PROJECT, 'bench', 'peak.js')];
const command = 'node tool.js';
const FINDING = "put('\\na.txt:1: error: found\\n');";
const toolWith = (code) =>
  withTool('', 0, { 'tool.js': `const fs = require('fs'); const put = (data) => fs.writeFileSync(1, data); ${code}` });

/** Runs the action under the memory cap, with `wrap` around its command line and `read` handling its stdout. */
async function abuse(workspace, { read = (stdout) => stdout.resume(), wrap = (line) => line, inputs = {} } = {}) {
  const peakFile = join(tempFolder(), 'peak');
  const variables = Object.entries({ command, 'json-file': 'report.json', ...inputs }).map(([name, value]) => [
    `INPUT_${name.toUpperCase()}`,
    value,
  ]);
  const env = cleanEnv({ ...Object.fromEntries(variables), PEAK_FILE: peakFile, RUNNER_TEMP: tempFolder() });
  const [file, ...args] = wrap([NODE, ...PEAK, ACTION]);
  const child = spawn(file, args, { cwd: workspace, env });
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const [[status]] = await Promise.all([once(child, 'close'), read(child.stdout)]);
  expect(stderr).toBe('');
  expect(Number(readFileSync(peakFile, 'utf8'))).toBeLessThan(MEMORY_CAP_MB);
  return { status, report: () => JSON.parse(readFileSync(join(workspace, 'report.json'), 'utf8')) };
}

function isRunning(pid) {
  return /^[^Z]/.test(spawnSync('ps', ['-o', 'state=', '-p', String(pid)], { encoding: 'utf8' }).stdout.trim());
}

const FLOODS = [
  ['one 100 MB line', "for (let i = 0; i < 100; i++) put('x'.repeat(1e6));"],
  ['one 100 MB line that opens like JSON', `put('{"reason":"'); for (let i = 0; i < 100; i++) put('x'.repeat(1e6));`],
  [
    'a gigabyte with no finding',
    "const block = Buffer.from(`${'building '.repeat(11)}\\n`.repeat(1e4)); for (let i = 0; i < 1000; i++) put(block);",
  ],
  ['binary output', "put('text'); put(require('crypto').createHash('shake256', { outputLength: 3e7 }).digest());"],
  // Its garbage lives long enough to need a full collection.
  ['six million short lines in Windows-1252', "put(Buffer.from('\\xe9\\n'.repeat(6e6), 'latin1'));"],
  [
    'half a million files that do not exist',
    "for (let i = 0; i < 500; i++) put(Array.from({ length: 1000 }, (_, j) => `f${i}-${j}.c:1:1: warning: no\\n`).join(''));",
  ],
  [
    'a hundred lines of JSON, 5 MB each',
    "for (let i = 0; i < 100; i++) put(JSON.stringify({ reason: 'build-script-executed', env: Array(5e4).fill('x'.repeat(99)) }) + '\\n');",
  ],
];

test.each([...FLOODS, ['a command that reads standard input', 'fs.readFileSync(0);']])('%s', async (_, code) => {
  const { status, report } = await abuse(toolWith(code + FINDING));
  expect([status, places(report().findings)]).toEqual([0, ['a.txt:1']]);
});

test('half a million errors in files that do not exist', async () => {
  const [, code] = FLOODS.find(([name]) => name === 'half a million files that do not exist');
  const { report } = await abuse(toolWith(code.replace('warning', 'error') + FINDING));
  expect(report().findings).toHaveLength(1002);
});

const warnings = (count, noise = 0) =>
  `for (let i = 1; i <= ${count}; i++) put('noise\\n'.repeat(${noise}) + 'a.txt:' + i + ': warning: w\\n');`;

test.each(FLOODS)('%s, after many findings', async (_, code) => {
  const { report } = await abuse(toolWith(warnings(10_100) + code + FINDING));
  expect(report().findings).toHaveLength(10_101);
});

test.each([
  ['as it is', (line) => line],
  ['with little address space', (line) => ['bash', '-c', 'ulimit -v 4000000; exec "$@"', 'bash', ...line]],
])('a long log loses no finding and no line on a machine %s', async (_, wrap) => {
  let log = '';
  const read = (stdout) => stdout.on('data', (text) => (log += text));
  const { report } = await abuse(toolWith(warnings(12_000, 20)), { wrap, read });
  expect(report().findings.map(({ line }) => line)).toEqual(Array.from({ length: 12_000 }, (_, index) => index + 1));
  expect(log.match(/^noise$/gm)).toHaveLength(240_000);
});

test('a slow reader holds the command back, and loses nothing', async () => {
  let lines = 0;
  const read = async (stdout) => {
    await sleep(2000);
    for await (const chunk of stdout) for (let at = -1; (at = chunk.indexOf('~', at + 1)) >= 0;) lines++;
  };
  await abuse(
    toolWith("const block = `~${'x'.repeat(998)}\\n`.repeat(1000); for (let i = 0; i < 300; i++) put(block);"),
    { read },
  );
  expect(lines).toBe(300_000);
});

test('a closed pipe stops the log, but not the reports or the verdict', async () => {
  const read = (stdout) => stdout.once('data', () => stdout.destroy());
  const workspace = toolWith(`for (let i = 0; i < 300; i++) put('line\\n'.repeat(1e4)); ${FINDING}`);
  const { status, report } = await abuse(workspace, { read });
  expect([status, places(report().findings)]).toEqual([0, ['a.txt:1']]);
});

test.each(['setTimeout(() => {}, 600000)', "setInterval(() => require('fs').writeSync(1, 'chatter\\\\n'), 1)"])(
  'a daemon that holds the pipe does not hold the step: %s',
  async (daemon) => {
    const start = `const child = require('child_process').spawn(process.execPath, ['-e', "${daemon}"], { detached: true, stdio: 'inherit' });`;
    const workspace = toolWith(`${FINDING} ${start} fs.writeFileSync('pid', String(child.pid)); child.unref();`);
    const { status, report } = await abuse(workspace);
    spawnSync('kill', [readFileSync(join(workspace, 'pid'), 'utf8')]);
    expect([status, places(report().findings)]).toEqual([0, ['a.txt:1']]);
  },
);

describe.each(['SIGINT', 'SIGTERM'])('on %s', (signal) => {
  test('a tree that ignores signals is killed, and what was found is written', async () => {
    const tool = `for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => {});
      setInterval(() => {}, 1000);
      fs.appendFileSync('pids', process.pid + ' ');
      const depth = Number(process.argv[2] ?? 0);
      if (depth < 2) require('child_process').spawn(process.execPath, [__filename, depth + 1], { detached: depth > 0, stdio: 'inherit' });
      else { ${FINDING} }`;
    const workspace = toolWith(tool);
    const peakFile = join(workspace, 'peak');
    const inputs = {
      command: `${command}\ntouch second`,
      'json-file': 'report.json',
      'sarif-file': 'a.sarif',
      'fail-on': 'never',
    };
    const { child, printed, done } = startAction({ workspace, inputs, nodeArgs: PEAK, env: { PEAK_FILE: peakFile } });
    await printed('found');
    child.kill(signal);
    const result = await done;

    const pids = readFileSync(join(workspace, 'pids'), 'utf8').trim().split(' ');
    expect(pids.map(isRunning)).toEqual([false, false, false]);
    const { checks, findings } = result.readJson('report.json');
    expect(checks.map(({ status }) => status)).toEqual(['failed', 'skipped']);
    expect(findings).toMatchObject([{ message: expect.stringContaining('was cancelled') }, { path: 'a.txt' }]);
    expect(result.readJson('a.sarif').runs[0].results).toHaveLength(1);
    expect([result.status, result.job.matchers, result.annotations.length]).toEqual([1, [], 2]);
    expect(Number(readFileSync(peakFile, 'utf8'))).toBeLessThan(MEMORY_CAP_MB);
  });
});

test('a write that runs out of room leaves the old report whole, and no other file', async () => {
  const workspace = toolWith('for (let i = 1; i < 2000; i++) put(`a.txt:${i}: warning: found\\n`);');
  const old = (await lint(workspace, { command: 'true' })).report;
  const before = readdirSync(workspace);
  let log = '';
  const { status, report } = await abuse(workspace, {
    // A limit on file size fails a write part of the way through, as a full disk does, and needs no mount.
    wrap: (line) => ['bash', '-c', 'trap "" XFSZ; ulimit -f 16; exec "$@"', 'bash', ...line],
    read: (stdout) => stdout.on('data', (text) => (log += text)),
    inputs: { 'sarif-file': 'a.sarif' },
  });
  expect(log).toMatch(/json-file: report.json cannot be written[^]*sarif-file: a.sarif cannot be written/);
  expect([status, report(), readdirSync(workspace)]).toEqual([1, old, before]);
});

test('a path or a symlink that leads out of the repository is never read into a report', async () => {
  const outside = tempFolder({ 'secret.txt': 'the hidden words\n' });
  const names = [
    join(outside, 'secret.txt'),
    `../${outside.split('/').at(-1)}/secret.txt`,
    'link.txt',
    'folder/secret.txt',
    '.git/HEAD',
  ];
  const workspace = toolWith(`put(${JSON.stringify(names.map((name) => `${name}:1:1: error: no\n`).join(''))});`);
  symlinkSync(join(outside, 'secret.txt'), join(workspace, 'link.txt'));
  symlinkSync(outside, join(workspace, 'folder'));
  const { report } = await abuse(workspace, { inputs: { matcher: 'generic', 'sarif-file': 'a.sarif' } });
  expect(report().findings.map(({ path }) => path)).toEqual(names.map(() => undefined));
  const sarif = readFileSync(join(workspace, 'a.sarif'), 'utf8');
  expect(JSON.parse(sarif).runs[0].results).toEqual([]);
  expect(sarif + JSON.stringify(report())).not.toContain('hidden');
});
