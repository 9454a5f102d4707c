import { CHECK_SETTINGS, RUN_SETTINGS, type Declaration } from '../settings/declaration.js';
import { SWITCHES } from '../settings/flags.js';

const WIDTH = 100;
const FLAG_WIDTH = 32;

const USAGE = `Runs cargo or any linter, and reports each finding once, on its line.

Usage:
  lintpin [--flag value]... -- COMMAND...   Run a command.
  lintpin [--flag value]...                 Run the checks of lintpin.toml, or else clippy.
  lintpin init                              Write a lintpin.toml and a workflow for this project.
  lintpin matchers                          List the bundled matchers.
  lintpin matchers test FILE < OUTPUT       Show what a matcher makes of each line.

Examples:
  lintpin --fail-on warning -- cargo clippy --all-targets
  lintpin --base main --filter changed-lines -- npx eslint .
  lintpin --input-file build.log --sarif-file build.sarif`;

function row(flag: string, help: string): string {
  const lines = help.replaceAll('`', '').match(new RegExp(`\\S.{0,${WIDTH - FLAG_WIDTH - 1}}(?= |$)`, 'g')) ?? [];
  return `  ${flag}`.padEnd(FLAG_WIDTH) + lines.join(`\n${' '.repeat(FLAG_WIDTH)}`);
}

function rows(settings: Record<string, Declaration>): string[] {
  return Object.entries(settings).map(([name, { type, help, default: fallback }]) => {
    const choices = type.choices ? ` One of ${type.choices.join(', ')}.` : '';
    return row(`--${name} ${type.placeholder}`, `${help}${choices}${fallback ? ` Default: ${fallback}` : ''}`);
  });
}

export function helpText(): string {
  return [
    USAGE,
    '\nWhat to run and read:',
    ...rows(CHECK_SETTINGS),
    '\nWhat to keep and report:',
    ...rows(RUN_SETTINGS),
    '\nOther flags:',
    ...Object.entries(SWITCHES).map(([name, help]) => row(`--${name}`, help)),
    '\nExit status: 0 passed, 1 failed, 2 bad usage.\n',
  ].join('\n');
}
