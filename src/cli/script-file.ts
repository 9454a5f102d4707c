import { resolve } from 'node:path';
import { InputError } from '../common/errors.js';
import { MIB, readUserFile } from '../common/files.js';
import { isFile } from '../process/launch.js';
import type { Arguments } from '../settings/flags.js';
import { makePlan, type Plan } from '../settings/plan.js';

const MAX_SCRIPT_BYTES = 16 * MIB;
const EXAMPLE = "shell: 'lintpin run {0}'";
const OTHER_SOURCES = ['command', 'run', 'config', 'checks'] as const;

/** The plan for `lintpin run [flags] FILE`, which runs that script alone, whatever lintpin.toml says. */
export async function planOfScriptFile({ given, switches, positionals }: Arguments, here: string): Promise<Plan> {
  const words = positionals.slice(1);
  // The runner does not quote the path that it puts in place of {0}.
  const name = words.join(' ');
  const file = resolve(here, name);
  if (words.length === 0 || (words.length > 1 && !isFile(file))) {
    throw new InputError(`run needs one script file, as in ${EXAMPLE}. A command goes after --, without run.`);
  }
  const other = OTHER_SOURCES.find((setting) => given[setting] !== undefined);
  if (other !== undefined) throw new InputError(`run: the file says what runs, so leave out --${other}.`);

  const text = readUserFile(file, `run: ${name}`, MAX_SCRIPT_BYTES);
  // An empty step passes under `run:`, and must not fall back to lintpin.toml.
  const plan = await makePlan({ ...given, run: text.trim() === '' ? ':' : text }, here, EXAMPLE);
  // bash cannot read CRLF, which the runner writes on Windows, so it gets a copy. So does a pipe, which is empty now.
  const isReadable = !text.includes('\r\n') && isFile(file);
  for (const command of plan.checks.flatMap(({ commands }) => commands)) {
    command.file = isReadable ? file : undefined;
    command.withoutPipefail = switches.has('no-pipefail');
  }
  return { ...plan, isScriptFile: true, staged: switches.has('staged') };
}
