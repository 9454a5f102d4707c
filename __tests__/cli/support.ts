import { afterEach } from '@jest/globals';
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { cleanEnv, CLI, NODE } from '../support/action.js';
import { tempFolder } from '../support/folders.js';

/** Reports each TODO in the files that it is given. */
export const LINT = `#!/bin/sh
grep -Hn TODO "$@" | sed -E 's/^([^:]+):([0-9]+):.*/\\1:\\2:1: error: left to do/' | grep . && exit 1
exit 0
`;

/** The command line that starts lintpin from a shell. */
export const LINTPIN = `'${NODE}' '${CLI}'`;

const PATIENCE_MILLISECONDS = 90_000;
const cleanUps = [];
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0)) await cleanUp();
});

export function afterThisTest(cleanUp) {
  cleanUps.push(cleanUp);
}

export function toml(...checks) {
  const keys = (check) => Object.entries(check).map(([key, value]) => `${key} = ${JSON.stringify(value)}\n`);
  return checks.map((check) => `[[checks]]\n${keys(check).join('')}`).join('\n');
}

/** Empty while the file does not exist. */
export function textOf(...path) {
  return existsSync(join(...path)) ? readFileSync(join(...path), 'utf8') : '';
}

/** Waits until what `look` gives holds the text, or passes the test, and returns it. */
export async function until(look, wanted) {
  const holds = typeof wanted === 'function' ? wanted : (seen) => seen.includes(wanted);
  for (const deadline = Date.now() + PATIENCE_MILLISECONDS; ; await sleep(25)) {
    const seen = look();
    if (holds(seen)) return seen;
    if (Date.now() > deadline) throw new Error(`Waited in vain for ${wanted} in:\n${seen}`);
  }
}

export function count(text, part) {
  return text.split(part).length - 1;
}

/** A shell in a tmux server of its own. */
export class Terminal {
  socket = join(tempFolder(), 'socket');
  env = cleanEnv({ PS1: 'shell> ', ENV: '', TMUX: '', LC_ALL: 'C.UTF-8' });

  constructor(cwd, columns = 100, rows = 40) {
    this.tmux('-f', '/dev/null', 'new-session', '-d', '-c', cwd, '-x', `${columns}`, '-y', `${rows}`, 'sh', '-i');
    afterThisTest(() => this.tmux('kill-server'));
  }

  tmux(...args) {
    return execFileSync('tmux', ['-u', '-S', this.socket, ...args], { env: this.env, encoding: 'utf8' });
  }

  async type(line) {
    await this.until((screen) => /[$#>]$/.test(screen.trimEnd()));
    this.tmux('send-keys', '-l', line);
    this.press('Enter');
  }

  press(key) {
    this.tmux('send-keys', key);
  }

  /** With wrapped lines joined. */
  screen(...options) {
    return this.tmux('capture-pane', '-p', '-J', ...options).replace(/ +$/gm, '');
  }

  until(wanted) {
    return until(() => this.screen(), wanted);
  }

  show(format) {
    return this.tmux('display-message', '-p', format).trim();
  }
}
