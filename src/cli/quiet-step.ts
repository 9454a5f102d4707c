// As the job's shell, lintpin runs for every step, and loading its readers takes several times as long as starting Node.
// So the script starts first, and they are only loaded when it prints something that they might make a finding of.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { JobBudget } from '../outputs/job-budget.js';
import { signalOnStop } from '../process/stop.js';
import { EarlyProcess } from '../process/early-start.js';
import { withoutInputs } from '../process/environment.js';
import { isFile, launchScript, localSystem } from '../process/launch.js';

/** How long output may wait for the script's end, before the live log needs it. */
const MAX_WAIT_MILLISECONDS = 500;

/** Output needs one of these to give a warning, a finding in a file or a count of tests. A failed script is always read. */
const MAY_BE_READ = [
  // Colours, carriage returns, and encodings other than ASCII.
  /[^\t\n -~]/,
  // Workflow commands, reports, diffs and TAP.
  /::|##\[|^\s*(?:[-+@#{[<]|(?:not )?ok[ \t])/m,
  // A file's name or a position.
  /\w\.[a-z]|\S[:(] *\d|\S,? line \d/i,
  // A level, or the word for a test or its result.
  /err|warn|note|notice|fatal|panic|exception|assert|cannot|undefined|fail|pass|test|spec|example|skip|todo|pending|flaky|did not run|deprecat|vulnerab|rustsec/i,
];

/** These flags only act on findings, and nothing but their own syntax can be wrong with them. */
const FLAGS_FOR_FINDINGS = new Set(
  'filter base fail-on min-level ignore source-root max-annotations summary name'.split(' '),
);

export function mayBeRead(output: string): boolean {
  return MAY_BE_READ.some((pattern) => pattern.test(output));
}

/**
 * Runs `lintpin run FILE` on a runner for as long as it is quiet. The result is `passed` when nothing is left to do,
 * the script's process when the readers must take over, and undefined when the script was not started.
 */
export async function runWhileQuiet(argv: readonly string[]): Promise<'passed' | EarlyProcess | undefined> {
  const step = argv.length === 2 ? { name: argv[1] ?? '' } : await stepWithFlags(argv);
  const file = step && resolve(step.name);
  if (file === undefined || !isFile(file)) return undefined;
  const text = readFileSync(file, 'utf8');
  // make needs both streams in one pipe, and a byte order mark or other encoding needs the full reader of files.
  if (/\bg?make\b|[\0\ufeff\ufffd]/.test(text)) return undefined;
  // A plain cargo command gets its JSON flag before it starts.
  if (/\bcargo (?:\+\S+ )?(?:clippy|check|build)\b/.test(text)) return undefined;

  const cwd = process.cwd();
  const env = { ...withoutInputs(process.env, []), PWD: cwd };
  const script = text.includes('\r\n') ? { text: text.replaceAll('\r\n', '\n') } : { text, file };
  const launch = launchScript({ ...step, ...script }, [], localSystem(cwd, env));
  let timer: NodeJS.Timeout | undefined;
  let end: (hasPassed: boolean) => void = () => undefined;
  const ended = new Promise<boolean>((settle) => (end = settle));
  const handOver = () => {
    end(false);
  };
  signalOnStop().addEventListener('abort', handOver);
  const early: EarlyProcess = new EarlyProcess(launch, { cwd, env }, () => {
    timer ??= setTimeout(handOver, MAX_WAIT_MILLISECONDS);
    if (early.isFull || mayBeRead(early.waiting.at(-1)?.chunk.toString('latin1') ?? '')) handOver();
  });
  early.exit.then((exit) => {
    end('code' in exit && exit.code === 0);
  }, handOver);
  const hasPassed = await ended;
  clearTimeout(timer);
  if (!hasPassed) return early;

  // A word may have been split between two chunks.
  const textOf = (wanted: number) =>
    early.waiting.map(({ stream, chunk }) => (stream === wanted ? chunk.toString() : ''));
  if (mayBeRead(textOf(0).join('')) || mayBeRead(textOf(1).join(''))) return early;
  for (const { stream, chunk } of early.waiting) (stream === 0 ? process.stdout : process.stderr).write(chunk);
  JobBudget.open(process.env, true)?.spend(0, process.env.GITHUB_STEP_SUMMARY);
  return 'passed';
}

async function stepWithFlags(argv: readonly string[]) {
  const [{ parseArguments }, { parseSettings }] = await Promise.all([
    import('../settings/flags.js'),
    import('../settings/parse.js'),
  ]);
  const { given, switches, positionals } = parseArguments(argv);
  parseSettings(given);
  const withoutPipefail = switches.delete('no-pipefail');
  if (switches.size > 0 || !Object.keys(given).every((flag) => FLAGS_FOR_FINDINGS.has(flag))) return undefined;
  return { name: positionals.slice(1).join(' '), withoutPipefail };
}
