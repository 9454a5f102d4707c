import { LEVELS } from '../common/constants.js';
import { REPORT_FORMAT_NAMES } from './format-names.js';
import {
  boolean,
  choice,
  integer,
  integers,
  lines,
  list,
  regex,
  script,
  sourceRoots,
  text,
  type ValueType,
} from './value-types.js';

export interface Declaration<Value = unknown> {
  type: ValueType<Value>;
  /** As it would be written in a workflow. */
  default?: string;
  /** One or two sentences, with code in backticks. */
  help: string;
}

/** The settings that each check of lintpin.toml may have for itself. */
export const CHECK_SETTINGS = {
  command: {
    type: script('TEXT'),
    help: 'The commands to run, one a line. All run, even after a failure.',
  },
  run: {
    type: script('SCRIPT'),
    help: 'One script, which bash runs whole, as in a `run:` step with `shell: bash`. Use it in place of `command`.',
  },
  'working-directory': {
    type: text('FOLDER'),
    default: '.',
    help: 'Where commands run, and the base of the paths they print.',
  },
  'source-root': {
    type: sourceRoots,
    help: "Folders that stand for the repository's root in a tool's paths, such as a container's `/app`. `/app=api` stands for the folder `api`.",
  },
  encoding: {
    type: text('LABEL'),
    help: 'The encoding of output and input files that are not UTF-8 or UTF-16: a WHATWG label such as `shift_jis`, or a code page such as `932`.',
  },
  matcher: {
    type: list('NAMES'),
    help: 'Bundled matcher names, matcher files or mapping files. Without it they are chosen from the command and its output.',
  },
  'register-matchers': {
    type: boolean,
    default: 'false',
    help: 'Hand the matchers to the runner while the command runs, so that the runner annotates.',
  },
  format: {
    type: choice('auto', 'cargo', 'text', ...REPORT_FORMAT_NAMES),
    default: 'auto',
    help: 'What the output or the input files hold.',
  },
  pattern: {
    type: regex,
    help: 'A regex with the named groups `file`, `line`, `column`, `endLine`, `endCol`, `severity`, `code`, `message`.',
  },
  'continuation-pattern': {
    type: regex,
    help: 'A regex for lines that extend the last message.',
  },
  errorformat: {
    type: lines('PATTERN'),
    help: 'Vim errorformat patterns, one a line.',
  },
  'code-url': {
    type: text('URL'),
    help: "A template for a rule's link, with `${code}`.",
  },
  'input-file': {
    type: list('GLOBS'),
    help: 'Globs of saved output or reports, read after the commands. `-` is standard input.',
  },
  'fail-on': {
    type: choice('command', ...LEVELS, 'never'),
    default: 'command',
    help: 'What fails the step: a failing command, or a finding of this level or worse. A crash always does.',
  },
  'ignore-exit-codes': {
    type: integers,
    help: 'Exit codes that count as success.',
  },
} satisfies Record<string, Declaration>;

/** The settings of the run as a whole. */
export const RUN_SETTINGS = {
  install: {
    type: boolean,
    default: 'false',
    help: "Put `lintpin` on the job's `PATH`, for `shell: lintpin run {0}`. Alone, it runs no check.",
  },
  config: {
    type: text('FILE'),
    help: 'A file of named checks. Without it, `lintpin.toml` is used if it exists.',
  },
  checks: {
    type: list('NAMES'),
    help: "Which of the file's checks to run. Without it, all.",
  },
  name: {
    type: text('TEXT'),
    help: "Names the summary, the check run and the review comments. Without it, the tool's name does.",
  },
  ignore: {
    type: list('GLOBS'),
    help: 'Drop findings in files that match these globs.',
  },
  'min-level': {
    type: choice(...LEVELS),
    default: 'notice',
    help: 'Drop findings below this level.',
  },
  filter: {
    type: choice('none', 'changed-files', 'changed-lines', 'new'),
    default: 'none',
    help: 'Set aside the findings outside the change. `new` runs the check on the commit that the change starts from too, and sets aside what is found there.',
  },
  base: {
    type: text('REF'),
    help: 'The git ref to diff against. Without it, the event decides.',
  },
  baseline: {
    type: text('FILE'),
    help: 'An earlier `json-file`. Findings that are already in it are set aside.',
  },
  'max-annotations': {
    type: integer,
    default: '10',
    help: 'Annotations for each level, or `0` for none. The runner keeps 10 at most.',
  },
  summary: {
    type: boolean,
    default: 'true',
    help: 'Write the job summary.',
  },
  'check-run': {
    type: boolean,
    default: 'false',
    help: 'Annotate every finding through a check run. Needs `checks: write`.',
  },
  review: {
    type: boolean,
    default: 'false',
    help: 'Post safe fixes as suggested changes. Needs `pull-requests: write`.',
  },
  comment: {
    type: boolean,
    default: 'false',
    help: 'Keep one comment on the pull request up to date. Needs `pull-requests: write`.',
  },
  'sarif-file': {
    type: text('FILE'),
    help: 'Write SARIF 2.1.0 to this file.',
  },
  'upload-sarif': {
    type: boolean,
    default: 'false',
    help: 'Send SARIF to code scanning. Needs `security-events: write`.',
  },
  'sarif-category': {
    type: text('TEXT'),
    help: 'The code scanning category. Without it, one is derived from the job.',
  },
  'json-file': {
    type: text('FILE'),
    help: 'Write the JSON report to this file.',
  },
  'patch-file': {
    type: text('FILE'),
    help: 'Write all safe fixes to this file, as one patch for `git apply`. A small one is also shown in the summary.',
  },
  'locations-file': {
    type: text('FILE'),
    help: 'Write a locations file for editors.',
  },
  'locations-format': {
    type: choice('plain', 'bacon-ls'),
    default: 'plain',
    help: 'The form of the locations file.',
  },
  'github-token': {
    type: text('TOKEN'),
    help: "The token for GitHub's API. No line of `command` gets it.",
  },
  matrix: {
    type: text('JSON'),
    help: "The job's matrix values, which keep its check run, comments and SARIF apart from other legs'.",
  },
} satisfies Record<string, Declaration>;

export const SETTINGS = { ...CHECK_SETTINGS, ...RUN_SETTINGS };

/** The only defaults that action.yml declares. Any other there would hide the value in lintpin.toml. */
export const WORKFLOW_DEFAULTS: Partial<Record<SettingName, string>> = {
  'github-token': '${{ github.token }}',
  matrix: '${{ toJSON(matrix) }}',
};

export type SettingName = keyof typeof SETTINGS;
export const SETTING_NAMES = Object.keys(SETTINGS) as SettingName[];

export type Settings = { readonly [Name in SettingName]: ReturnType<(typeof SETTINGS)[Name]['type']['parse']> };

export const OUTPUTS = {
  errors: 'The number of errors that were kept.',
  warnings: 'The number of warnings that were kept.',
  notices: 'The number of notices that were kept.',
  total: 'The number of findings that were kept.',
  'exit-code': 'The first exit code that was not 0, or 0.',
  'sarif-file': 'The path of the SARIF file, if one was written.',
  'json-file': 'The path of the JSON report, if one was written.',
};
