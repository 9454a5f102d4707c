import { readFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { findBundled } from '../../formats/matchers/catalogue.js';
import { bundledForCommand } from '../../formats/matchers/commands.js';
import { isCargo, isToolchainOnly, writtenSubcommand } from '../../formats/rust/command.js';
import type { FailRule } from '../../model/failure.js';
import { isFile } from '../../process/launch.js';
import { runsWorkspaces } from './package-scripts.js';
import type { ScriptStep } from './steps.js';

/** What lintpin knows of the programs of one step. */
export interface Programs {
  /** The names that their findings and failed parts go by. */
  tools: string[];
  fails?: FailRule;
  /** One of them is unknown, and may be a script that runs several checks. */
  isOpaque: boolean;
  /** They install or list things, and print no findings. */
  isSetup: boolean;
}

const SETUP =
  /^(?:(?:npm|pnpm|yarn|bun|bundle|composer|poetry|pipenv) (?:ci|i|install)\b|uv (?:sync|pip|venv)|(?:python3? -m )?pip3? |go mod |git (?!diff)|(?:apt|apt-get|brew|curl|wget|rustup|corepack|source|\.|test|\[\[?|false|grep)(?: |$)|find (?!.*-exec))/;
const WRAPPER_PROGRAMS = new Map(
  Object.entries({
    make: 'make',
    gmake: 'make',
    '$(MAKE)': 'make',
    'pre-commit': 'pre-commit',
    pre_commit: 'pre-commit',
    prek: 'pre-commit',
    tox: 'tox',
  }),
);
/** An interpreter selects a matcher for its tracebacks, but what it runs is unknown. */
const INTERPRETERS = new Set(['python']);

/** They print a version, a place, a log or the state of the checkout. */
const SHOWS =
  /^(?:(?:which|type|head|tail) |git (?:--no-pager )?(?:status|log|show|diff(?!.* --(?:exit-code|quiet|check)\b))(?: |$)|[^-]\S*(?: (?:-m )?[\w@][\w@/.-]*){0,2} -?-version$|\S+ version$)/;
/** The flags with which linters report their findings and still exit with 0. */
const NO_FAILURE =
  / (?:--exit-zero|--?no-fail|--soft-fail|--no-exit-code|--mute-exit-status|--(?:issues-)?exit-code[= ]0)(?: |$)/;

/** Whether a step only prints something for the log's reader, so that nothing is lost when it does not run. */
export function onlyShows({ commands, isCaptured }: ScriptStep): boolean {
  return !isCaptured && commands.every((words) => SHOWS.test(words.join(' ')));
}

export function cannotFail({ commands }: ScriptStep): boolean {
  return NO_FAILURE.test(commands.at(-1)?.join(' ') ?? '');
}

export function programsOf({ commands }: ScriptStep): Programs {
  const known = commands.filter((words) => !SETUP.test(words.join(' '))).map(toolsOf);
  return {
    tools: known.flatMap(({ tools }) => tools),
    fails: known.find(({ fails }) => fails)?.fails,
    isOpaque: known.some(({ tools }) => tools.length === 0),
    isSetup: known.length === 0,
  };
}

function toolsOf(words: readonly string[]): Pick<Programs, 'tools' | 'fails'> {
  if (isCargo(words)) {
    const subcommand = writtenSubcommand(words) ?? '';
    if (subcommand === 'fmt') return { tools: ['rustfmt'] };
    if (!isToolchainOnly(subcommand)) {
      const plugin = findBundled(`cargo-${subcommand}`);
      return plugin?.name === `cargo-${subcommand}`
        ? { tools: [plugin.name], fails: plugin.lintpin?.fails }
        : { tools: [] };
    }
    const own = { clippy: 'clippy', doc: 'rustdoc', nextest: 'nextest' }[subcommand] ?? `cargo ${subcommand}`;
    return { tools: [own, 'rustc', 'cargo'] };
  }
  const files = [...bundledForCommand(words).keys()].filter(({ name }) => !INTERPRETERS.has(name));
  const tools = files.flatMap(({ name, lintpin, problemMatcher }) =>
    problemMatcher.map((entry) => entry.lintpin?.tool ?? lintpin?.tool ?? name),
  );
  const wrapper = runsWorkspaces(words) ? 'npm' : wrapperCall(words)?.wrapper;
  if (wrapper !== undefined) tools.push(wrapper);
  if (words.some((word) => word === 'diff' || word === '--diff') || /fmt .*-d\b/.test(words.join(' ')))
    tools.push('diff');
  return { tools: [...new Set(tools)], fails: files[0]?.lintpin?.fails };
}

/** The wrapper that a command runs, also behind a launcher such as `uv run`, and that wrapper's arguments. */
export function wrapperCall(words: readonly string[]): { wrapper: string; args: string[] } | undefined {
  const isLaunched = /^(?:uvx?|pipx|poetry|pdm|pipenv|python[\d.]*)$/.test(basename(words[0] ?? ''));
  for (const [index, word] of words.slice(0, isLaunched ? undefined : 1).entries()) {
    const wrapper = WRAPPER_PROGRAMS.get(basename(word).replace(/\.exe$/, ''));
    if (wrapper !== undefined) return { wrapper, args: words.slice(index + 1) };
  }
  return undefined;
}

/** Whether pre-commit is set to leave out the hooks after one that fails. Its output does not say. */
export function preCommitFailsFast(args: readonly string[], folder: string): boolean {
  const at = args.findIndex((word) => word === '-c' || word === '--config');
  const file = resolve(folder, (at < 0 ? undefined : args[at + 1]) ?? '.pre-commit-config.yaml');
  return args.includes('--fail-fast') || (isFile(file) && /^[ -]*fail_fast: *true/m.test(readFileSync(file, 'utf8')));
}
