import { Decoder } from '../common/decode.js';
import { InputError } from '../common/errors.js';
import { sumTests } from '../common/test-counts.js';
import { plural } from '../common/text.js';
import { draftOfCommand, withoutRepeats } from '../formats/annotation-commands.js';
import type { MatcherSet } from '../formats/matchers/index.js';
import { firstOf, type ReadContext } from '../formats/reader.js';
import type { ReportFormat } from '../formats/reports/formats.js';
import { isToolchainOnly } from '../formats/rust/command.js';
import { SourceReaders, type ReaderChoice } from '../formats/source-readers.js';
import { StreamReader, type Recognition } from '../input/stream.js';
import { WorkflowCommandReader } from '../input/workflow-commands.js';
import type { Call } from '../input/wrappers/commands.js';
import { Channel, Scope } from '../input/wrappers/scope.js';
import type { Unwrapper } from '../input/wrappers/unwrapper.js';
import type { Draft } from '../model/finding.js';
import type { Log, WorkflowCommand } from '../model/log.js';
import type { Repository } from '../model/repository.js';
import { describeAmbiguity, placeDraft } from '../paths/place.js';
import { afterLastPackage, inCalledFolder, inScriptFolder } from '../paths/script-folders.js';
import { FindingSet } from '../select/finding-set.js';
import { isKnownFailure, type Execution } from '../select/execution.js';
import type { SignReader } from '../select/sign-reader.js';
import type { CommandLine } from '../settings/command-lines.js';
import type { OwnReaders, PreparedCheck } from './prepare.js';
import type { Session } from './session.js';

const MAX_NOTES = 10;

/** One command's output, or one input file. */
export interface Source extends Pick<ReaderChoice, 'directory' | 'env' | 'format' | 'cargo' | 'showsDiffs'> {
  /** Names it in error messages. */
  label: string;
  tool: string;
  /** The command's words. Absent for a file, whose lines are not shown in the log. */
  words?: readonly string[];
  command?: CommandLine;
  /** The programs that the command runs, if one of them may be a wrapper. */
  calls?: readonly Call[];
  /** The commands whose bare file names may be read as findings. */
  listing?: string[][];
  /** The only matchers to use, when the runner annotates with the same ones. */
  registered?: MatcherSet;
  /** Present when the output may bear on a command's exit, and is not cargo's. */
  signs?: { SignReader: typeof SignReader };
}

/** Puts together the readers for one source, and gathers what they find in an execution. */
export class Reading {
  /** Some reader found a finding or a count of tests. */
  hasResults = false;
  private readonly repository: Repository;
  private hasGuessedEncoding = false;
  private readonly notes = new Set<string>();
  private readonly unwrapper: Unwrapper | undefined;
  private readonly root: Channel;
  private readonly readers: SourceReaders;
  private readonly matchers: OwnReaders | undefined;
  private readonly streams: StreamReader[] = [];
  /** Findings on stderr come after those on stdout, so that their order does not depend on timing. */
  private readonly onStderr = new FindingSet();
  private readonly commands: WorkflowCommandReader;
  /** The findings of `::error` and its like, until it is known which of them repeat others. */
  private readonly annotations = new FindingSet();
  /** A script's output is left to other steps' matchers until lintpin recognises a tool in it. */
  private readonly recognition: Recognition = { hasTool: true, isSure: true };

  constructor(
    private readonly session: Session,
    private readonly prepared: PreparedCheck,
    private readonly source: Source,
    private readonly execution: Execution,
    private readonly log: Log,
  ) {
    const { anyTool, own } = prepared;
    this.matchers = this.chooseMatchers();
    const chosenBy = source.registered ? 'runner' : own ? 'user' : 'command';
    this.readers = new SourceReaders({ ...prepared, ...source, matchers: this.matchers, chosenBy });
    // The runner's matchers know no wrapper, and cargo's own output has none.
    if (anyTool && !source.registered && !execution.isCargo)
      this.unwrapper = new anyTool.Unwrapper(session.repository, source.directory, source.calls);
    this.root = this.unwrapper?.root ?? new Channel(new Scope([source.directory]));
    const { cargoRoots } = this.readers.stateOf(this.root.base);
    const remapped = cargoRoots.remapped(source.command?.text ?? '', session.repository.root);
    this.repository = session.repository.withSourceRoots([...prepared.check.settings['source-root'], ...remapped]);
    const { isRunScript = false } = source.command ?? {};
    const { pattern = '', errorformat } = prepared.check.settings;
    const leavesAnnotations = [pattern, ...errorformat].some((own) => /^(?:\^|%[A-Z])?::/.test(own));
    this.commands = new WorkflowCommandReader({ isRunScript, leavesAnnotations });
    this.recognition.hasTool = this.recognition.isSure = !isRunScript;
  }

  /** `isShown` says that the log has the text of these findings already. */
  private context(
    scope: Scope,
    isShown = false,
    findings = this.execution.findings,
    kind: 'text' | 'report' = 'report',
  ): ReadContext {
    const { cargoRoots, failedTests } = this.readers.stateOf(scope);
    return {
      repository: this.repository,
      source: this.source.label,
      tool: this.source.tool,
      bases: () => scope.bases,
      cargoBases: () => cargoRoots.bases(),
      report: (draft) =>
        !isKnownFailure(this.execution, draft, kind) && this.report(draft, scope, findings, isShown, kind),
      buildStopped: () => (this.execution.buildStopped = true),
      toolStopped: () => (this.execution.crash ??= 'did not finish'),
      note: this.note.bind(this),
      mayHaveGuessed: (isGuess) => {
        const { recognition } = this;
        const isSettled = recognition.hasTool && recognition.isSure && this.hasResults && this.knewAnyLine;
        if (!isSettled && isGuess()) recognition.isGuess = true;
      },
      failedTests,
      countTests: (counts) => {
        this.hasResults = true;
        const tests = (this.execution.tests ??= {});
        tests[kind] = sumTests(tests[kind], counts);
      },
    };
  }

  /** For one stream or document. It tells the log, once for the source, when it has to guess. */
  newDecoder(): Decoder {
    return new Decoder(this.prepared.encoding, () => {
      if (this.hasGuessedEncoding) return;
      this.hasGuessedEncoding = true;
      this.log.info(
        `${this.source.label} has text that is not UTF-8, so that was read as Windows-1252. ` +
          'If that is wrong, set encoding, for example to windows-1251, gbk or shift_jis.',
      );
    });
  }

  /** Call it for stdout first, then for stderr. With `onlyCommands`, its other lines are neither read nor shown. */
  openStream(onlyCommands = false): StreamReader {
    const show = (text: string) => {
      this.log.output(text, !this.recognition.hasTool);
    };
    const echo = this.source.words && show;
    const isStderr = this.streams.length > 0;
    const findings = isStderr ? this.onStderr : undefined;
    const { isIgnoredLine: isIgnored, anyTool, own, check } = this.prepared;
    const { matchers, execution } = this;
    const { signs } = this.source;
    const guard = (work: () => void) => {
      if (isIgnored && anyTool) anyTool.stopRunaways(work);
      else if (matchers) matchers.guard(work);
      else work();
    };
    const { pattern, errorformat, matcher } = check.settings;
    const stream = new StreamReader({
      decoder: this.newDecoder(),
      root: this.root,
      unwrapper: this.unwrapper,
      readers: (scope, sinks) => {
        if (onlyCommands) return { text: firstOf([]) };
        const text = this.context(scope, echo !== undefined, findings, 'text');
        return this.readers.open(scope, sinks, { text, report: this.context(scope) }, isStderr);
      },
      watch: (channel, readers) => {
        const folder = () => channel.current.bases[0];
        const from = {
          stream: isStderr ? 'stderr' : 'stdout',
          part: channel.base.parts[0],
          isOwn: own !== undefined,
        } as const;
        return signs ? new signs.SignReader(execution.evidence, { ...from, folder, readers }) : readers;
      },
      hasOwnPatterns: pattern !== undefined || errorformat.length > 0 || matcher.some((name) => /[./]/.test(name)),
      wanted: check.commands.length === 0 ? this.readers.wantedLines() : undefined,
      echo,
      guard,
      forEachLine: own ? undefined : anyTool?.forEachLine,
      isIgnored: onlyCommands ? () => true : isIgnored,
      commands: { reader: this.commands, obey: this.obey.bind(this) },
      recognition: this.recognition,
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
    const { evidence, exitCode } = this.execution;
    this.readers.finish({ command: this.source.command?.text, exitCode });
    evidence.failedParts.push(...(this.unwrapper?.failures.parts ?? []));
    evidence.cutShort ??= this.unwrapper?.failures.cutShort;
    for (const finding of this.onStderr.all) this.execution.findings.add(finding);
    for (const finding of withoutRepeats(this.annotations.all, this.execution.findings.all))
      this.execution.findings.add(finding);
    this.showNotes();
    const cut = this.streams.reduce((count, { splitter }) => count + splitter.cutLines, 0);
    if (cut > 0) {
      this.log.info(
        `${this.source.label} had ${plural(cut, 'line')} that lintpin cut at the limit: 1 MiB, or 32 MiB of JSON or XML.`,
      );
    }
    if (fault) throw fault;
  }

  get knewAnyLine(): boolean {
    return this.streams.some((stream) => stream.knownLines > 0);
  }

  /** Reads a whole file, or a command's whole stdout, as a report. */
  async readDocument(format: ReportFormat, text: string): Promise<void> {
    try {
      // cppcheck and Stylelint write their report to stderr, and then stdout holds only their progress.
      if (this.readers.hasReportOnStderr && !/^[{[<]/m.test(text)) this.log.output(text.replace(/[^\n]$/, '$&\n'));
      else await this.prepared.anyTool?.readReport(format, text, this.context(this.root.base));
    } finally {
      this.showNotes();
    }
  }

  private note(text: string): void {
    if (this.notes.size < MAX_NOTES) this.notes.add(text);
  }

  private showNotes(): void {
    for (const note of this.notes) this.log.info(note);
    this.notes.clear();
  }

  private obey(command: WorkflowCommand, scope: Scope): void {
    const { name, data } = command;
    const draft = draftOfCommand(command, this.context(scope));
    if (name === 'add-mask') this.session.secrets.add(data);
    // A script adds a matcher for the tool that it runs next.
    if (name === 'add-matcher') this.recognition.hasTool = this.recognition.isSure = false;
    const complete = this.source.command?.script === undefined ? this.matchers?.completeAnnotation : undefined;
    if (draft) this.report(complete?.(draft) ?? draft, scope, this.annotations, false);
    else if (this.source.words === undefined && name !== 'add-mask') return;
    else if (name === 'group' && !this.session.host.runner) this.log.output(`${data}\n`);
    else this.log.command?.(command);
  }

  private chooseMatchers(): OwnReaders | undefined {
    const { registered, format, cargo, listing, words = [] } = this.source;
    const chosen = registered ?? this.prepared.own;
    if (chosen || format === 'cargo' || isToolchainOnly(cargo?.subcommand)) return chosen;
    const later = this.source.command?.isRunScript ? this.source.command.programs.slice(1) : [];
    return this.prepared.anyTool?.matchersForCommand(words, this.prepared.check.settings['code-url'], later, listing);
  }

  /** Chooses between folders where the output does not say which program of a script printed a finding. */
  private inLikelyFolder(draft: Draft, scope: Scope): Draft {
    const { directory, command, calls = [] } = this.source;
    const isByCargo = this.readers.stateOf(scope).cargoRoots.isAnnounced && draft.path?.endsWith('.rs');
    if (!command || isByCargo) return draft;
    if (scope.script !== undefined && !this.unwrapper?.banners.hasPackagesLeft)
      return afterLastPackage(draft, scope.bases, calls, this.repository);
    if (scope.bases.length !== 1) return draft;
    return (
      inCalledFolder(draft, calls, directory, this.repository) ??
      inScriptFolder(draft, command.programs, this.prepared.check.directory, this.repository)
    );
  }

  private report(
    printed: Draft,
    scope: Scope,
    findings: FindingSet,
    isShown: boolean,
    kind?: 'text' | 'report',
  ): boolean {
    const isOwn = kind === 'text' && this.prepared.own !== undefined;
    const draft = this.inLikelyFolder(printed, scope);
    const finding = placeDraft(draft, this.repository, scope.bases);
    const mayNote = finding.path === undefined && this.notes.size < MAX_NOTES;
    const ambiguity = mayNote ? describeAmbiguity(draft, this.repository, scope.bases) : undefined;
    if (ambiguity !== undefined) this.note(ambiguity);
    this.hasResults = true;
    this.recognition.isSure ||= isShown;
    this.execution.evidence.record(finding, draft, {
      stream: findings === this.onStderr ? 'stderr' : 'stdout',
      parts: scope.parts,
      isOwn,
    });
    // A runner's text and its report name a failed test in different words, but on one line.
    const isTest = finding.blocking && finding.rule === undefined && finding.line !== undefined;
    const testId = isTest ? `${finding.path ?? ''}:${finding.line ?? 0}` : undefined;
    if (kind && isKnownFailure(this.execution, { testId }, kind)) return false;
    if (findings.add(finding) !== finding) return false;
    this.execution.hasToolFindings = true;
    this.session.retention.trim(finding);
    if (this.source.registered && findings !== this.annotations) this.session.leftToRunner.add(finding);
    if (!isShown) this.log.finding(finding);
    return true;
  }
}
