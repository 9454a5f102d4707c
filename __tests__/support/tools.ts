import { describe } from '@jest/globals';
import { spawnSync } from 'node:child_process';

/** `describe` for tests that need a real tool: skipped when `command` fails, but required under CI=true. */
export function describeWith(command, { required = process.env.CI === 'true' } = {}) {
  const works = spawnSync(command, { shell: true, stdio: 'ignore' }).status === 0;
  if (works) return describe;
  if (required) throw new Error(`CI needs "${command}" to work. Run .ci/run to install it.`);
  process.stderr.write(`Skipping the tests that need "${command}".\n`);
  return describe.skip;
}
