import { describeFailure, didYouMean, InputError } from '../model/errors.js';
import { VERSION } from '../model/version.js';
import { exitStatusOf, type ExitStatus } from '../pipeline/exit-status.js';
import { writeFiles } from '../pipeline/files.js';
import { signalOnStop } from '../pipeline/host.js';
import { run } from '../pipeline/run.js';
import { Writer } from '../report/writer.js';
import { parseArguments, type Arguments } from '../settings/flags.js';
import { makePlan, type Plan } from '../settings/plan.js';
import { PlainDisplay } from './plain.js';

const EXAMPLE = '  lintpin -- npx eslint .';

export async function main(argv: readonly string[]): Promise<ExitStatus> {
  try {
    return await dispatch(parseArguments(argv));
  } catch (error) {
    new Writer(process.stderr).write(`lintpin: ${describeFailure(error)}\n`);
    return 2;
  }
}

async function dispatch(args: Arguments): Promise<ExitStatus> {
  const { given, switches, positionals } = args;
  const [subcommand, ...rest] = positionals;
  if (switches.has('help')) return print((await import('./help.js')).helpText());
  if (switches.has('version')) return print(`lintpin ${VERSION}\n`);
  if (subcommand === 'matchers')
    return print(await (await import('./matchers-command.js')).matchersCommand(rest, given));
  if (subcommand !== undefined) {
    throw new InputError(
      `"${subcommand}" is no subcommand.${didYouMean(subcommand, ['init', 'matchers'])} ` +
        `A command to run goes after --, as in: lintpin -- ${positionals.join(' ')}`,
    );
  }
  if (process.env.GITHUB_ACTIONS === 'true') {
    const { runOnRunner } = await import('../pipeline/on-runner.js');
    const usesApi = [given['check-run'], given.review, given['upload-sarif']].some(Boolean);
    if (usesApi) given['github-token'] ??= process.env.GITHUB_TOKEN;
    return runOnRunner(() => planOf(args));
  }
  return runOnce(await planAtDesk(args));
}

async function planOf({ given, switches }: Arguments): Promise<Plan> {
  return { ...(await makePlan(given, process.cwd(), EXAMPLE)), staged: switches.has('staged') };
}

async function planAtDesk(args: Arguments): Promise<Plan> {
  const plan = await planOf(args);
  if (!plan.registerOnly) return plan;
  throw new InputError(
    'matcher: there is nothing for it to read. Add a command after --, or --input-file FILE (- for a pipe).',
  );
}

async function runOnce(plan: Plan): Promise<ExitStatus> {
  const display = new PlainDisplay();
  const result = await run(plan, { log: display.log, signal: signalOnStop() });
  const { faults } = await writeFiles(result);
  await display.show(result.outcome, faults);
  return exitStatusOf(result, faults);
}

function print(text: string): ExitStatus {
  new Writer(process.stdout).write(text);
  return 0;
}
