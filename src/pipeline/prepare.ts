import { basename } from 'node:path';
import { InputError, messageOf } from '../model/errors.js';
import { stopRunaways, UserExpression } from '../read/matchers/expression.js';
import { loadMatchers, matchersForCommand, type MatcherSet } from '../read/matchers/index.js';
import type { RunnerCopy } from '../read/matchers/runner-copy.js';
import { firstOf, type LineReader, type ReadContext } from '../read/reader.js';
import { isCargo, subcommandIndex } from '../run/cargo-command.js';
import type { Check } from '../settings/check.js';
import type { CommandLine } from '../settings/command-lines.js';

const CARGO_TOOLS = new Map([
  ['clippy', 'clippy'],
  ['fmt', 'rustfmt'],
  ['doc', 'rustdoc'],
]);
/** Their own name says nothing of what they run. */
const LAUNCHERS = /^(?:npm|pnpm|yarn|bun|npx|make|just|task|node|python3?|bash|sh|uv|poetry|go)$/;

/** The readers of text that the user asked for by name. */
export interface OwnReaders {
  reader(context: ReadContext): LineReader;
  guard(work: () => void): void;
}

/** A check with all that can be wrong in its settings found out, before anything runs. */
export interface PreparedCheck {
  check: Check;
  name: string;
  tool: string;
  /** The tool of one of its commands. */
  toolOf: (command: CommandLine) => string;
  own?: OwnReaders;
  /** With `register-matchers` on a runner: each command's matchers, and their copy for the runner. */
  registered?: Map<CommandLine, { matchers: MatcherSet; copy: RunnerCopy }>;
  isIgnoredLine?: (line: string) => boolean;
}

export function loadNamedMatchers({ settings, workspace }: Check, names = settings.matcher) {
  const { pattern, 'continuation-pattern': continuationPattern, 'code-url': codeUrl } = settings;
  return loadMatchers({ names, pattern, continuationPattern, codeUrl, workspace });
}

/** `title` is the `name` input, when this is the only check. */
export async function prepare(check: Check, title: string | undefined, onRunner: boolean): Promise<PreparedCheck> {
  const { settings, commands } = check;
  const named = await loadNamedMatchers(check);
  const label = check.name ?? title;
  const toolOf = ({ words }: CommandLine) =>
    isCargo(words) ? cargoTool(words) : (named?.tool ?? matchersForCommand(words).tool ?? label ?? programName(words));
  const [first, ...others] = new Set(commands.map(toolOf));
  const tool = (others.length > 0 ? label : undefined) ?? first ?? named?.tool ?? label ?? inputName(check);
  return {
    check,
    name: label ?? tool,
    tool,
    toolOf,
    own: await ownReaders(check, named),
    registered: settings['register-matchers'] && onRunner ? await forRunner(check, named) : undefined,
    isIgnoredLine: ignoredLineTest(check.ignoredLines ?? []),
  };
}

async function ownReaders({ settings }: Check, named: MatcherSet | undefined): Promise<OwnReaders | undefined> {
  if (settings.errorformat.length === 0) return named;
  const { compileErrorformat } = await import('../read/errorformat/index.js');
  const errorformat = compileErrorformat(settings.errorformat, settings['code-url']);
  if (!named) return errorformat;
  return { reader: (context) => firstOf([named.reader(context), errorformat.reader(context)]), guard: stopRunaways };
}

async function forRunner(check: Check, named: MatcherSet | undefined): Promise<PreparedCheck['registered']> {
  const { format, errorformat, 'code-url': codeUrl } = check.settings;
  if (errorformat.length > 0 || (format !== 'auto' && format !== 'text')) {
    const other = errorformat.length > 0 ? 'errorformat' : `format: ${format}`;
    throw new InputError(`register-matchers: the runner cannot read ${other}. Leave out one of the two.`);
  }
  const registered: PreparedCheck['registered'] = new Map();
  for (const command of check.commands) {
    const forRust = !named && isCargo(command.words) ? await loadNamedMatchers(check, ['rustc', 'rustfmt']) : undefined;
    const matchers = named ?? forRust ?? matchersForCommand(command.words, codeUrl);
    registered.set(command, { matchers, copy: matchers.runnerCopy(check.directory) });
  }
  return registered;
}

function ignoredLineTest(sources: readonly string[]): PreparedCheck['isIgnoredLine'] {
  const expressions = sources.map((source) => {
    const label = `ignored-lines: the regex "${source}"`;
    try {
      return new UserExpression(new RegExp(source), [], label);
    } catch (error) {
      throw new InputError(`${label} is not valid: ${messageOf(error)}.`);
    }
  });
  return expressions.length === 0 ? undefined : (line) => expressions.some((expression) => expression.exec(line));
}

function cargoTool(words: readonly string[]): string {
  const subcommand = words[subcommandIndex(words)] ?? '';
  return CARGO_TOOLS.get(subcommand) ?? `cargo ${subcommand}`.trimEnd();
}

function programName([program = '', ...args]: readonly string[]): string {
  const name = basename(program);
  const end = args.findIndex((word) => !/^\w[\w:./-]*$/.test(word));
  return LAUNCHERS.test(name) ? [name, ...args.slice(0, end < 0 ? 2 : Math.min(end, 2))].join(' ') : name;
}

/** `clippy` for clippy.json, and `reports` for a glob under reports/. It must not depend on what was found. */
function inputName({ settings }: Check): string {
  const parts = (settings['input-file'][0] ?? '').split(/[\\/]/).filter((part) => /^\w[^*?[{]*$/.test(part));
  return parts.at(-1)?.replace(/\.\w+$/, '') ?? 'lintpin';
}
