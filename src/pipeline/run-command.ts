import { constants } from 'node:os';
import { resolve } from 'node:path';
import { DocumentBuffer, isDocumentFormat } from '../formats/reports/document.js';
import { isCargo, isToolchainOnly, understandCargo } from '../formats/rust/command.js';
import { cargoConfig } from '../formats/rust/config.js';
import { withoutCommands } from '../input/workflow-commands.js';
import type { Call } from '../input/wrappers/commands.js';
import type { Log } from '../model/log.js';
import { Echo } from '../outputs/echo.js';
import { launchScript, launchWords, localSystem } from '../process/launch.js';
import { runProcess, type Exit } from '../process/process.js';
import { crashCommand } from '../select/explain.js';
import { crash, crashOfExitCode, type Execution } from '../select/execution.js';
import { quoteWords, type CommandLine } from '../settings/command-lines.js';
import type { Settings } from '../settings/declaration.js';
import { FILES } from '../settings/shell-words.js';
import { loadAnyTool, type PreparedCheck } from './prepare.js';
import { Reading } from './reading.js';
import type { Session } from './session.js';

const MAY_RUN_WRAPPER = /\b(?:p?npm|yarn|bun|turbo|nx|lerna|concurrently|run-[sp]|[cg]?make|gradlew?|mvnw?)\b/;
/** A formatter's name, or a script that may hold one. */
const MAY_LIST_FILES = /fmt|format|goimports|gofumpt|prettier|dprint|stylua|sh\b|\//;

export interface Invocation {
  command: CommandLine;
  /** What `{files}` stands for. */
  files: readonly string[];
  log: Log;
  /** Its reason is a phrase that continues the command's text, such as "timed out after 60 s". */
  signal: AbortSignal;
}

/** Runs one command and reads its output into `execution`. */
export async function runCommand(
  session: Session,
  prepared: PreparedCheck,
  invocation: Invocation,
  execution: Execution,
): Promise<void> {
  const { command, files, log } = invocation;
  const { directory: cwd, settings, env: checkEnv } = prepared.check;
  const isDirect = command.script === undefined;
  const env = {
    ...(command.isRunScript ? session.scriptEnv : session.env),
    ...checkEnv,
    ...(isDirect && command.env),
    PWD: cwd,
  };
  const registered = prepared.registered?.get(command)?.matchers;
  // With both, the format is that of the input files.
  const format = settings['input-file'].length > 0 && isDocumentFormat(settings.format) ? 'auto' : settings.format;

  const written = command.words.flatMap((word) => (word === FILES ? files : word));
  const cargo = isCargo(written) ? await understandCargo(written, cargoConfig(cwd, env)) : undefined;
  const words = cargo && !registered && (format === 'auto' || format === 'cargo') ? cargo.words : written;
  const system = localSystem(cwd, env);
  // A plain `run` script still needs bash, whose BASH_ENV may be what puts the program on PATH.
  const rewritten = command.isRunScript && isDirect ? { text: quoteWords(words), file: undefined } : undefined;
  const script = command.script === undefined ? rewritten : { text: command.script };
  const launch = script ? launchScript({ ...command, ...script }, files, system) : launchWords(words, system);
  const isToolchain = isToolchainOnly(cargo?.subcommand);
  execution.isCargo = isToolchain && isDirect;

  const label = `The output of "${command.text}"`;
  const directory = resolve(cwd, command.enters ?? '', cargo?.enters ?? '');
  const calls = await callsOf(command, cwd);
  // A shell line may go on to run other tools.
  const source = {
    label,
    tool: execution.name,
    directory,
    env,
    format,
    words,
    registered,
    command,
    calls,
    showsDiffs: session.plan.isScriptFile && !actsOnDiffs(settings) && onlyShowsDiffs(command.text),
    signs: execution.isCargo ? undefined : await import('../select/sign-reader.js'),
    listing: prepared.anyTool && (await listingOf(command, cwd)),
  };
  const known = cargo && (isDirect ? cargo : { ...cargo, subcommand: undefined });
  const echo = new Echo(log, session.plan.isScriptFile);
  const reading = new Reading(session, prepared, { ...source, cargo: known }, execution, echo);
  const document = isDocumentFormat(format) ? new DocumentBuffer(label, reading.newDecoder()) : undefined;
  const streams = [reading.openStream(document !== undefined), reading.openStream()];

  const stopOnFault = new AbortController();
  const signal = AbortSignal.any([invocation.signal, stopOnFault.signal]);
  const onData = (stream: number, chunk: Buffer) => {
    if (stopOnFault.signal.aborted) return undefined;
    echo.stream = stream;
    try {
      if (stream === 0) document?.push(chunk);
      streams[stream]?.push(chunk);
    } catch (error) {
      stopOnFault.abort(error);
    }
    return log.backlog();
  };
  const isOrdered = !document && prepared.anyTool?.needsOneStream(calls);
  const pipes = isOrdered ? 'merged' : execution.isCargo ? 'plain' : 'real';
  let exit: Exit;
  try {
    const { early } = session.host;
    exit = await (early?.isTaken === false
      ? early.takeOver({ signal, onData }).finally(launch.cleanUp)
      : runProcess(launch, { cwd, env, pipes, signal, onData }));
  } catch (error) {
    const { describeStartFault } = await import('../process/start-fault.js');
    const { code, message } = describeStartFault(launch.file, error, system);
    execution.exitCode = code;
    crash(execution, 'could not be started', message);
    return;
  }

  execution.exitCode = 'code' in exit ? exit.code : 128 + constants.signals[exit.signal];
  try {
    stopOnFault.signal.throwIfAborted();
    await reading.finish();
    if (document && !signal.aborted) {
      const { reportFormat } = await loadAnyTool();
      await reading.readDocument(reportFormat(format), withoutCommands(document.take(session.secret)));
    }
  } catch (error) {
    if (!invocation.signal.aborted) throw error;
  } finally {
    echo.flush();
    // As the job's shell, lintpin adds nothing to a step without findings.
    if (execution.hasToolFindings) echo.showRemarks();
    execution.tail = echo.tail;
  }
  if (invocation.signal.aborted) crashCommand(execution, String(invocation.signal.reason));
  else judgeExit(execution, exit, settings['ignore-exit-codes']);
}

/** Whether the user asked for more than annotations, which a diff that a step shows may be meant for. */
function actsOnDiffs(settings: Settings): boolean {
  return settings['fail-on'] !== 'command' || settings.review || settings['patch-file'] !== undefined;
}

/** Whether a script has a command that prints diffs for people, and no formatter that is told to print one. */
function onlyShowsDiffs(script: string): boolean {
  const shows = /\bgit\b.* (?:diff|show|log|format-patch)\b|\bgh pr diff\b|(?<![\w-])(?:diff|cat) /;
  return shows.test(script) && !/ --diff(?![\w-])|fmt .*-d\b/.test(script);
}

/** The programs of a command, with the package scripts that it calls put in their place. */
async function callsOf({ text }: CommandLine, folder: string): Promise<Call[]> {
  if (!MAY_RUN_WRAPPER.test(text)) return [];
  const { stepsOf } = await import('../select/scripts/steps.js');
  const steps = stepsOf(text, { folder, stopsOnError: true });
  return steps.flatMap((step) => step.commands.map((words) => ({ words, folder: step.folder })));
}

async function listingOf({ text }: CommandLine, folder: string): Promise<string[][] | undefined> {
  if (!MAY_LIST_FILES.test(text) && !MAY_RUN_WRAPPER.test(text)) return undefined;
  const { commandsBehind } = await import('../select/scripts/nested.js');
  return commandsBehind(text, folder) ?? [];
}

function judgeExit(execution: Execution, exit: Exit, ignored: readonly number[]): void {
  if ('signal' in exit) {
    crashCommand(execution, `was killed by ${exit.signal}`);
  } else if (exit.code !== 0 && !ignored.includes(exit.code)) {
    execution.failure = `exited with ${exit.code}`;
    const reason = crashOfExitCode(exit.code);
    if (reason !== undefined) crashCommand(execution, reason);
  }
}
