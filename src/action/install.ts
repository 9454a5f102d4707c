import { appendFileSync, mkdtempSync, realpathSync, writeFileSync } from 'node:fs';
import { EOL } from 'node:os';
import { join, resolve } from 'node:path';
import { InputError } from '../common/errors.js';
import { fileFault } from '../common/files.js';
import { HIDDEN_NODE_OPTIONS } from '../process/environment.js';
import { isFile } from '../process/launch.js';
import { quoteWords } from '../settings/command-lines.js';

/** Puts `lintpin` on the PATH of the job's later steps. It starts this very Node on this copy's own CLI. */
export function installLauncher({ RUNNER_TEMP: temp, GITHUB_PATH: pathFile }: NodeJS.ProcessEnv): void {
  if (!temp || !pathFile) {
    throw new InputError('install: it needs RUNNER_TEMP and GITHUB_PATH, which a runner sets. Use it in a workflow.');
  }
  const cli = resolve(realpathSync(process.argv[1] ?? ''), '..', '..', 'cli', 'index.js');
  try {
    const folder = mkdtempSync(join(temp, 'lintpin-'));
    // Git's bash starts this one on Windows too.
    writeFileSync(join(folder, 'lintpin'), shellLauncher(process.execPath, cli), { mode: 0o755 });
    if (process.platform === 'win32') writeFileSync(join(folder, 'lintpin.cmd'), batchLauncher(process.execPath, cli));
    appendFileSync(pathFile, folder + EOL);
  } catch (error) {
    throw new InputError(`install: the launcher cannot be written under ${temp}: ${fileFault(error)}.`);
  }
}

function shellLauncher(node: string, cli: string): string {
  // dash would drop exported functions and variables such as `a.b`. With -p, only the script's own bash reads BASH_ENV.
  return `#!${isFile('/bin/bash') ? '/bin/bash -p' : '/bin/sh'}
if [ -n "$NODE_OPTIONS" ]; then export ${HIDDEN_NODE_OPTIONS}="$NODE_OPTIONS"; unset NODE_OPTIONS; fi
exec ${quoteWords([node, cli])} "$@"
`;
}

function batchLauncher(node: string, cli: string): string {
  const quote = (path: string) => `"${path.replaceAll('%', '%%')}"`;
  return [
    '@echo off',
    'setlocal',
    `set "${HIDDEN_NODE_OPTIONS}=%NODE_OPTIONS%"`,
    'set NODE_OPTIONS=',
    `${quote(node)} ${quote(cli)} %*`,
    'exit /b %ERRORLEVEL%',
    '',
  ].join('\r\n');
}
