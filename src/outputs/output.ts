import type { Finding } from '../model/finding.js';
import type { Outcome } from '../model/outcome.js';
import type { SettingName, Settings } from '../settings/declaration.js';
import type { Publishing } from './github/publishing.js';
import type { JobBudget } from './job-budget.js';
import type { RunnerLog } from './runner-log.js';

/** What an output may read. Its `outcome` is already redacted. */
export interface OutputContext extends Publishing {
  settings: Settings;
  /** Only for a patch, which redaction would break. Such an output must check its text against `secrets` itself. */
  unredacted: Outcome;
}

type SettingOf<Value> = { [Name in SettingName]: Settings[Name] extends Value ? Name : never }[SettingName];

/** An output that is written to the path that its setting holds, on a runner and from the CLI. */
export interface FileOutput {
  kind: 'file';
  setting: SettingOf<string | undefined>;
  load(): Promise<RenderFile>;
}

/** A file's bytes, or its text in pieces so that a large one is never in memory whole. */
type Content = Iterable<string> | Buffer;

/** `file` is absolute. */
export type RenderFile = (context: OutputContext, file: string) => Content | Promise<Content>;

/** An output that is sent through GitHub's API when its setting is true, on a runner only. */
export interface ApiOutput {
  kind: 'api';
  setting: SettingOf<boolean>;
  load(): Promise<Publish>;
}

/**
 * Gets the findings that GitHub does not show yet, and returns those that it now shows at their lines, which need no
 * annotation. It logs a failure instead of throwing, since the verdict must not depend on a permission.
 */
export type Publish = (
  context: OutputContext,
  unshown: readonly Finding[],
) => Promise<ReadonlySet<Finding> | undefined>;

/** An output that the workflow step itself shows, on a runner only. One without a setting is always on. */
export interface StepOutput {
  kind: 'step';
  setting?: SettingOf<boolean>;
  load(): Promise<ShowInStep>;
}

/** What the outputs of a step share, since GitHub limits what it shows of a step and of a job. */
export interface StepReport {
  log: RunnerLog;
  budget: JobBudget | undefined;
  /** lintpin is the job's shell. */
  isScriptFile: boolean;
  /** The kept findings that no API output shows, ranked. */
  unshown: readonly Finding[];
  /** lintpin's own errors. Each takes an annotation. */
  faults: string[];
  hasSummary: boolean;
}

export type ShowInStep = (context: OutputContext, report: StepReport) => void;

export type Output = FileOutput | ApiOutput | StepOutput;
