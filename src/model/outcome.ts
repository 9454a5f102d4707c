import type { Finding, Place } from './finding.js';

export type CheckStatus = 'passed' | 'failed' | 'skipped';

/** Each test is in exactly one of these. A flaky test failed at first and passed on a retry. */
export interface TestCounts {
  passed: number;
  failed: number;
  skipped: number;
  flaky: number;
}

/** What a JSON report says that it is about. */
export interface ReportOrigin {
  /** The commit whose files were checked. */
  commit?: string;
  pullRequest?: { number: number; head: string };
}

/** One row of the report: a command, a set of input files, or a named check of lintpin.toml. */
export interface CheckResult {
  name: string;
  command?: string;
  status: CheckStatus;
  exitCode?: number;
  seconds: number;
  /** When it began, in milliseconds since 1970. Its fixes do not hold for a file that has changed since. */
  startedAt?: number;
  /** When the oldest of its input files was written, with the same meaning. */
  reportedAt?: number;
  /** Why it failed or was skipped, as a phrase: "exited with 101", "no changed file matches". */
  reason?: string;
  /** Absent when no test runner or report gave counts. */
  tests?: TestCounts;
  /** Set for a row that is a saved report. */
  origin?: ReportOrigin;
  /** Its kept findings. */
  findings: Finding[];
  /** Its findings before `filter` and `baseline`, in the tool's order. SARIF is made of these. */
  unfiltered: Finding[];
  /** The tool that ran. It names the check's SARIF run, and is the same whether or not anything was found. */
  tool: string;
  /**
   * How much of the code it looked at. Code scanning closes every alert that an upload lacks, so only `whole` may
   * reach it. `part`: skipped, or given `{files}`. `broken`: crashed, cancelled, or the build stopped early.
   */
  coverage: 'whole' | 'part' | 'broken';
}

/** How near a finding is to the change under review. */
export type Nearness = 'changed-line' | 'changed-file' | 'elsewhere';

/** Everything that a reporter may read. */
export interface Outcome {
  /** The `name` input, or the names of the tools. */
  name: string;
  passed: boolean;
  checks: CheckResult[];
  /** The kept findings of all checks, each once, ranked: errors, then warnings, then notices. */
  findings: Finding[];
  /** How many findings `filter` and `baseline` set aside. */
  setAside: { filter: number; baseline: number };
  /** How many of the baseline's findings are gone. Absent without a baseline. */
  fixed?: number;
  /** With `filter: new`, once a check has run on the base. `fixed` is absent when some code went unchecked. */
  comparison?: { commit: string; old: number; fixed?: number };
  /** Plain sentences that the reader of the log and the summary should see, such as why nothing was filtered. */
  notes: string[];
  /** What `patch-file` wrote, when it is small enough for the summary. */
  patch?: string;
  /** Absent when no diff is known. */
  nearness?: (place: Place) => Nearness;
}

/** Where the files on disk can be seen on GitHub. */
export interface WebSource {
  /** Such as `https://github.com/owner/repo`. */
  repositoryUrl: string;
  /** The commit that is checked out, which the findings' lines belong to. */
  commit: string;
  /** The submodule, or other nested repository, that holds a file. */
  submoduleOf?: (path: string) => Submodule | undefined;
}

export interface Submodule {
  /** Relative to the outer repository's root. */
  folder: string;
  /** Absent unless it is on the same server. */
  web?: WebSource;
}
