import { API_SETTINGS } from '../outputs/registry.js';
import {
  CHECK_SETTINGS,
  RUN_SETTINGS,
  SETTING_NAMES,
  SETTINGS,
  type Declaration,
  type SettingName,
} from '../settings/declaration.js';
import { SWITCHES } from '../settings/flags.js';

const WIDTH = 100;
const FLAG_WIDTH = 32;
const FOR_RUNNERS: readonly SettingName[] = [
  'install',
  'register-matchers',
  'max-annotations',
  'summary',
  ...API_SETTINGS,
  'github-token',
  'matrix',
];

const USAGE = `Runs cargo or any linter, and reports each finding once, on its line.

Usage:
  lintpin [--flag value]... -- COMMAND...   Run a command.
  lintpin [--flag value]...                 Run the checks of lintpin.toml, or the project's own.
  lintpin run [--flag value]... FILE        Run a script as a job's shell, with its exit code.
  lintpin init                              Write a lintpin.toml and a workflow for this project.
  lintpin matchers                          List the bundled matchers.
  lintpin matchers test FILE < OUTPUT       Show what a matcher makes of each line.

Examples:
  lintpin --fail-on warning -- cargo clippy --all-targets
  lintpin --base main --filter changed-lines -- npx eslint .
  lintpin --watch --locations-file .bacon-locations
  make 2>&1 | lintpin --input-file - --sarif-file build.sarif`;

function row(flag: string, help: string): string {
  const lines = help.replaceAll('`', '').match(new RegExp(`\\S.{0,${WIDTH - FLAG_WIDTH - 1}}(?= |$)`, 'g')) ?? [];
  return `  ${flag}`.padEnd(FLAG_WIDTH) + lines.join(`\n${' '.repeat(FLAG_WIDTH)}`);
}

function settingRow(name: SettingName): string {
  const { type, help, default: fallback }: Declaration = SETTINGS[name];
  const choices = type.choices ? ` One of ${type.choices.join(', ')}.` : '';
  const preset = fallback && fallback !== 'false' ? ` Default: ${fallback}` : '';
  return row(`--${name} ${type.placeholder}`, `${help}${choices}${preset}`);
}

function localRows(settings: object): string[] {
  return SETTING_NAMES.filter((name) => name in settings && !FOR_RUNNERS.includes(name)).map(settingRow);
}

export function helpText(): string {
  return [
    USAGE,
    '\nModes:',
    ...Object.entries(SWITCHES).map(([name, help]) => row(`--${name}`, help)),
    '\nWhat to run and read:',
    ...localRows(CHECK_SETTINGS),
    '\nWhat to keep and report:',
    ...localRows(RUN_SETTINGS),
    '\nOnly in GitHub Actions:',
    ...FOR_RUNNERS.map(settingRow),
    '\nExit status: 0 passed, 1 failed, 2 bad usage.\n',
  ].join('\n');
}
