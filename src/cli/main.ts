import { describeFailure, didYouMean, InputError } from '../common/errors.js';
import { VERSION } from '../common/version.js';
import { API_SETTINGS } from '../outputs/registry.js';
import { Writer } from '../outputs/writer.js';
import { deliver } from '../pipeline/deliver.js';
import { inferPlan } from '../pipeline/prepare.js';
import { exitStatusOf, run, type ExitStatus } from '../pipeline/run.js';
import { signalOnStop } from '../process/stop.js';
import type { EarlyProcess } from '../process/early-start.js';
import { parseArguments, type Arguments } from '../settings/flags.js';
import { parseSetting } from '../settings/parse.js';
import { makePlan, type Plan } from '../settings/plan.js';
import { openDisplay, type Display } from './display.js';
import { printable } from './printing.js';
import { planOfScriptFile } from './script-file.js';
import { findWorkspace } from './workspace.js';

const EXAMPLE = '  lintpin -- npx eslint .';

/** `early` is the script of `lintpin run`, if that has been started already. */
export async function main(argv: readonly string[], early?: EarlyProcess): Promise<ExitStatus> {
  try {
    return await dispatch(parseArguments(argv), early);
  } catch (error) {
    new Writer(process.stderr).write(`lintpin: ${printable(describeFailure(error))}\n`);
    return 2;
  }
}

async function dispatch(args: Arguments, early?: EarlyProcess): Promise<ExitStatus> {
  const { given, switches, positionals } = args;
  const [subcommand, ...rest] = positionals;
  if (switches.has('help')) return print((await import('./help.js')).helpText());
  if (switches.has('version')) return print(`lintpin ${VERSION}\n`);
  if (subcommand === 'matchers')
    return print(await (await import('./matchers-command.js')).matchersCommand(rest, given));
  if (subcommand === 'init') {
    if (rest.length > 0 || switches.size > 0 || Object.keys(given).length > 0) {
      throw new InputError('init takes no arguments. Run it in the folder of the project.');
    }
    return print(await (await import('../init/index.js')).init(process.cwd()));
  }
  if (switches.has('no-pipefail') && subcommand !== 'run') {
    throw new InputError('--no-pipefail is for "lintpin run FILE". In a script, write: set +o pipefail');
  }
  if (subcommand !== undefined && subcommand !== 'run') {
    throw new InputError(
      `"${subcommand}" is no subcommand.${didYouMean(subcommand, ['init', 'matchers', 'run'])} ` +
        `A command to run goes after --, as in: lintpin -- ${positionals.join(' ')}`,
    );
  }
  if (switches.has('fix') && switches.has('watch')) {
    throw new InputError(
      '--fix cannot be used with --watch: it would change files while you edit them. Leave out one.',
    );
  }
  const runPlan = switches.has('fix') ? (await import('./fix.js')).runAndFix : run;
  if (process.env.GITHUB_ACTIONS === 'true' && !switches.has('watch')) {
    const { runOnRunner } = await import('../action/on-runner.js');
    const usesApi = API_SETTINGS.some((name) => given[name]);
    if (usesApi) given['github-token'] ??= process.env.GITHUB_TOKEN;
    return runOnRunner(
      () => planOf(args),
      undefined,
      (plan, host) => runPlan(plan, { ...host, early }),
    );
  }
  if (parseSetting('install', given.install)) throw new InputError('--install only works in GitHub Actions.');
  const display = await openDisplay();
  const idle = API_SETTINGS.filter((name) => parseSetting(name, given[name])).map((name) => `--${name}`);
  if (idle.length > 0) display.log.info(`Only a run in GitHub Actions acts on ${idle.join(' and ')}.`);
  if (!switches.has('watch')) return runOnce(await localPlan(args), display, runPlan);
  const { watch } = await import('./watch/index.js');
  await watch(() => localPlan(args), display, signalOnStop());
  return 0;
}

async function planOf(args: Arguments): Promise<Plan> {
  if (args.positionals[0] === 'run') return planOfScriptFile(args, process.cwd());
  const { given, workspace } = findWorkspace(args.given, process.cwd());
  return {
    ...(await makePlan(given, workspace, EXAMPLE, inferPlan)),
    staged: args.switches.has('staged'),
    fix: args.switches.has('fix'),
  };
}

async function localPlan(args: Arguments): Promise<Plan> {
  const plan = await planOf(args);
  if (!plan.registerOnly) return plan;
  throw new InputError(
    'matcher: there is nothing for it to read. Add a command after --, or --input-file FILE (- for a pipe).',
  );
}

async function runOnce(plan: Plan, display: Display, runPlan: typeof run): Promise<ExitStatus> {
  const { log, progress } = display;
  const result = await runPlan(plan, { log, progress, signal: signalOnStop() }).finally(() => {
    display.endProgress();
  });
  const { faults } = await deliver(result);
  await display.show(result, faults);
  return exitStatusOf(result, faults);
}

function print(text: string): ExitStatus {
  new Writer(process.stdout).write(text);
  return 0;
}
