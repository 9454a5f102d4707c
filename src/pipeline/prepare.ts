import { basename } from 'node:path';
import { loadEncoding, type Encoding } from '../common/decode.js';
import { forSetting, InputError, messageOf } from '../common/errors.js';
import type { MatcherSet } from '../formats/matchers/index.js';
import type { RunnerCopy } from '../formats/matchers/runner-copy.js';
import { firstOf, type LineReader, type ReadContext } from '../formats/reader.js';
import type { ReportFormat } from '../formats/reports/formats.js';
import { isCargo, isToolchainOnly, writtenSubcommand } from '../formats/rust/command.js';
import type { Check } from '../settings/check.js';
import type { CommandLine } from '../settings/command-lines.js';
import type { InferPlan, Plan } from '../settings/plan.js';
import type { Host } from './session.js';

export type AnyTool = typeof import('../formats/any-tool.js');

/** The readers of text that the user asked for by name. */
export interface OwnReaders {
  completeAnnotation?: MatcherSet['completeAnnotation'];
  literals?: MatcherSet['literals'];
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
  /** Absent when the check only runs Rust's own tools, which need none of it. */
  anyTool?: AnyTool;
  rustText: AnyTool['rustText'];
  own?: OwnReaders;
  /** The formats that reports are detected as. Absent when the user's own patterns get every line. */
  reportFormats?: () => readonly ReportFormat[];
  encoding?: Encoding;
  /** With `register-matchers` on a runner: each command's matchers, and their copy for the runner. */
  registered?: Map<CommandLine, { matchers: MatcherSet; copy: RunnerCopy }>;
  isIgnoredLine?: (line: string) => boolean;
}

export const inferPlan: InferPlan = async (...request) => (await import('../init/infer.js')).inferPlan(...request);

export function loadAnyTool(): Promise<AnyTool> {
  return import('../formats/any-tool.js');
}

export async function loadNamedMatchers({ settings, workspace }: Check, names = settings.matcher) {
  const { pattern, 'continuation-pattern': continuationPattern, 'code-url': codeUrl } = settings;
  return (await loadAnyTool()).loadMatchers({ names, pattern, continuationPattern, codeUrl, workspace });
}

/** Prepares the plan's checks, apart from those whose results are `reused`. */
export async function prepareChecks(
  plan: Plan,
  host: Host,
  reused: readonly { check: Check }[],
): Promise<PreparedCheck[]> {
  const title = plan.checks.length === 1 ? plan.settings.name : undefined;
  const prepared: PreparedCheck[] = [];
  for (const check of plan.checks.filter((one) => !reused.some((earlier) => earlier.check === one))) {
    prepared.push(await prepare(check, title, letsRunnerMatch(check, host)));
  }
  if (reused.length === 0) for (const line of plan.introduction ?? []) host.log.info(line);
  return prepared;
}

/** Whether `register-matchers` can have its way. If not, lintpin annotates the same findings itself. */
function letsRunnerMatch({ settings }: Check, { runner }: Host): boolean {
  if (!runner || !settings['register-matchers']) return false;
  if (runner.canAddMatchers()) return true;
  runner.info(
    'register-matchers: RUNNER_TEMP cannot carry a matcher file to the runner, so lintpin annotates instead.',
  );
  return false;
}

/** `title` is the `name` input, when this is the only check. */
export async function prepare(check: Check, title: string | undefined, onRunner: boolean): Promise<PreparedCheck> {
  try {
    return await prepareReaders(check, check.name ?? title, onRunner);
  } catch (error) {
    const place = error instanceof InputError && check.places?.get(error.setting ?? '');
    throw place ? new InputError(`${place}: ${error.message}`) : error;
  }
}

async function prepareReaders(check: Check, label: string | undefined, onRunner: boolean): Promise<PreparedCheck> {
  const anyTool = isRustOnly(check) ? undefined : await loadAnyTool();
  const reports = await forSetting('matcher', () => anyTool?.chooseReports(check.settings, check.workspace));
  const named = reports && (await forSetting('matcher', () => loadNamedMatchers(check, reports.matchers)));
  const toolOf = ({ words }: CommandLine) => {
    if (isCargo(words)) return cargoTool(words);
    return named?.tool ?? anyTool?.matchersForCommand(words).tool ?? label ?? programName(words);
  };
  const [first, ...others] = new Set(check.commands.map(toolOf));
  const tool =
    (others.length > 0 ? label : undefined) ?? first ?? named?.tool ?? label ?? inputName(check.settings['input-file']);
  const { rustText } = anyTool ?? (await import('../formats/rust/index.js'));
  const encoding = await forSetting('encoding', () => encodingOf(check));
  const prepared = { check, name: label ?? tool, tool, toolOf, rustText, encoding };
  if (!anyTool) return prepared;
  return {
    ...prepared,
    anyTool,
    own: await forSetting('errorformat', () => ownReaders(check, named, anyTool)),
    reportFormats: reports?.formats,
    registered:
      check.settings['register-matchers'] && onRunner
        ? await forSetting('register-matchers', () => forRunner(check, named, anyTool))
        : undefined,
    isIgnoredLine: await forSetting('ignored-lines', () => ignoredLineTest(check.ignoredLines ?? [], anyTool)),
  };
}

export async function encodingOf({ settings: { encoding: label } }: Check): Promise<Encoding | undefined> {
  if (label === undefined) return undefined;
  const encoding = await loadEncoding(label);
  if (encoding) return encoding;
  throw new InputError(
    `encoding: "${label}" is not known. Give a WHATWG label, such as shift_jis, or a code page, such as 932.`,
  );
}

function isRustOnly({ settings, commands, ignoredLines = [] }: Check): boolean {
  const lists = [settings.matcher, settings.errorformat, settings['input-file'], ignoredLines];
  const values = [
    settings.pattern,
    settings['continuation-pattern'],
    settings['code-url'],
    settings['register-matchers'],
  ];
  const isToolchain = ({ words, script }: CommandLine) =>
    !script && isCargo(words) && isToolchainOnly(writtenSubcommand(words));
  return commands.every(isToolchain) && lists.every(({ length }) => length === 0) && !values.some(Boolean);
}

async function ownReaders({ settings }: Check, named: MatcherSet | undefined, { stopRunaways }: AnyTool) {
  if (settings.errorformat.length === 0) return named;
  const { compileErrorformat } = await import('../formats/errorformat/index.js');
  const errorformat = compileErrorformat(settings.errorformat, settings['code-url']);
  if (!named) return errorformat;
  const reader = (context: ReadContext) => firstOf([named.reader(context), errorformat.reader(context)]);
  return { reader, guard: stopRunaways };
}

async function forRunner(check: Check, named: MatcherSet | undefined, { matchersForCommand }: AnyTool) {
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

function ignoredLineTest(sources: readonly string[], { UserExpression }: AnyTool): PreparedCheck['isIgnoredLine'] {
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

const CARGO_TOOLS = new Map([
  ['clippy', 'clippy'],
  ['fmt', 'rustfmt'],
  ['doc', 'rustdoc'],
]);
/** Their own name says nothing of what they run. */
const LAUNCHERS = /^(?:npm|pnpm|yarn|bun|npx|make|just|task|node|python3?|bash|sh|uv|poetry|go)$/;

// These name SARIF runs and check runs, so none may depend on what was found.

export function cargoTool(words: readonly string[]): string {
  const subcommand = writtenSubcommand(words) ?? '';
  return CARGO_TOOLS.get(subcommand) ?? `cargo ${subcommand}`.trimEnd();
}

export function programName([program = '', ...args]: readonly string[]): string {
  const name = basename(program);
  const end = args.findIndex((word) => !/^\w[\w:./-]*$/.test(word));
  return LAUNCHERS.test(name) ? [name, ...args.slice(0, end < 0 ? 2 : Math.min(end, 2))].join(' ') : name;
}

/** `clippy` for clippy.json, and `reports` for a glob under reports/. */
export function inputName([first = '']: readonly string[]): string {
  const parts = first.split(/[\\/]/).filter((part) => /^\w[^*?[{]*$/.test(part));
  return parts.at(-1)?.replace(/\.\w+$/, '') ?? 'lintpin';
}
