import { basename, resolve } from 'node:path';
import { InputError } from '../../common/errors.js';
import { tokenize, type Token } from '../../settings/shell-words.js';
import { expandPackageScript } from './package-scripts.js';

/** One command or pipeline of a script that can fail for a reason of its own. */
export interface Step {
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
const CONDITIONS = words('if elif while until');
const LOOPS = words('for select while until');
const GROUP_ENDS = words(') } fi done esac');
const ASSIGNMENT = /^[A-Za-z_]\w*\+?=/;

/** The steps of a shell script, in order, with the scripts of package.json that it calls put in their place. */
export function stepsOf(script: string, shell: Shell): Step[] {
  let tokens: Token[];
  try {
    const end: Token = { kind: 'operator', raw: '\n', value: ';', expands: true };
    tokens = tokenize(script, false).flatMap((statement) => [...statement, end]);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return [{ commands: [[script]], folder: shell.folder, onFailure: 'stops' }];
  }
  const pipelines = pipelinesOf(tokens, shell);
  const readsStatus = /\$\?|PIPESTATUS|\b(?:exit|return) "?\$/.test(script);
  return pipelines.flatMap((pipeline, index) => {
    const handler = handlerOf(pipelines.slice(index));
    const { folder, isCondition, next, inLoop } = pipeline;
    const goesOn = readsStatus || next === '&' || handler === 'remembers' ? 'remembered' : 'ignored';
    const isFinal = index === pipelines.length - 1 && next !== '&';
    const stops = handler ? handler === 'exits' : next === '&&' || isFinal || (next === ';' && pipeline.stopsOnError);
    const onFailure = isCondition ? (readsStatus ? 'remembered' : 'stops') : stops ? 'stops' : goesOn;
    const hidesExitCode = onFailure !== 'stops' || handler !== undefined || isCondition;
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
}

function pipelinesOf(tokens: readonly Token[], { folder, stopsOnError }: Shell): Pipeline[] {
  const pipelines: Pipeline[] = [];
  const outerFolders: string[] = [];
  let commands: string[][] = [[]];
  let [isCondition, opensGroup, closedGroup, loops] = [false, false, false, 0];
  tokens.forEach(({ kind, value, isSyntax }, index) => {
    const previous = tokens[index - 1];
    if (kind === 'word' && !isSyntax) {
      const isRedirected = isRedirection(previous) || (/^\d$/.test(value) && isRedirection(tokens[index + 1]));
      if (!isRedirected) commands.at(-1)?.push(value);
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
        pipelines.push({ commands, next, folder, stopsOnError, isCondition, inLoop: loops > 0, opensGroup });
        opensGroup = false;
      } else if (last && closedGroup && ['&&', '||', '&'].includes(value)) {
        last.next = value;
      }
      if (name === 'cd' || name === 'pushd') folder = resolve(folder, args[0] ?? '');
      const errexit = name === 'set' ? /(?:^| )([-+])(?:[a-z]*e|o errexit)/.exec(args.join(' ')) : null;
      if (errexit) stopsOnError = errexit[1] === '-';
      commands = [[]];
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
  const end = rest.findIndex(({ commands }) => !['echo', 'printf', 'cat'].includes(commands[0]?.[0] ?? ''));
  const [name = '', code] = rest[rest[0]?.opensGroup ? end : 0]?.commands[0] ?? [];
  if (['exit', 'return', 'false'].includes(name)) return code === '0' ? 'ignores' : 'exits';
  return ASSIGNMENT.test(name) ? 'remembers' : 'ignores';
}

function expand({ commands, isCondition }: Pipeline, shell: Shell): Step[] {
  const { folder, depth = 0 } = shell;
  const programs = commands.map(programOf).filter(([name], index) => {
    if (name === undefined || CHORES.has(name) || (index > 0 && FILTERS.has(name))) return false;
    // A test of a variable only passes on what an earlier step left there.
    const isTest = name === 'test' || name === '[';
    return !isTest || !(isCondition || /\$[\w{?]/.test(commands[index]?.join(' ') ?? ''));
  });
  const substituted = /^\w+=\$\((?!\()(.*)\)$/s.exec(commands[0]?.join(' ') ?? '')?.[1];
  const [only, ...others] = programs;
  if (depth <= MAX_DEPTH && substituted !== undefined) return stepsOf(substituted, shell);
  if (!only) return [];
  const inner = depth <= MAX_DEPTH && others.length === 0 ? innerSteps(only, shell) : undefined;
  const hidesExitCode = others.length > 0 || commands.some(([name]) => name === 'xargs');
  return inner ?? [{ commands: programs, folder, onFailure: 'stops', hidesExitCode }];
}

/** A command without the assignments and the programs such as `env` in front of it. */
function programOf(command: readonly string[]): string[] {
  let isPrefixed = false;
  const start = command.findIndex((word) => {
    isPrefixed ||= PREFIXES.has(word);
    return !ASSIGNMENT.test(word) && !PREFIXES.has(word) && !(isPrefixed && /^(?:-|[\d.]+[smh]?$|\{\}$)/.test(word));
  });
  return start < 0 ? [] : command.slice(start);
}

/** The steps of `bash -c` or of a package's script. */
function innerSteps(command: readonly string[], shell: Shell): Step[] | undefined {
  const [program = '', ...args] = command;
  const at = args.findIndex((word) => /^-[a-z]*c[a-z]*$/.test(word));
  const script = args[at + 1];
  if (/^(?:ba|da|z)?sh$/.test(basename(program)) && at >= 0 && script !== undefined) {
    return stepsOf(script, { ...shell, stopsOnError: args.slice(0, at + 1).some((word) => /^-[a-z]*e/.test(word)) });
  }
  return expandPackageScript(command, shell.folder, (text, folder) => stepsOf(text, { ...shell, folder }));
}
