import { existsSync } from 'node:fs';
import { InputError } from '../common/errors.js';
import { sumTests } from '../common/test-counts.js';
import { plural } from '../common/text.js';
import type { MatcherSet } from '../formats/matchers/index.js';
import { firstOf, type ReadContext } from '../formats/reader.js';
import { isToolchainOnly, type CargoCommand } from '../formats/rust/command.js';
import type { RustText } from '../formats/rust/index.js';
import { CargoJsonReader } from '../formats/rust/json/index.js';
import { rustTextOnDemand } from '../formats/rust/on-demand.js';
import { findCargoRoot } from '../formats/rust/workspace-root.js';
import { DirectoryFollower } from '../input/directories.js';
import { StreamReader, type StreamSinks, type StructuredReader } from '../input/stream.js';
import type { Draft } from '../model/finding.js';
import type { Log } from '../model/log.js';
import type { Repository } from '../model/repository.js';
import { describeAmbiguity, placeDraft } from '../paths/place.js';
import { FindingSet } from '../select/finding-set.js';
import type { Execution } from '../select/execution.js';
import type { Settings } from '../settings/declaration.js';
import type { OwnReaders, PreparedCheck } from './prepare.js';
import type { Session } from './session.js';

const MAX_AMBIGUITIES = 10;

/** One command's output, or one input file. */
export interface Source {
  /** Names it in error messages. */
  label: string;
  tool: string;
  directory: string;
  env: Record<string, string>;
  format: Settings['format'];
  /** The command's words. Absent for a file, whose lines are not shown in the log. */
  words?: readonly string[];
  cargo?: CargoCommand;
  /** The only matchers to use, when the runner annotates with the same ones. */
  registered?: MatcherSet;
}

/** Puts together the readers for one source, and gathers what they find in an execution. */
export class Reading {
  private readonly repository: Repository;
  private readonly ambiguities = new Set<string>();
  private readonly directories: DirectoryFollower;
  private readonly cargoRoots = new Map<string, readonly string[]>();
  private readonly rust: RustText;
  private readonly matchers: OwnReaders | undefined;
  private readonly streams: StreamReader[] = [];
  /** Findings on stderr come after those on stdout, so that their order does not depend on timing. */
  private readonly onStderr = new FindingSet();

  constructor(
    private readonly session: Session,
    private readonly prepared: PreparedCheck,
    private readonly source: Source,
    private readonly execution: Execution,
    private readonly log: Log,
  ) {
    this.repository = session.repository.withSourceRoots(prepared.check.settings['source-root']);
    this.rust = prepared.anyTool?.rustText() ?? rustTextOnDemand();
    this.matchers = this.chooseMatchers();
    this.directories = new DirectoryFollower(source.directory);
  }

  /** `isShown` says that the log has the text of these findings already. */
  context(isShown: boolean, findings = this.execution.findings, kind: 'text' | 'report' = 'report'): ReadContext {
    return {
      repository: this.repository,
      source: this.source.label,
      tool: this.source.tool,
      bases: () => this.directories.bases,
      cargoBases: () => this.cargoBases(),
      report: (draft) => this.report(draft, findings, isShown),
      buildStopped: () => (this.execution.buildStopped = true),
      countTests: (counts) => {
        const tests = (this.execution.tests ??= {});
        tests[kind] = sumTests(tests[kind], counts);
      },
    };
  }

  /** Call it for stdout first, then for stderr. `echo` gets the lines for the log. */
  openStream(echo?: (text: string) => void): StreamReader {
    const isStderr = this.streams.length > 0;
    const context = this.context(echo !== undefined, isStderr ? this.onStderr : undefined, 'text');
    const { format, cargo, registered } = this.source;
    const { isIgnoredLine: isIgnored, anyTool } = this.prepared;
    const { matchers } = this;
    const detects = !registered && !this.prepared.own && matchers !== undefined;
    const readsRust = !registered && (detects || cargo !== undefined || format === 'cargo');
    const reports = format === 'auto' && detects && !isStderr ? anyTool : undefined;

    const text = [
      ...(registered ? [] : [this.directories]),
      ...(readsRust ? [this.rust.reader(context)] : []),
      ...(reports ? [reports.diffReader(context)] : []),
      ...(matchers ? [matchers.reader(context)] : []),
    ];
    const structured = ({ show, release, lineNumber }: StreamSinks): StructuredReader => {
      const subcommand = isToolchainOnly(cargo?.subcommand) ? cargo?.subcommand : undefined;
      const json = new CargoJsonReader(context, { show, subcommand, lineNumber: echo ? undefined : lineNumber });
      if (!reports) return format === 'text' ? firstOf([]) : json;
      return {
        ...firstOf([json, reports.reportCapture(this.context(false), release)]),
        isRepeat: (line) => json.isRepeat(line),
      };
    };
    const guard = (work: () => void) => {
      if (isIgnored && anyTool) anyTool.stopRunaways(work);
      else if (matchers) matchers.guard(work);
      else work();
    };
    const stream: StreamReader = new StreamReader({
      structured,
      text: firstOf(text),
      echo,
      guard,
      isIgnored,
      secret: this.session.secret,
    });
    this.streams.push(stream);
    return stream;
  }

  /** Reports all that is pending, and then throws the first fault, if there was one. */
  async finish(): Promise<void> {
    let fault: InputError | undefined;
    for (const stream of this.streams) {
      try {
        await stream.finish();
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        fault ??= error;
      }
    }
    this.rust.finish();
    for (const finding of this.onStderr.all) this.execution.findings.add(finding);
    for (const ambiguity of this.ambiguities) this.log.info(ambiguity);
    this.ambiguities.clear();
    const cut = this.streams.reduce((count, { splitter }) => count + splitter.cutLines, 0);
    if (cut > 0) {
      this.log.info(
        `In ${this.source.label}, lintpin cut ${plural(cut, 'line')} at the limit: 1 MiB, or 32 MiB of JSON or XML.`,
      );
    }
    if (fault) throw fault;
  }

  private chooseMatchers(): OwnReaders | undefined {
    const { registered, format, cargo, words = [] } = this.source;
    const chosen = registered ?? this.prepared.own;
    if (chosen || format === 'cargo' || isToolchainOnly(cargo?.subcommand)) return chosen;
    return this.prepared.anyTool?.matchersForCommand(words, this.prepared.check.settings['code-url']);
  }

  private report(draft: Draft, findings: FindingSet, isShown: boolean): boolean {
    const finding = placeDraft(draft, this.repository, this.directories.bases);
    if (finding.path === undefined && this.ambiguities.size < MAX_AMBIGUITIES) {
      const ambiguity = describeAmbiguity(draft, this.repository, this.directories.bases);
      if (ambiguity !== undefined) this.ambiguities.add(ambiguity);
    }
    if (findings.add(finding) !== finding) return false;
    this.session.retention.trim(finding);
    if (this.source.registered) this.session.leftToRunner.add(finding);
    if (!isShown) this.log.finding(finding);
    return true;
  }

  private cargoBases(): readonly string[] {
    const { cargo, env, directory } = this.source;
    const [folder = directory] = this.directories.bases;
    // A script may have changed folder before it ran cargo.
    const built = isToolchainOnly(cargo?.subcommand) ? undefined : this.directories.packageFolder;
    const key = built === undefined ? folder : `${folder}\0${built}`;
    let bases = this.cargoRoots.get(key);
    if (!bases) {
      const announced = built !== undefined && existsSync(built) ? findCargoRoot(built, env) : [];
      this.cargoRoots.set(key, (bases = [...announced, ...findCargoRoot(folder, env, cargo)]));
    }
    return bases;
  }
}
