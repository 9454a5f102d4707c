// What task runners, build tools and containers print around the output of the tools that they run.

/** What a wrapper puts before each line. */
export interface Prefix {
  /**
   * Its groups name the output that the line belongs to: `package` or `folder`, with `task`, or else `label`. A package
   * or folder that the workspace does not have makes it no prefix. A pattern without groups is a timestamp.
   */
  pattern: RegExp;
  /** No ordinary line starts like this. Other prefixes may be a part of the tool's own line. */
  isCertain?: boolean;
  /** The wrapper's own first line behind the prefix. It proves the prefix even for an unknown package. */
  start?: RegExp;
  /** The line behind the prefix that ends the task. It has failed if `code` is not 0, or `failed` or `fault` matched. */
  exit?: RegExp;
}

/** A line of the wrapper's own. Its groups may be those of a prefix, and `code`, `total`, `passed` and `list`. */
export interface WrapperLine {
  pattern: RegExp;
  /** The output that follows is that of this task, or of this script of a package. */
  enters?: 'task' | 'script';
  /** The output that follows is no longer a task's. */
  leaves?: boolean;
  /** The task has failed. `list` holds several, as `package#task, package#task`. */
  fails?: boolean;
  /** Why findings cannot be the whole failure. It does not hold when all tasks of a stated `total` have ended. */
  cutShort?: string;
  /** No ordinary line looks like this, so it counts even if the workspace does not list its package. */
  isCertain?: boolean;
  /** Other programs print such lines too, so it counts only after another line of this wrapper. */
  isWeak?: boolean;
}

export type Groups = Partial<Record<string, string>>;

export interface Wrapper {
  /** What it calls the parts that it runs. */
  noun: string;
  /** The manifests that give its packages' folders. The default is `node`. */
  manifests?: 'maven' | 'gradle';
  prefix?: Prefix;
  lines?: WrapperLine[];
}

const PACKAGE = String.raw`(?<package>(?:@[\w.-]+/)?\w[\w.-]*|//)`;
const TASK = String.raw`(?<task>[A-Za-z_][\w:.-]*?)`;
const NOT_LEVEL = String.raw`(?!(?:[Ee]rror|[Ww]arn|[Ww]arning|[Ii]nfo|[Nn]ote|help|debug|success|[A-Z]+) *[\]:])`;
/** `main.go:23: listening` behind a time is a logger's line, not a compiler's. */
const NOT_LOGGER = String.raw`(?! +[^\s:]+:\d+: (?!(?:fatal )?(?:error|warning|note)\b|[A-Z]+\d))`;
/** A name, and then what may mark it as a package's or container's. `anyOf` tests this once for all its patterns. */
export const NAMED = String.raw`(?=[\w@./][^ :#]*(?::(?!\d)|#| (?:[ |]|exited |[^ ]*:(?: |$)))|::group::)`;
/** Any indentation. `anyOf` passes over it once for all its patterns. */
const INDENTED = ' *(?! )';
const DAY = String.raw`(?:\d{4}-\d\d-\d\d[T ]|[A-Z][a-z]{2} [ \d]\d )`;
const TIME = String.raw`\d\d:\d\d:\d\d(?:[.,]\d{1,9})?(?:Z|[+-]\d\d:?\d\d)?`;
const MAVEN_GOAL = String.raw`\S+ \([^)]*\)`;
const GRADLE_TASK = String.raw`(?<package>(?::[\w.-]+)*):(?<task>[\w.-]+)`;

/** Every pattern is anchored at the start of the line. */
const at = (strings: TemplateStringsArray, ...parts: string[]) => new RegExp(`^${String.raw(strings, ...parts)}`);

/** One regex that matches where any of these anchored patterns does. */
export function anyOf(patterns: readonly RegExp[]): RegExp {
  const sources = patterns.map(({ source }) => source.slice(1).replace(/\(\?<\w+>/g, '(?:'));
  const openings = [NAMED, INDENTED];
  const groups = openings.map((opening) => {
    const rests = sources.flatMap((source) => (source.startsWith(opening) ? source.slice(opening.length) : []));
    return `${opening}(?:${rests.join('|') || '[]'})`;
  });
  const others = sources.filter((source) => !openings.some((opening) => source.startsWith(opening)));
  return new RegExp(`^(?:${[...others, ...groups].join('|')})`);
}

export const TIMESTAMP = at`(?:${DAY}?${TIME}|\[${DAY}?${TIME}\])(?= |$)${NOT_LOGGER}`;

export const WRAPPERS: Record<string, Wrapper> = {
  timestamp: { noun: 'step', prefix: { pattern: TIMESTAMP } },
  turbo: {
    noun: 'task',
    prefix: { pattern: at`${NAMED}${PACKAGE}:${TASK}:(?: |$)`, start: /^cache (?:miss|hit|bypass)\b/ },
    lines: [
      // On GitHub it prints a group for each task that passes, and a bare heading for each that fails.
      { pattern: at`${NAMED}(?:::group::)?${PACKAGE}:${TASK}$`, enters: 'task' },
      {
        pattern: at`${NAMED}${PACKAGE}#${TASK}: +(?:ERROR +)?command \(.*\) .* exited \((?<code>-?\d+)\)$`,
        fails: true,
      },
      { pattern: at`::error::command \(.*\) .* exited \(-?\d+\)$`, isWeak: true },
      {
        pattern: at` Tasks: +(?<passed>\d+) successful, (?<total>\d+) total$`,
        leaves: true,
        cutShort: 'turbo left out tasks after a failure (--continue runs them all)',
      },
      { pattern: at`Failed: +(?<list>\S+#.*)$`, fails: true, isWeak: true },
    ],
  },
  pnpm: {
    noun: 'script',
    // A folder of over 40 characters loses its start to "...".
    prefix: {
      pattern: at`${NAMED}(?<folder>[\w@.][^\s:]*) (?<task>\(exec\)|[A-Za-z_][\w:.-]*?):(?: |$)`,
      exit: /^(?:Done|(?<failed>Failed))$/,
    },
    lines: [
      { pattern: at`Scope: (?:all )?(?<total>\d+) (?:of \d+ )?workspace projects$` },
      {
        pattern: at`\W?ERR_PNPM_RECURSIVE_RUN_FIRST_FAIL\W`,
        cutShort: 'pnpm left out packages after a failure (--no-bail runs them all)',
        isWeak: true,
      },
      { pattern: at`\W?ERR_PNPM_RECURSIVE_EXEC_FIRST_FAIL\W`, cutShort: 'pnpm exec stopped at the first failure' },
      { pattern: at`\W?ERROR\W +${PACKAGE}@\S* ${TASK}: \x60`, fails: true },
      {
        pattern: at`\W?ERROR\W +Command failed with exit code \d+: `,
        cutShort: 'pnpm exec does not say which package printed what',
      },
    ],
  },
  bun: {
    noun: 'script',
    prefix: {
      pattern: at`${NAMED}${PACKAGE} ${TASK}:(?: |$)`,
      exit: /^(?:Exited with code (?<code>\d+)|(?<fault>Signaled .*))$/,
    },
  },
  yarn: {
    noun: 'workspace',
    prefix: { pattern: at`\[${PACKAGE}\]:(?: |$)`, isCertain: true, start: /^Process started$/ },
    lines: [
      { pattern: at`> ${PACKAGE}$`, enters: 'script' },
      { pattern: at`Done in [\d.]+m?s\b`, leaves: true, isWeak: true },
      {
        pattern: at`(?:The command failed (?:in workspace|for workspaces) |info Visit \S+/cli/workspaces )`,
        cutShort: 'yarn may have left out workspaces after a failure',
      },
    ],
  },
  nx: {
    noun: 'task',
    prefix: { pattern: at`${NAMED}${NOT_LEVEL}${PACKAGE}:(?: |$)` },
    lines: [
      { pattern: at`(?:::group::\S+ +)?> (?:nx run )?${PACKAGE}:${TASK}(?: +(?:\[|-).*)?$`, enters: 'task' },
      {
        pattern: at`${INDENTED}(?:>[ >]*)?(?:NX|Lerna \(powered by Nx\)) +(?:Successfully ran|Ran|Running) targets? `,
        leaves: true,
      },
      {
        pattern: at`${INDENTED}Tasks not run because `,
        cutShort: 'Nx left out tasks after a failure',
        isWeak: true,
      },
    ],
  },
  nxSummary: {
    noun: 'task',
    lines: [
      { pattern: at`${INDENTED}Failed tasks:$` },
      { pattern: at`${INDENTED}- ${PACKAGE}:${TASK}$`, fails: true, isWeak: true },
    ],
  },
  lerna: {
    noun: 'package',
    lines: [
      { pattern: at`lerna ERR! .* exited -?\d+ in '`, cutShort: 'lerna stopped at the first failure' },
      { pattern: at`lerna ERR! Received non-zero exit code `, cutShort: 'lerna does not say which packages failed' },
    ],
  },
  // pnpm's banner has the folder too.
  npm: {
    noun: 'script',
    lines: [
      { pattern: at`> ${PACKAGE}@\S* ${TASK}(?: (?<folder>(?:/|[A-Za-z]:\\).*))?$`, enters: 'script', isCertain: true },
    ],
  },
  docker: {
    noun: 'step',
    prefix: { pattern: at`(?<label>#\d+) \d+\.\d{1,3}(?: |$)`, isCertain: true },
    lines: [
      {
        pattern: at`(?:#\d+ ERROR: |ERROR: failed to (?:build: failed to )?solve: )(?:process|executor) `,
        cutShort: 'docker build stopped at the step that failed',
      },
    ],
  },
  compose: {
    noun: 'container',
    prefix: { pattern: at`${NAMED}(?<label>[A-Za-z][\w.-]*) +\|(?: |$)` },
    lines: [{ pattern: at`${NAMED}(?<label>[A-Za-z][\w.-]*) exited with code (?<code>[1-9]\d*)$`, fails: true }],
  },
  // Ant's tasks and the labels of npm-run-all look the same.
  concurrently: {
    noun: 'command',
    prefix: {
      pattern: at`${INDENTED}(?<! {10})\[${NOT_LEVEL}(?!\d+/\d|[^\]]*:\d)(?<label>[\w@][\w@/:.+-]*) *\](?: |$)`,
      exit: /^(?<script>.+) exited with code (?:(?<code>\d+)|(?<fault>SIG\w+))$/,
    },
  },
  maven: {
    noun: 'module',
    manifests: 'maven',
    lines: [
      { pattern: at`\[INFO\] --- ${MAVEN_GOAL} @ (?<package>[\w.-]+) ---$`, enters: 'task', isCertain: true },
      { pattern: at`\[INFO\] BUILD (?:SUCCESS|FAILURE)$`, leaves: true },
      { pattern: at`\[INFO\] .* \.* ?SKIPPED$`, cutShort: 'Maven skipped modules after a failure', isWeak: true },
      {
        pattern: at`\[ERROR\] Failed to execute goal (?:${MAVEN_GOAL} )?on project (?<package>[\w.-]+): `,
        enters: 'task',
        isCertain: true,
        fails: true,
      },
    ],
  },
  gradle: {
    noun: 'task',
    manifests: 'gradle',
    lines: [
      { pattern: at`> Task ${GRADLE_TASK}(?: FAILED)?$`, enters: 'task', isCertain: true },
      { pattern: at`Execution failed for task '${GRADLE_TASK}'`, enters: 'task', isCertain: true, fails: true },
      { pattern: at`BUILD (?:SUCCESSFUL|FAILED) in `, leaves: true },
    ],
  },
};
