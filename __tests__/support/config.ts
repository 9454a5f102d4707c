import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { quoteWords } from '../../src/settings/command-lines.js';
import { runAction } from './action.js';
import { tempFolder } from './folders.js';
import { numbered } from './git.js';

export const SOURCES = { 'a.txt': numbered(40), 'b.txt': numbered(40) };

function tomlValue(value) {
  if (typeof value !== 'object' || Array.isArray(value)) return JSON.stringify(value);
  return `{ ${tomlPairs(value).join(', ')} }`;
}

function tomlPairs(table) {
  return Object.entries(table).map(([key, value]) => `${key} = ${tomlValue(value)}`);
}

export function toml(checks, top = {}) {
  return [...tomlPairs(top), ...checks.flatMap((check) => ['[[checks]]', ...tomlPairs(check)]), ''].join('\n');
}

/** The command that runs this JavaScript, with any further words as its arguments. */
export function script(source, ...words) {
  return quoteWords(['node', join(tempFolder({ 'tool.cjs': source }), 'tool.cjs'), ...words]);
}

/** The command of a tool that prints these lines and exits with `code`. */
export function prints(lines, code = 0) {
  return script(`console.log(${JSON.stringify(lines.join('\n'))}); process.exitCode = ${code};`);
}

/** Runs the action, and adds its JSON report and each check's status by name. */
export async function runReporting({ inputs = {}, ...options }) {
  const result = await runAction({ ...options, inputs: { 'json-file': 'out.json', ...inputs } });
  const report = result.readJson('out.json');
  return { ...result, report, statuses: Object.fromEntries(report.checks.map(({ name, status }) => [name, status])) };
}

export function runChecks(checks, { top = {}, inputs = {}, files = {} } = {}) {
  return runReporting({ workspace: tempFolder({ ...SOURCES, ...files, 'lintpin.toml': toml(checks, top) }), inputs });
}

export function toolsOf(sarif) {
  return sarif.runs.map(({ tool }) => tool.driver.name);
}

/** What actionlint has against a workflow. */
export function workflowFaults(file) {
  const { status, stdout, stderr } = spawnSync('actionlint', [file], { encoding: 'utf8' });
  return status === 0 ? '' : `exit ${status}: ${stdout}${stderr}`;
}
