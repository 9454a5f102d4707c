import { join } from 'node:path';
import { isAtLeast } from '../common/findings.js';
import { stripEscapes, truncate } from '../common/text.js';
import { findBundled } from '../formats/matchers/catalogue.js';
import type { Cause, FailedPart, FailRule } from '../model/failure.js';
import { pathInside } from '../paths/paths.js';
import { crashOfExitCode, type Execution, type Forgiveness } from './execution.js';
import { RUST_TOOLS, type Evidence } from './evidence.js';
import { failedRecipe } from './scripts/makefile.js';
import {
  cannotFail,
  onlyShows,
  preCommitFailsFast,
  programsOf,
  wrapperCall,
  type Programs,
} from './scripts/programs.js';
import { stepsOf, type ScriptStep } from './scripts/steps.js';

type KnownStep = ScriptStep & Programs;

/** A command, or one failed part of it. */
interface Failure {
  /** Names it in a sentence. */
  subject: string;
  exitCode: number | undefined;
  /** Empty when it is not known what it ran. */
  steps: KnownStep[];
  causes: readonly Cause[];
}

const ANY_FINDING: FailRule = { level: 'notice' };
const ERRORS_ONLY: FailRule = { level: 'error' };
/** What a script, make and xargs exit with in place of the code of the tool that failed. */
const [SCRIPT_CODE, MAKE_CODE, XARGS_CODE] = [1, 2, 123];
/** `timeout` ended the program, `timeout`, xargs or Docker failed itself, or a signal such as SIGPIPE came. */
const STOPPED_CODES = [124, 125, 129, 131, 141];

const quoted = (text: string) => `"${truncate(text, 120)}"`;
const nameOf = ({ commands }: ScriptStep) => quoted(commands.map((words) => words.join(' ')).join(' | '));
const known = (step: ScriptStep): KnownStep => ({ ...step, ...programsOf(step) });

function stepsOfCommand({ script, folder = '' }: Execution): KnownStep[] {
  return stepsOf(script ?? '', { folder, stopsOnError: true }).map(known);
}

/** Whether a command runs programs, none of which lintpin knows. */
export function runsOnlyUnknownTools(execution: Execution): boolean {
  const steps = stepsOfCommand(execution);
  return (
    steps.some(({ isOpaque }) => isOpaque) && steps.every(({ fails, tools }) => !fails && !tools.includes('rustc'))
  );
}

/** Judges whether a failed command's findings, with those of the input files, are the whole cause of its exit. */
export function judgeFailure(execution: Execution, ofFiles: readonly Evidence[], root: string): Forgiveness {
  return new Judge(execution, ofFiles, root).judge();
}

class Judge {
  private readonly steps: KnownStep[];
  private readonly causes: readonly Cause[];
  private readonly fromFiles: readonly Cause[];
  /** The command's own and that of the input files, as one of them may be its log. */
  private readonly evidence: readonly Evidence[];
  private readonly tail: string;
  /** The tools whose unordered findings a part has taken as its own. */
  private readonly claimed = new Set<string>();
  private opaque: string | undefined;

  constructor(
    private readonly execution: Execution,
    private readonly ofFiles: readonly Evidence[],
    private readonly root: string,
  ) {
    this.evidence = [execution.evidence, ...ofFiles];
    this.fromFiles = ofFiles.flatMap(({ causes }) => causes);
    this.causes = [...execution.evidence.causes, ...this.fromFiles];
    this.steps = this.checksAmong(stepsOfCommand(execution));
    this.tail = stripEscapes(execution.tail ?? '');
  }

  judge(): Forgiveness {
    const isRunHere = ({ wrapper = '' }: FailedPart) => this.steps.some(({ tools }) => tools.includes(wrapper));
    const loggedParts = this.ofFiles.flatMap(({ failedParts }) => failedParts.filter(isRunHere));
    const failedParts = [...this.execution.evidence.failedParts, ...loggedParts];
    const whole = { subject: 'it', exitCode: this.execution.exitCode, steps: this.steps, causes: this.causes };
    const hidden =
      this.unreadFailure() ??
      this.first('cutShort') ??
      this.unfinishedTool() ??
      (failedParts.length > 0 ? this.doubtOfParts(failedParts) : undefined);
    if (hidden !== undefined) return { doubt: hidden };
    const doubt = failedParts.length > 0 ? undefined : this.doubtOf(whole);
    return { doubt, opaque: this.opaque };
  }

  /** A step that only shows something is no check, unless the findings may be the diff that it showed. */
  private checksAmong(steps: KnownStep[]): KnownStep[] {
    const hasDiff = this.causes.some(({ tool }) => tool === 'diff');
    return steps.filter((step) => !onlyShows(step) || (hasDiff && step.tools.includes('diff')));
  }

  private first(sign: 'failedTest' | 'crashed' | 'cutShort'): string | undefined {
    return this.evidence.find((one) => one[sign] !== undefined)?.[sign];
  }

  private unreadFailure(): string | undefined {
    const [failedTest, crashed] = [this.first('failedTest'), this.first('crashed')];
    if (this.causes.some(({ blocking }) => blocking)) return undefined;
    if (failedTest !== undefined)
      return `its output says that a test failed (${quoted(failedTest)}), and no finding is that test`;
    return crashed && `its output says that a program crashed or was not found (${quoted(crashed)})`;
  }

  private unfinishedTool(): string | undefined {
    for (const cause of this.causes) {
      const text = this.ruleOf(cause).unfinished?.find((one) => this.said(one));
      if (text !== undefined)
        return `${cause.tool ?? 'the tool'} did not finish or left findings out, as its output has ${quoted(text)}`;
    }
    return undefined;
  }

  private doubtOfParts(parts: readonly FailedPart[]): string | undefined {
    for (const part of parts) {
      const doubt = this.doubtOfPart(part, parts);
      if (doubt !== undefined) return doubt;
    }
    const last = this.steps.at(-1);
    if (last?.isOpaque && parts.some(({ wrapper }) => wrapper !== undefined && wrapper !== 'npm'))
      this.opaque ??= nameOf(last);
    // The wrapper itself has to be the script's last step.
    const wrappers = parts.map(({ wrapper }): Cause => ({
      tool: wrapper,
      level: 'error',
      blocking: false,
      stream: 'stdout',
    }));
    return this.doubtOfOrder({ subject: 'it', exitCode: undefined, steps: this.steps, causes: wrappers }, wrappers);
  }

  private doubtOfPart(part: FailedPart, parts: readonly FailedPart[]): string | undefined {
    const { name, noun = 'part', wrapper, exitCode, script, fault, folder = this.execution.folder ?? '' } = part;
    const subject = `the ${noun} ${quoted(name)}`;
    if (fault !== undefined) return `${subject} failed with ${quoted(fault)}, which no finding accounts for`;
    const crash = exitCode !== undefined && exitCode < 0 ? 'was killed by a signal' : crashOfExitCode(exitCode ?? 0);
    if (crash !== undefined) return `${subject} ${crash}`;

    const calls = this.steps.flatMap((step) => step.commands.flatMap((words) => wrapperCall(words) ?? []));
    const args = calls.findLast((call) => call.wrapper === wrapper)?.args;
    if (wrapper === 'pre-commit' && preCommitFailsFast(args ?? [], this.steps.at(-1)?.folder ?? folder)) {
      return `fail_fast is set, so the hooks after ${quoted(name)} never ran`;
    }
    const recipe = wrapper === 'make' ? failedRecipe(part, part.depth ? undefined : args) : undefined;
    const steps = this.checksAmong(
      (recipe?.steps ?? stepsOf(script ?? '', { folder, stopsOnError: false })).map(known),
    );
    const causes = this.causesOf(part, parts, steps);
    if (causes.length === 0) return `${subject} failed with no finding of its own`;
    if (recipe?.skipped !== undefined) return `make stopped at ${subject}, so ${quoted(recipe.skipped)} never ran`;
    // A hook is one program. Other parts may have had more commands to run.
    if (wrapper === 'tox' || (steps.length === 0 && wrapper !== 'pre-commit')) this.opaque ??= subject;
    return this.doubtOf({ subject, exitCode, steps, causes });
  }

  private causesOf(part: FailedPart, parts: readonly FailedPart[], steps: readonly KnownStep[]): Cause[] {
    const { printed, folder, name } = part;
    const isAlone = !parts.some(
      (other) => other !== part && other.wrapper === part.wrapper && other.depth === part.depth,
    );
    if (!printed) {
      const isInFolder = ({ path }: Cause) =>
        folder === undefined ? isAlone : path !== undefined && pathInside(folder, join(this.root, path)) !== undefined;
      return this.causes.filter((cause) => (cause.parts?.length ? cause.parts.includes(name) : isInFolder(cause)));
    }
    // Findings on the other stream or in a file cannot be placed between the marks, so only the tool's name ties them.
    const unordered = [
      ...this.execution.evidence.causes.filter(({ stream }) => stream !== printed.stream),
      ...(this.execution.evidence.failedParts.includes(part) ? this.fromFiles : []),
    ];
    const isOnlyUser = (tool = '') =>
      steps.at(-1)?.tools.includes(tool) === true && !this.claimed.has(`${tool} ${String(part.depth)}`);
    const claimed = unordered.filter(({ tool }) => isAlone || isOnlyUser(tool));
    for (const { tool = '' } of claimed) this.claimed.add(`${tool} ${String(part.depth)}`);
    return [...printed.causes, ...claimed];
  }

  private doubtOf(failure: Failure): string | undefined {
    const { subject, exitCode, steps, causes } = failure;
    const last = steps.at(-1);
    if (last?.tools.includes('npm') && subject === 'it') return 'npm did not say which workspaces failed';
    // make's own words may be in another language or on a stream that the script drops.
    if (last?.commands.some(wrapperCall) && subject === 'it') this.opaque ??= nameOf(last);
    const enough = causes.filter((cause) => this.failsItsTool(cause, steps));
    const [first] = causes;
    if (enough.length === 0) {
      const what = first?.tool === undefined || first.tool === 'generic' ? 'the tool' : first.tool;
      const level = causes.some((cause) => cause.level !== 'notice') ? 'warnings' : 'notices';
      const where = subject === 'it' ? '' : ` in ${subject}`;
      return `nothing says that ${what} fails on the ${level} that it printed${where}, so something else may have failed`;
    }
    const order = this.doubtOfOrder(failure, enough);
    if (order !== undefined) return order;

    const cut = steps.find((step) => step.isCut && (step === last || step.onFailure === 'remembered'));
    if (cut) return `only a part of the output of ${nameOf(cut)} may have been shown, so there may be other findings`;
    if (last && cannotFail(last)) return `${nameOf(last)} is told not to fail, so something else failed`;

    const final = enough.filter((cause) => !last || ownersOf(cause, steps).includes(last));
    const isScript = !last || last.isOpaque || last.hidesExitCode === true || !last.fails;
    const passedOn = isScript ? [SCRIPT_CODE, XARGS_CODE, ...(last?.tools.includes('make') ? [MAKE_CODE] : [])] : [];
    const meansFindings = (cause: Cause) => {
      const codes = this.ruleOf(cause, last).exitCodes;
      // CTest has a code of its own for the failures of the frameworks inside it.
      const outer = last?.tools.includes(cause.tool ?? '') ? [] : (last?.fails?.exitCodes ?? []);
      if (exitCode === undefined) return true;
      return codes ? [...codes, ...outer, ...passedOn].includes(exitCode) : !STOPPED_CODES.includes(exitCode);
    };
    if (!final.some(meansFindings)) {
      return `${final[0]?.tool ?? 'the tool'} does not exit with ${String(exitCode)} for findings, so something else failed too`;
    }
    if (last?.isOpaque) this.opaque ??= nameOf(last);
    return undefined;
  }

  /** The last step has to be the one that failed, and each step whose failure is remembered needs findings too. */
  private doubtOfOrder({ steps }: Failure, causes: readonly Cause[]): string | undefined {
    const last = steps.at(-1);
    if (!last) return undefined;
    const kinds = new Map(causes.map((cause) => [`${String(cause.tool)} ${String(cause.isFormatting)}`, cause]));
    const owners = [...kinds.values()].map((cause) => ownersOf(cause, steps));
    const hasOwnFindings = (step: KnownStep) =>
      owners.some((list) => list.includes(step) && list.every((one) => one === step || one.onFailure === 'ignored'));
    if (!hasOwnFindings(last)) {
      const suspects = owners.find((list) => list.some(({ onFailure }) => onFailure === 'stops')) ?? [];
      const stopper = suspects.find(({ onFailure }) => onFailure === 'stops');
      const next = stopper && steps[steps.indexOf(stopper) + 1];
      if (!stopper || !next) return `${nameOf(last)} may have failed too, and it has no finding of its own`;
      return suspects.length === 1
        ? `the script stopped at ${nameOf(stopper)}, so the rest, from ${nameOf(next)} on, never ran`
        : `the findings may be those of ${nameOf(stopper)}, in which case the rest, from ${nameOf(next)} on, never ran`;
    }
    if (last.onFailure === 'ignored') return `the script goes on when ${nameOf(last)} fails, so something else failed`;
    if (last.repeats) return `the loop stopped at ${nameOf(last)}, so the rest of it never ran`;
    const silent = steps.find((step) => step.onFailure === 'remembered' && !step.isSetup && !hasOwnFindings(step));
    return silent && `${nameOf(silent)} may have failed too, and it has no finding of its own`;
  }

  private failsItsTool(cause: Cause, steps: readonly KnownStep[]): boolean {
    const owners = ownersOf(cause, steps);
    const { level, strict = [] } = this.ruleOf(cause, owners.at(-1));
    const isOn = ({ flags = [], output = [] }: (typeof strict)[number]) =>
      output.some((text) => this.said(text)) ||
      owners.some(({ commands }) => commands.some((words) => flags.some((flag) => hasFlag(words, flag))));
    const levels = [level, ...strict.filter(isOn).map((mode) => mode.level)];
    return cause.blocking || levels.some((lowest) => lowest !== 'never' && isAtLeast(cause.level, lowest));
  }

  private ruleOf({ tool, fails }: Cause, step?: KnownStep): FailRule {
    if (tool === undefined || tool === 'diff') return fails ?? ANY_FINDING;
    if (RUST_TOOLS.has(tool)) return ERRORS_ONLY;
    return fails ?? findBundled(tool.toLowerCase())?.lintpin?.fails ?? step?.fails ?? ANY_FINDING;
  }

  private said(text: string): boolean {
    return this.evidence.some(({ texts }) => texts.has(text)) || this.tail.includes(text);
  }
}

/** The steps that may have printed a finding: those that name its tool, or else any. */
function ownersOf({ tool = '', fails, isFormatting }: Cause, steps: readonly KnownStep[]): KnownStep[] {
  const named = steps.filter(({ tools }) => tools.includes(tool.toLowerCase()));
  const formats = ({ commands }: ScriptStep) =>
    commands.some((words) => words.includes(fails?.formatter?.argument ?? ''));
  const ofItsKind = named.filter((step) => formats(step) === isFormatting);
  if (ofItsKind.length > 0) return ofItsKind;
  return named.length > 0 ? named : steps.filter(({ isSetup }) => !isSetup);
}

/** `--flag` also stands for `--flag=value`, `--flag=value` for `--flag value`, and `-f` for `-qf`. */
function hasFlag(words: readonly string[], flag: string): boolean {
  const isInGroup = (word: string) => /^-[A-Za-z]{2,4}$/.test(word) && word.includes(flag.charAt(1));
  if (/^-[A-Za-z]$/.test(flag) && words.some(isInGroup)) return true;
  return words.some(
    (word, index) => word === flag || word.startsWith(`${flag}=`) || `${word}=${words[index + 1] ?? ''}` === flag,
  );
}
