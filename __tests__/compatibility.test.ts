// Holds the product to what a release wrote and offered. The fixtures were made by that release, and never change.
import { describe, expect, test } from '@jest/globals';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { runAction, runCli } from './support/action.js';
import { FIXTURES, PROJECT, tempFolder, writeFiles } from './support/folders.js';

const RELEASES = join(FIXTURES, 'released');
const read = (...parts) => readFileSync(join(...parts), 'utf8');
const readJson = (...parts) => JSON.parse(read(...parts));
const byFingerprint = (findings) => Object.fromEntries(findings.map((finding) => [finding.fingerprint, finding]));

describe.each(readdirSync(RELEASES))('release %s', (release) => {
  const folder = join(RELEASES, release);
  const offered = readJson(folder, 'interface.json');
  const report = readJson(folder, 'report.json');
  const copyProject = () => {
    const workspace = tempFolder();
    cpSync(join(folder, 'project'), workspace, { recursive: true });
    for (const name of ['report.json', 'baseline.json']) cpSync(join(folder, name), join(workspace, name));
    return workspace;
  };

  test('its inputs, outputs and flags are all there', async () => {
    const action = parse(read(PROJECT, 'action.yml'));
    expect(Object.keys(action.inputs)).toEqual(expect.arrayContaining(offered.inputs));
    expect(Object.keys(action.outputs)).toEqual(expect.arrayContaining(offered.outputs));
    const { stdout } = await runCli(['--help'], { cwd: tempFolder() });
    expect(stdout.match(/(?<=^ {2})--[\w-]+/gm)).toEqual(expect.arrayContaining(offered.flags));
  });

  test('its keys keep their choices and defaults', () => {
    const { properties } = readJson(PROJECT, 'lintpin.schema.json');
    expect(Object.keys(properties)).toEqual(expect.arrayContaining(offered.topKeys));
    expect(Object.keys(properties.checks.items.properties)).toEqual(expect.arrayContaining(offered.checkKeys));
    for (const [key, choices] of Object.entries(offered.choices))
      expect(properties[key].enum).toEqual(expect.arrayContaining(choices));
    for (const [key, value] of Object.entries(offered.defaults))
      expect([key, properties[key].default]).toEqual([key, value]);
  });

  test('its matchers keep their names, files and owners', async () => {
    const matcher = [...Object.keys(offered.matcherFiles), ...offered.matcherAliases].join();
    const { status, annotations } = await runAction({ workspace: tempFolder(), inputs: { matcher, command: 'true' } });
    expect({ status, annotations }).toEqual({ status: 0, annotations: [] });
    // A workflow names an owner in ::remove-matcher::.
    for (const [name, owners] of Object.entries(offered.matcherFiles)) {
      const { problemMatcher } = readJson(PROJECT, 'matchers', `${name}.json`);
      expect(problemMatcher.map(({ owner }) => owner)).toEqual(expect.arrayContaining(owners));
    }
  });

  test('its lintpin.toml gives the same report and outputs', async () => {
    const step = await runAction({ workspace: copyProject() });
    const fresh = step.readJson('out.json');
    const checks = report.checks.map((check) => ({ ...check, seconds: expect.any(Number) }));
    expect(fresh).toMatchObject({ ...report, checks });
    expect(Object.keys(step.outputs)).toEqual(expect.arrayContaining(offered.outputs));
    expect([step.status, step.outputs.total]).toEqual([0, String(report.findings.length)]);
  });

  test('its report opens whole', async () => {
    const inputs = { 'input-file': 'report.json', 'json-file': 'merged.json' };
    const step = await runAction({ workspace: copyProject(), inputs });
    const merged = step.readJson('merged.json').findings;
    expect(merged).toHaveLength(report.findings.length);
    expect(byFingerprint(merged)).toMatchObject(byFingerprint(report.findings));
  });

  test('its baseline sets aside what it holds and no more, also after the lines move', async () => {
    const workspace = copyProject();
    writeFiles(workspace, {
      'src/calc.c': `\n${read(workspace, 'src/calc.c')}`,
      'logs/gcc.log': read(workspace, 'logs/gcc.log').replace(/(?<=calc\.c:)\d+/g, (line) => `${Number(line) + 1}`),
    });
    const old = byFingerprint(readJson(folder, 'baseline.json').findings);
    const step = await runAction({ workspace, inputs: { baseline: 'baseline.json' } });
    const { setAside, findings } = step.readJson('out.json');
    expect(setAside).toBe(Object.keys(old).length);
    const others = Object.keys(byFingerprint(report.findings)).filter((fingerprint) => !(fingerprint in old));
    expect(Object.keys(byFingerprint(findings)).sort()).toEqual(others.sort());
  });
});
