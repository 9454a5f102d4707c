import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { didYouMean, forSetting, InputError } from '../../common/errors.js';
import type { Draft } from '../../model/finding.js';
import { GoTestReader } from '../go/index.js';
import { firstOf, type LineReader, type ReadContext } from '../reader.js';
import { cargoPluginReader } from '../rust/plugins/index.js';
import { CountPatterns, CountReader } from '../tests/counts.js';
import { testReader } from '../tests/index.js';
import { catalogue, findBundled, namesAndAliases, type Bundled } from './catalogue.js';
import { bundledForCommand, withFolderOf } from './commands.js';
import { stopRunaways } from './expression.js';
import { FileListReader } from './file-list.js';
import type { Literals } from '../../input/prefilter/literals.js';
import { BUNDLED, matchersOf, type Matcher, type Overrides } from './matcher.js';
import { MatcherReader, selectionOf, type Selection, type Trace } from './reader.js';
import { copyForRunner, type RunnerCopy, type RunnerUse } from './runner-copy.js';

export interface MatcherSet {
  /** The name for the check, when the matchers were chosen by name or by command. */
  readonly tool: string | undefined;
  /** One for each stream. */
  reader(context: ReadContext, trace?: Trace): LineReader;
  /** A line without any of these gives nothing, unless it follows one that has. Absent when any line may. */
  literals?: () => Literals;
  /** Wraps a batch of lines, and throws an InputError when a user's regex runs away in it. */
  guard(work: () => void): void;
  /** Adds what is known of the command's tool to a finding that the tool printed as `::error` or `::warning`. */
  completeAnnotation?: (draft: Draft) => Draft;
  /** A file for `::add-matcher::` whose relative paths resolve from the absolute `directory`. */
  runnerCopy(directory: string, use?: RunnerUse): RunnerCopy;
}

export interface MatcherRequest {
  /** Bundled names, aliases, or files relative to `workspace`. */
  names: readonly string[];
  pattern?: string;
  continuationPattern?: string;
  codeUrl?: string;
  workspace: string;
}

/** The matchers that the inputs ask for, validated. Undefined when they ask for none. */
export async function loadMatchers(request: MatcherRequest): Promise<MatcherSet | undefined> {
  const { names, pattern, continuationPattern, workspace } = request;
  const overrides = await forSetting('code-url', () => overridesFor(request.codeUrl));
  const inputs = () => import('./user/pattern-inputs.js');
  const continuation = await forSetting('continuation-pattern', async () => {
    if (!continuationPattern) return undefined;
    if (pattern || names.length > 0) return (await inputs()).continuationOf(continuationPattern);
    throw new InputError('continuation-pattern: there is no finding for it to extend. Set pattern or matcher too.');
  });
  const matchers: Matcher[] = [];
  if (pattern) {
    const { matcherOfPattern } = await inputs();
    matchers.push(await forSetting('pattern', () => matcherOfPattern(pattern, { ...overrides, continuation })));
  } else if (continuation) overrides.continuation = continuation;
  const tools = new Set<string>();
  const seen = new Set<Bundled | string>();
  for (const name of names) {
    const source = findBundled(name.toLowerCase()) ?? userFile(name, workspace);
    if (seen.has(source)) continue;
    seen.add(source);
    if (typeof source === 'string') {
      const { loadUserFile } = await import('./user/file.js');
      const own = loadUserFile(source, name, workspace, overrides);
      matchers.push(...own);
      if (own[0]?.options.tool) tools.add(own[0].options.tool);
    } else {
      matchers.push(...matchersOf(source, source.name, overrides));
      tools.add(toolOf(source, name.toLowerCase()));
    }
  }
  return pattern || names.length > 0 ? setOf(matchers, [...tools].join(', ') || undefined) : undefined;
}

/**
 * The matchers that a command selects, and detection for the lines that they leave. `listing` has the commands whose
 * bare file names may be read, when more is known of them than `words` says.
 */
export function matchersForCommand(
  words: readonly string[],
  codeUrl?: string,
  laterPrograms: readonly { words: string[] }[] = [],
  listing: readonly (readonly string[])[] = [words],
): MatcherSet {
  const overrides = overridesFor(codeUrl);
  const programs = [words, ...laterPrograms.map((program) => program.words)];
  const selected = new Map(programs.flatMap((program) => [...bundledForCommand(program)]));
  const all = (files: Bundled[]) =>
    files.flatMap((file) => matchersOf(withFolderOf(programs, file), file.name, overrides));
  const [best] = selected;
  const detectable = () => all(catalogue().filter((file) => !selected.has(file)));
  const listers = new Set(listing.flatMap((command) => [...bundledForCommand(command).keys()]));
  const chosen = [
    ...all([...selected.keys()]).filter(({ options }) => !options.list),
    ...all([...listers]).filter(({ options }) => options.list),
  ];
  const [main] = chosen;
  const completeAnnotation = main && ((draft: Draft) => completed(draft, main));
  return { ...setOf(chosen, best && toolOf(...best), detectable), completeAnnotation };
}

function completed(draft: Draft, matcher: Matcher): Draft {
  const { fails = draft.fails, url } = matcher.options;
  // A title may be any text, so it gets a link only from a matcher that knows the shape of its rules.
  const { rule = '' } = draft;
  const isRule = /^\S+$/.test(rule) && typeof url === 'object';
  return { ...draft, fails, url: isRule ? matcher.ruleOf(rule).url : undefined };
}

function setOf(chosen: readonly Matcher[], tool: string | undefined, detectable?: () => Matcher[]): MatcherSet {
  let selection: Selection | undefined;
  const lists = chosen.filter(({ options }) => options.list);
  const isTrusted = chosen.every(({ dialect, overrides }) => dialect === BUNDLED && !overrides.continuation);
  const readsGoTests = detectable !== undefined || chosen.some(({ options }) => options.reader === 'go-test');
  const readsTests = detectable !== undefined || chosen.some(({ options }) => options.reader === 'tests');
  const namesCargoPlugin = chosen.some(({ options }) => options.reader === 'cargo-plugin');
  let counts: CountPatterns | undefined;
  const countPatterns = () => (counts ??= countPatternsOf(chosen, detectable !== undefined));
  const guard = (work: () => void) => {
    if (isTrusted) work();
    else stopRunaways(work);
  };
  return {
    tool,
    guard,
    literals:
      detectable || chosen.some(({ options }) => options.reader ?? options.list)
        ? undefined
        : () => chosen.flatMap((matcher) => (matcher.options.runnerOnly ? [] : matcher.allLiterals())),
    reader(context, trace) {
      const others = (inner: ReadContext): LineReader => {
        const matching = new MatcherReader((selection ??= selectionOf(chosen, detectable)), inner, guard, trace);
        return lists.length > 0 ? new FileListReader(lists, inner, matching) : matching;
      };
      const counter = new CountReader(countPatterns, context);
      return firstOf([
        ...(detectable || namesCargoPlugin ? [cargoPluginReader(context, namesCargoPlugin)] : []),
        ...(readsGoTests ? [new GoTestReader(context, () => others(context))] : []),
        ...(readsTests ? [testReader(context, counter, others)] : [counter, others(context)]),
      ]);
    },
    runnerCopy(directory, use = 'this-step') {
      if (!detectable || chosen.length > 0) return copyForRunner(chosen, directory, use);
      throw new InputError(
        'register-matchers: the command names no known tool, and the runner cannot detect one from the output. ' +
          'Set matcher, as in "matcher: eslint".',
      );
    },
  };
}

function countPatternsOf(chosen: readonly Matcher[], withCatalogue: boolean): CountPatterns {
  const bundled = [
    ...chosen.filter(({ dialect }) => dialect === BUNDLED).map(({ options }) => options),
    ...(withCatalogue ? catalogue().map(({ lintpin }) => lintpin) : []),
  ];
  const own = chosen
    .filter(({ dialect }) => dialect !== BUNDLED)
    .flatMap((matcher) => (matcher.options.counts ?? []).map((source) => (line: string) => matcher.exec(source, line)));
  return new CountPatterns(
    bundled.flatMap((options) => options?.counts ?? []),
    own,
  );
}

/** A file that serves several tools goes by the name that the user knows it by. */
function toolOf({ name, lintpin }: Bundled, calledAs: string): string {
  return lintpin?.tool ?? (lintpin?.aliases?.includes(calledAs) ? calledAs : name);
}

function userFile(name: string, workspace: string): string {
  const path = resolve(workspace, name);
  if (!/^[\w@+-]{1,100}$/.test(name) || statSync(path, { throwIfNoEntry: false })?.isFile()) return path;
  throw new InputError(
    `matcher: "${name}" is neither a bundled matcher nor a file.${didYouMean(name, namesAndAliases())} ` +
      '"lintpin matchers" lists the names.',
  );
}

function overridesFor(codeUrl: string | undefined): Overrides {
  if (!codeUrl) return {};
  if (/^https?:\/\//.test(codeUrl) && /\$\{code(?::lower)?\}/.test(codeUrl)) return { url: codeUrl };
  throw new InputError(
    `code-url: "${codeUrl}" must be an http or https link that holds \${code}, as in https://example.com/rules/\${code}.`,
  );
}
