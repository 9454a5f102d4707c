/** A check on its way into lintpin.toml. Its keys are those of the file. */
export interface DraftCheck {
  comment?: string;
  name: string;
  command: string[];
  'working-directory'?: string;
  'if-changed'?: string[];
  env?: Record<string, string>;
  'ignored-lines'?: string[];
  'fail-on'?: 'warning';
  parallel?: boolean;
  /** Nothing in the project names its tool. It is no key of the file. */
  isGuess?: boolean;
}

export type WorkflowStep = { uses: string; with?: Record<string, string> } | { run: string };

/** One language's part of the project. */
export interface Project {
  checks: DraftCheck[];
  /** What `setUp` installs. */
  programs: string[];
  /** The workflow's steps for running the checks that were chosen in the end. */
  setUp(commands: readonly string[]): WorkflowStep[];
}

/** What another tool's file holds. */
export interface Jobs {
  file: string;
  checks: DraftCheck[];
  /** A line for each thing that lintpin.toml cannot say. */
  left: string[];
}

const HEAD = `#:schema https://raw.githubusercontent.com/OWNER/lintpin/v1/lintpin.schema.json

# The checks for CI and for local runs. Run them with \`lintpin\`, \`lintpin --watch\` or \`lintpin --checks NAME\`.
# Like a Makefile, this file runs commands: review a change to it as you would a script.
#
# Neighbours with parallel = true run together. Any other check runs alone, and its failure skips the rest.
# if-changed skips a check that no changed file matches. When no diff is known, every check runs.
# A check may also have timeout = "10m", env = { NAME = "value" } and ignored-lines = ['regex'].

# Keys up here are for the whole run:
# fail-on = "warning"        # fail on warnings, even if the command succeeds
# filter = "changed-lines"   # report only what the change touches
`;

export function renderConfig(checks: readonly DraftCheck[]): string {
  return [HEAD, ...checks.map(renderCheck)].join('\n');
}

function renderCheck({ comment, name, command, ...rest }: DraftCheck): string {
  const keys = { name, command: command.length === 1 ? command[0] : command, ...rest, isGuess: false };
  const lines = Object.entries(keys).flatMap(([key, value]) => {
    const isEmpty = !value || (typeof value === 'object' && Object.keys(value).length === 0);
    return isEmpty ? [] : `${key} = ${renderValue(value)}\n`;
  });
  return `${comment === undefined ? '' : `# ${comment}\n`}[[checks]]\n${lines.join('')}`;
}

function renderValue(value: string | boolean | string[] | Record<string, string>): string {
  if (typeof value === 'boolean') return String(value);
  if (typeof value === 'string') {
    const readsBetterLiteral = /["\\]/.test(value) && !/['\x00-\x1f\x7f]/.test(value);
    return readsBetterLiteral ? `'${value}'` : JSON.stringify(value).replaceAll('\x7f', '\\u007f');
  }
  if (Array.isArray(value)) return `[${value.map(renderValue).join(', ')}]`;
  const pairs = Object.entries(value).map(
    ([key, item]) => `${/^[\w-]+$/.test(key) ? key : renderValue(key)} = ${renderValue(item)}`,
  );
  return `{ ${pairs.join(', ')} }`;
}
