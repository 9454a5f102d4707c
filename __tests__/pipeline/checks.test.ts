import { describe, expect, test } from '@jest/globals';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { places } from '../support/action.js';
import { tempFolder } from '../support/folders.js';
import { expectValidSarif } from '../support/sarif.js';
import { prints, runChecks, runReporting, script, SOURCES, toml, toolsOf } from '../support/config.js';

const PASSES = prints(['fine']);
const FAILS = prints(['a.txt:1:1: error: broken'], 1);
const WARNS = prints(['a.txt:2:1: warning: odd']);
const HANGS = script("console.log('a.txt:3:1: warning: early'); setInterval(() => {}, 1000);");

/** Ends only when every one of `all` has started, so they pass only if they run together. */
function meeting(name, all, after = '') {
  const command = script(`
    const fs = require('fs');
    console.log('${name} before');
    fs.writeFileSync('${name}.here', '');
    const timer = setInterval(() => {
      if (!${JSON.stringify(all)}.every((other) => fs.existsSync(other + '.here'))) return;
      clearInterval(timer);
      ${after}
      console.log('${name} after');
    }, 20);`);
  return { name, command, parallel: true, timeout: 120 };
}

describe('order', () => {
  test('a check that runs alone and fails skips the rest, and the summary has a row each', async () => {
    const { status, statuses, summary, log } = await runChecks([
      { name: 'first', command: WARNS },
      { name: 'second', command: FAILS },
      { name: 'third', command: prints(['third ran']), parallel: true },
      { name: 'fourth', command: PASSES },
    ]);
    expect(status).toBe(1);
    expect(statuses).toEqual({ first: 'passed', second: 'failed', third: 'skipped', fourth: 'skipped' });
    expect(log).not.toContain('third ran');
    expect(summary.match(/^## /gm)).toHaveLength(1);
    expect(summary).toMatch(/^\| first \| \S+ passed \| 1 warning \| [\d.]+ s \| +\|$/m);
    expect(summary).toMatch(/^\| second \| \S+ failed \| 1 error \| [\d.]+ s \| exited with 1 \|$/m);
    expect(summary).toMatch(/^\| third \| \S+ skipped \| +\| +\| second failed \|$/m);
  });

  test('a parallel check that fails skips nothing', async () => {
    const { status, statuses } = await runChecks([
      { name: 'a', command: FAILS, parallel: true },
      { name: 'b', command: PASSES, parallel: true },
      { name: 'c', command: PASSES },
    ]);
    expect([status, statuses]).toEqual([1, { a: 'failed', b: 'passed', c: 'passed' }]);
  });

  test('a lone check waits for the group before it, and the next group for it', async () => {
    const step = (name, parallel) => ({
      name,
      parallel,
      command: script(`
        const fs = require('fs');
        console.log('${name} saw', fs.readdirSync('.').filter((file) => file.endsWith('.done')).length);
        setTimeout(() => fs.writeFileSync('${name}.done', ''), 200);`),
    });
    const { log } = await runChecks([step('a', true), step('b', true), step('c', false), step('d', true)]);
    expect(log).toMatch(/c saw 2[^]*d saw 3/);
  });

  test('a failure that the filters remove skips nothing', async () => {
    const checks = [
      { name: 'a', command: FAILS },
      { name: 'b', command: PASSES },
    ];
    const { status, statuses } = await runChecks(checks, { top: { ignore: 'a.txt' } });
    expect([status, statuses]).toEqual([0, { a: 'passed', b: 'passed' }]);
  });

  test('a dozen neighbours run together, each log in one piece and in order', async () => {
    const names = Array.from({ length: 12 }, (_, index) => `n${index}`);
    const { status, log, stderr } = await runChecks(names.map((name) => meeting(name, names)));
    expect([status, stderr]).toEqual([0, '']);
    expect(log.match(/^n\d+ \w+$/gm)).toEqual(names.flatMap((name) => [`${name} before`, `${name} after`]));
  });

  test('large logs stay whole, and leave no file behind', async () => {
    const count = 60_000;
    const flood = (name) => `for (let i = 0; i < ${count}; i++) console.log('${name} ' + i + ' é ' + 'x'.repeat(50));`;
    // The first one waits for the others to end, so that all of their output is held.
    const ended = (name) => `${flood(name)} process.on('exit', () => fs.writeFileSync('${name}-end.here', ''));`;
    const checks = [meeting('a', ['b-end', 'c-end'], flood('a')), ...['b', 'c'].map((n) => meeting(n, [], ended(n)))];
    const temp = tempFolder();
    const { status, log } = await runReporting({
      workspace: tempFolder({ 'lintpin.toml': toml(checks) }),
      env: { TMPDIR: temp, TEMP: temp },
    });
    expect(status).toBe(0);
    const lines = log.match(/^[abc] \d+(?= é x{50}$)/gm);
    expect(lines).toHaveLength(3 * count);
    expect(lines.findIndex((line, at) => line !== `${'abc'[Math.floor(at / count)]} ${at % count}`)).toBe(-1);
    expect(readdirSync(temp)).toEqual([]);
  });

  test('a held log passes on a mask, and keeps other commands as text', async () => {
    const { annotations, commands, log } = await runChecks([
      { name: 'a', command: PASSES, parallel: true },
      { name: 'b', command: prints(['::add-mask::fine', '::stop-commands::x']), parallel: true },
      { name: 'c', command: WARNS, parallel: true },
    ]);
    expect(commands).toContain('add-mask');
    expect(log).toContain('\n::stop-commands::x\n');
    expect(places(annotations)).toEqual(['a.txt:2']);
  });
});

describe("a check's own keys", () => {
  test('env reaches that check alone', async () => {
    const command = script('console.log(`colour=${process.env.SHADE}`)');
    const { log } = await runChecks([
      { name: 'direct', command, env: { SHADE: '$red; x' } },
      { name: 'shell', command: `${command} | cat`, env: { SHADE: 'blue' } },
      { name: 'none', command },
    ]);
    expect(log.match(/^colour=.*/gm)).toEqual(['colour=$red; x', 'colour=blue', 'colour=undefined']);
  });

  test('timeout stops the check and fails it under any fail-on, keeping its findings', async () => {
    const { status, statuses, report, log } = await runChecks([
      { name: 'slow', command: [HANGS, prints(['too late'])], timeout: '3s', 'fail-on': 'never', parallel: true },
      { name: 'quick', command: PASSES, timeout: '1h', parallel: true },
    ]);
    expect([status, statuses]).toEqual([1, { slow: 'failed', quick: 'passed' }]);
    expect(report.findings).toMatchObject([
      { blocking: true, message: expect.stringContaining('timed out after 3 s') },
      { path: 'a.txt', line: 3 },
    ]);
    expect(log).not.toContain('too late');
  });

  test('ignored-lines reach neither the findings nor the log', async () => {
    const command = prints(['a.txt:1:1: warning: old, known', 'a.txt:2:1: warning: new']);
    const { annotations, log } = await runChecks([{ name: 'a', command, 'ignored-lines': 'old, k\\w+$' }]);
    expect(places(annotations)).toEqual(['a.txt:2']);
    expect(log).not.toContain('old, known');
  });

  test('fail-on is judged for each check, and the input wins', async () => {
    const checks = [
      { name: 'strict', command: WARNS, parallel: true },
      { name: 'lax', command: FAILS, 'fail-on': 'never', parallel: true },
    ];
    const top = { 'fail-on': 'warning' };
    expect((await runChecks(checks, { top })).statuses).toEqual({ strict: 'failed', lax: 'passed' });
    const inputs = { 'fail-on': 'error' };
    expect((await runChecks(checks, { top, inputs })).statuses).toEqual({ strict: 'passed', lax: 'failed' });
  });

  test("paths are the workspace's, wherever the file is", async () => {
    const checks = [
      { name: 'web', command: WARNS, 'working-directory': 'web' },
      { name: 'saved', 'input-file': 'logs/*.log' },
    ];
    const workspace = tempFolder({
      ...SOURCES,
      'web/a.txt': 'one\ntwo\n',
      'logs/old.log': 'b.txt:4:1: warning: saved\n',
      'ci/checks.toml': toml(checks, { 'sarif-file': 'out.sarif' }),
    });
    const { annotations } = await runReporting({ workspace, inputs: { config: 'ci/checks.toml' } });
    expect(places(annotations)).toEqual(['web/a.txt:2', 'b.txt:4']);
    expect(existsSync(join(workspace, 'out.sarif'))).toBe(true);
  });
});

describe('what the checks share', () => {
  test('one annotation budget, and a repeated finding counts once', async () => {
    const eight = (file) => prints(Array.from({ length: 8 }, (_, at) => `${file}:${at + 1}:1: warning: odd`));
    const { annotations, lost, outputs, log } = await runChecks([
      { name: 'a', command: eight('a.txt') },
      { name: 'again', command: eight('a.txt') },
      { name: 'b', command: eight('b.txt') },
    ]);
    expect(new Set(places(annotations)).size).toBe(10);
    expect([annotations.length, lost.length, outputs.warnings]).toEqual([10, 0, '16']);
    expect(log).toContain('6 more findings not annotated');
  });

  const ruff = (name, line) => ({ name, matcher: 'ruff', command: prints([`a.py:${line}:1: F401 unused`]) });
  const files = { 'a.py': 'import a\nimport b\n' };
  const sarifOf = async (checks, top = {}, inputs = {}) =>
    (await runChecks(checks, { top: { 'sarif-file': 'out.sarif', ...top }, inputs, files })).readJson('out.sarif');

  test('one SARIF file, with a run for each tool', async () => {
    const sarif = await sarifOf([ruff('one', 1), ruff('two', 2), { name: 'own', command: WARNS }]);
    expectValidSarif(sarif);
    expect(toolsOf(sarif)).toEqual(['ruff', 'own']);
    expect(sarif.runs.map(({ results }) => results.length)).toEqual([2, 1]);
  });

  test('a skipped check leaves its whole tool out of SARIF', async () => {
    const sarif = await sarifOf([ruff('one', 1), { name: 'gate', command: FAILS }, ruff('two', 2)]);
    expect(toolsOf(sarif)).toEqual(['gate']);
  });

  test.each([[{}], [{ name: 'CI' }], [{ 'sarif-category': 'lint/' }]])(
    'with %j, each selection of checks has a category of its own',
    async (top) => {
      const categories = [];
      for (const checks of ['', 'one', 'two']) {
        const sarif = await sarifOf([ruff('one', 1), ruff('two', 2)], top, { checks });
        categories.push(sarif.runs[0].automationDetails.id);
      }
      expect(new Set(categories).size).toBe(3);
    },
  );

  test('the name input does not put two selections in one category', async () => {
    const categoryOf = async (checks) =>
      (await sarifOf([ruff('one', 1), ruff('two', 2)], {}, { name: 'CI', checks })).runs[0].automationDetails.id;
    expect(await categoryOf('one')).not.toBe(await categoryOf('two'));
  });
});
