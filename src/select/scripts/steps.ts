import { basename, resolve } from 'node:path';
import { InputError } from '../../common/errors.js';
import { expandFolder, variablesSetIn } from '../../settings/script-programs.js';
import { tokenize, type Token } from '../../settings/shell-words.js';
import { END, inlineFunctions } from './functions.js';
import { expandPackageScript } from './package-scripts.js';

/** One command or pipeline of a script that can fail for a reason of its own. */
export interface ScriptStep {
  /** The words of each command of the pipeline, without those that only pass text on. */
  commands: string[][];
  folder: string;
  /**
   * - `stops`: the script ends with it, or skips what was to follow.
   * - `remembered`: the script goes on, and may fail for it at its end.
   * - `ignored`: the script goes on as if it had passed.
   */
  onFailure: 'stops' | 'remembered' | 'ignored';
  /** It is in a loop, so more runs of it may have been due. */
  repeats?: boolean;
  /** The script's exit code may not be this step's own. */
  hidesExitCode?: boolean;
  /** Its output goes to a variable, a file or another command, so the script may go on to test it. */
  isCaptured?: boolean;
  /** A filter such as `head` or `grep` may leave out a part of its output. */
  isCut?: boolean;
}

export interface Shell {
  folder: string;
  /** As after `set -e`. */
  stopsOnError: boolean;
  /** How many scripts it is inside. */
  depth?: number;
}

/** A script may call itself. */
const MAX_DEPTH = 12;
const words = (text: string) => new Set(text.split(' '));
/** They check nothing, so nothing is lost when they do not run. */
const CHORES = words(
  ': true echo printf cat tee cd pushd popd export unset set shopt exit return break continue wait trap read local ' +
    'declare umask ulimit mkdir rm rimraf cp mv ln touch chmod ls pwd date sleep',
);
const FILTERS = words('grep sed awk sort uniq head tail tr cut wc');
/** They run the rest of their words as a command. */
const PREFIXES = words('exec command env cross-env time nice timeout sudo xargs');
/** A script may explain its failure with these before it exits. */
const BEFORE_EXIT = words('echo printf cat git');
const TESTS = words('test [ [[');
const CONDITIONS = words('if elif while until');
const LOOPS = words('for select while until');
const GROUP_ENDS = words(') } fi done esac');
const ASSIGNMENT = /^[A-Za-z_]\w*\+?=/;

/** The steps of a shell script, in order, with the scripts of package.json that it calls put in their place. */
export function stepsOf(script: string, shell: Shell): ScriptStep[] {
  let tokens: Token[];
  try {
    tokens = inlineFunctions(tokenize(script, false).flatMap((statement) => [...statement, END]));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return [{ commands: [[script]], folder: shell.folder, onFailure: 'stops' }];
  }
  const variables = variablesSetIn(tokens);
  const pipelines = pipelinesOf(tokens, shell, variables);
  const readsStatus = /\$\?|PIPESTATUS|\b(?:exit|return) "?\$/.test(script);
  return pipelines.flatMap((pipeline, index) => {
    const handler = handlerOf(pipelines.slice(index));
    const { folder, isCondition, next, inLoop } = pipeline;
    const goesOn = readsStatus || next === '&' || handler === 'remembers' ? 'remembered' : 'ignored';
    const isFinal = index === pipelines.length - 1 && next !== '&';
    const stops = handler ? handler === 'exits' : next === '&&' || isFinal || (next === ';' && pipeline.stopsOnError);
    const onFailure = isCondition ? (readsStatus ? 'remembered' : 'stops') : stops ? 'stops' : goesOn;
    const hidesExitCode = onFailure !== 'stops' || handler !== undefined || isCondition;
    if (isBookkeeping(pipelines.slice(index), variables)) return [];
    return expand(pipeline, { folder, stopsOnError: false, depth: (shell.depth ?? 0) + 1 })
      .map((step) => ({
        ...step,
        onFailure: onFailure === 'ignored' ? onFailure : step.onFailure,
        repeats: step.repeats === true || (inLoop && onFailure === 'stops'),
        hidesExitCode: step.hidesExitCode === true || hidesExitCode,
      }))
      .map((step, at, all) => (at === all.length - 1 && step.onFailure === 'stops' ? { ...step, onFailure } : step));
  });
}

interface Pipeline {
  commands: string[][];
  /** The operator after it. Closing brackets and keywords are looked past. */
  next: string;
  folder: string;
  stopsOnError: boolean;
  isCondition: boolean;
  inLoop: boolean;
  /** It is the first of a group in brackets. */
  opensGroup: boolean;
  writesFile: boolean;
}

function pipelinesOf(
  tokens: readonly Token[],
  { folder, stopsOnError }: Shell,
  variables: ReadonlySet<string>,
): Pipeline[] {
  const pipelines: Pipeline[] = [];
  const outerFolders: string[] = [];
  /** Where `popd` and `cd -` lead back to. */
  const pushedFolders: string[] = [];
  let lastFolder = folder;
  let [writesFile, isInTest] = [false, false];
  let commands: string[][] = [[]];
  let [isCondition, opensGroup, closedGroup, loops] = [false, false, false, 0];
  tokens.forEach(({ kind, value, isSyntax }, index) => {
    const previous = tokens[index - 1];
    // The grammar calls all of `[[ ... ]]` syntax, but it is a command like `[`.
    isInTest = value === '[[' ? isSyntax === true : isInTest && previous?.value !== ']]';
    if (isInTest) {
      commands.at(-1)?.push(value);
      return;
    }
    if (kind === 'word' && !isSyntax) {
      const isRedirected = isRedirection(previous) || (/^\d$/.test(value) && isRedirection(tokens[index + 1]));
      if (!isRedirected) commands.at(-1)?.push(value);
      writesFile ||= isRedirection(previous) && !/^\d$|^\/dev\/|GITHUB_STEP_SUMMARY/.test(value);
      return;
    }
    if (kind === 'word') {
      if (CONDITIONS.has(value) || value === 'then' || value === 'do') isCondition = CONDITIONS.has(value);
      if (LOOPS.has(value)) loops++;
      if (value === 'done') loops--;
    } else if (value === '|' || value === '|&') {
      commands.push([]);
    } else if (!/[<>(]/.test(value)) {
      const last = pipelines.at(-1);
      const [name, ...args] = commands[0] ?? [];
      if (name !== undefined) {
        const next = /^[;)]/.test(value) ? ';' : value;
        pipelines.push({
          commands,
          next,
          folder,
          stopsOnError,
          isCondition,
          inLoop: loops > 0,
          opensGroup,
          writesFile,
        });
        opensGroup = false;
      } else if (last && closedGroup && ['&&', '||', '&'].includes(value)) {
        last.next = value;
      }
      if (name === 'pushd') pushedFolders.push(folder);
      if (name === 'popd') folder = pushedFolders.pop() ?? folder;
      if (name === 'cd' || name === 'pushd') {
        const target = args.find((word) => !/^-./.test(word)) ?? '';
        const entered = target === '-' ? lastFolder : resolve(folder, expandFolder(target, variables) ?? target);
        [lastFolder, folder] = [folder, entered];
      }
      const errexit = name === 'set' ? /(?:^| )([-+])(?:[a-z]*e|o errexit)/.exec(args.join(' ')) : null;
      if (errexit) stopsOnError = errexit[1] === '-';
      commands = [[]];
      writesFile = false;
    }
    if (value === '(') outerFolders.push(folder);
    if (value === ')') folder = outerFolders.pop() ?? folder;
    opensGroup ||= value === '(' || value === '{';
    closedGroup = GROUP_ENDS.has(value);
  });
  return pipelines;
}

function isRedirection(token: Token | undefined): boolean {
  return token?.kind === 'operator' && /[<>]/.test(token.value);
}

/** What the `||` that the first pipeline's failure leads to does. Undefined when there is none. */
function handlerOf(pipelines: readonly Pipeline[]): 'exits' | 'remembers' | 'ignores' | undefined {
  const at = pipelines.findIndex(({ next }) => next !== '&&');
  if (pipelines[at]?.next !== '||') return undefined;
  const rest = pipelines.slice(at + 1);
  const end = rest.findIndex(({ commands }) => !BEFORE_EXIT.has(commands[0]?.[0] ?? ''));
  const [name = '', code] = rest[rest[0]?.opensGroup ? end : 0]?.commands[0] ?? [];
  if (['exit', 'return', 'false'].includes(name)) return code === '0' ? 'ignores' : 'exits';
  return ASSIGNMENT.test(name) ? 'remembers' : 'ignores';
}

/**
 * Whether the first pipeline is a `test` that checks nothing itself: it only passes on what an earlier step left in a
 * variable, or it is a condition that leads to no `exit`.
 */
function isBookkeeping([pipeline, ...rest]: readonly Pipeline[], variables: ReadonlySet<string>): boolean {
  const [name = '', ...args] = pipeline?.commands[0] ?? [];
  if (!TESTS.has(name)) return false;
  const text = args.join(' ');
  const names = [...text.matchAll(/\$\{?[#!]?(\w+|\?)/g)].map(([, variable = '']) => variable);
  const isOwn = (variable: string) => variable === '?' || variable === 'PIPESTATUS' || variables.has(variable);
  if (!/\$\((?!\()|`|(?:^| )-[defsx] /.test(text) && names.some(isOwn)) return true;
  if (!pipeline?.isCondition && pipeline?.next !== '&&') return false;
  const branch = rest.find(({ commands }) => !BEFORE_EXIT.has(commands[0]?.[0] ?? ''));
  const [next = '', code] = branch?.commands[0] ?? [];
  return !['exit', 'return', 'false'].includes(next) || code === '0';
}

function expand({ commands, writesFile }: Pipeline, shell: Shell): ScriptStep[] {
  const { folder, depth = 0 } = shell;
  const programs = commands
    .map(programOf)
    .filter(([name], index) => name !== undefined && !CHORES.has(name) && !(index > 0 && FILTERS.has(name)));
  const substituted = /^\w+=\$\((?!\()(.*)\)$/s.exec(commands[0]?.join(' ') ?? '')?.[1];
  const [only, ...others] = programs;
  if (depth <= MAX_DEPTH && substituted !== undefined)
    return stepsOf(substituted, shell).map((step) => ({ ...step, isCaptured: true }));
  if (!only) return [];
  const inner = depth <= MAX_DEPTH && others.length === 0 ? innerSteps(only, shell) : undefined;
  // A filter before xargs chooses files, not findings.
  const lastXargs = commands.findLastIndex(([name]) => name === 'xargs');
  const hidesExitCode = others.length > 0 || lastXargs >= 0;
  const marks = {
    ...((writesFile || commands.length > 1) && { isCaptured: true }),
    ...(commands.slice(Math.max(lastXargs, 0) + 1).some(mayDropLines) && { isCut: true }),
  };
  const steps: ScriptStep[] = inner ?? [{ commands: programs, folder, onFailure: 'stops', hidesExitCode }];
  return steps.map((step) => ({ ...step, ...marks }));
}

/** `grep .` only tests for output. sed, awk and jq often only rewrite it, for a pattern to read. */
function mayDropLines(command: readonly string[]): boolean {
  const [name = '', ...args] = programOf(command);
  if (/^(?:[ef]?grep|rg)$/.test(name)) return !['.', '^', '.*', ''].includes(args.join(' '));
  if (name === 'sed') return !args.every((word) => /^(?:-[Eeru]+|s(\W).*\1[gI]*)$/.test(word));
  if (/^[gm]?awk$/.test(name)) return !args.some((word) => /^\s*\{(?!.*\b(?:if|next|exit)\b)/s.test(word));
  if (name === 'jq') return args.some((word) => /\b(?:select|first|limit)\b/.test(word));
  return name === 'head' || name === 'tail';
}

/** A command without the assignments and the programs such as `env` in front of it. */
function programOf(command: readonly string[]): string[] {
  if (command[0] === 'command' && /^-[vV]$/.test(command[1] ?? '')) return ['which', ...command.slice(2)];
  let isPrefixed = false;
  const start = command.findIndex((word) => {
    isPrefixed ||= PREFIXES.has(word);
    return (
      !ASSIGNMENT.test(word) &&
      !PREFIXES.has(word) &&
      !(isPrefixed && /^(?:-|[\d.]+[smh]?$|(?:SIG)?(?:KILL|TERM|INT)$|\{\}$)/.test(word))
    );
  });
  return start < 0 ? [] : command.slice(start);
}

/** The steps of `bash -c`, of `eval` or of a package's script. */
function innerSteps(command: readonly string[], shell: Shell): ScriptStep[] | undefined {
  const [program = '', ...args] = command;
  if (program === 'eval' && !args.join('').startsWith('$')) return stepsOf(args.join(' '), shell);
  const at = args.findIndex((word) => /^-[a-z]*c[a-z]*$/.test(word));
  const script = args[at + 1];
  if (/^(?:ba|da|z)?sh$/.test(basename(program)) && at >= 0 && script !== undefined) {
    return stepsOf(script, { ...shell, stopsOnError: args.slice(0, at + 1).some((word) => /^-[a-z]*e/.test(word)) });
  }
  return expandPackageScript(command, shell.folder, (text, folder) => stepsOf(text, { ...shell, folder }));
}
