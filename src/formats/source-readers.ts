import type { Literals } from '../input/prefilter/literals.js';
import type { ScopeReaders, StreamSinks } from '../input/stream.js';
import type { Scope } from '../input/wrappers/scope.js';
import type { StructuredReader } from '../model/reader.js';
import type { Settings } from '../settings/declaration.js';
import { firstOf, type LineReader, type ReadContext } from './reader.js';
import { isDocumentFormat } from './reports/document.js';
import type { ReportFormat } from './reports/formats.js';
import { CargoJsonReader } from './rust/cargo-json.js';
import { isToolchainOnly, type CargoCommand } from './rust/command.js';
import type { RustText } from './rust/index.js';
import type { Ending } from './rust/tests/failures.js';
import { CargoRoots } from './rust/workspace-root.js';

type AnyTool = typeof import('./any-tool.js');

/** Those of a report, of an annotation behind a timestamp, and of cargo's line about a package. */
const OTHER_LITERALS: Literals = ['{', '<', '[\n', 'file=', ')\n'];

/** What decides which readers one command's output, or one input file, gets. */
export interface ReaderChoice {
  directory: string;
  env: Record<string, string>;
  format: Settings['format'];
  cargo?: CargoCommand;
  /** A diff may only be there for the log's reader, so it gives findings only if the command fails. */
  showsDiffs?: boolean;
  /** Absent when only Rust's own tools run. */
  anyTool?: AnyTool;
  rustText: () => RustText;
  reportFormats?: () => readonly ReportFormat[];
  matchers?: { reader(context: ReadContext): LineReader; literals?: () => Literals };
  /** Who chose the matchers. With `runner`, it annotates with the same ones, so nothing else may find anything. */
  chosenBy: 'command' | 'user' | 'runner';
}

/** What the readers of one scope share between stdout and stderr. */
interface SharedState {
  cargoRoots: CargoRoots;
  rust: RustText;
  failedTests: string[];
}

/** Makes the chain of readers for each scope and stream of one source. */
export class SourceReaders {
  hasReportOnStderr = false;
  private readonly states = new Map<Scope, SharedState>();
  private readonly heldDiffs: (() => void)[] = [];

  constructor(private readonly choice: ReaderChoice) {}

  stateOf(scope: Scope): SharedState {
    let state = this.states.get(scope);
    if (!state) {
      const { directory, env, cargo, rustText } = this.choice;
      const cargoRoots = new CargoRoots(() => scope.bases[0] ?? directory, env, cargo);
      this.states.set(scope, (state = { cargoRoots, rust: rustText(), failedTests: [] }));
    }
    return state;
  }

  /** `contexts.report` is for the findings of reports, which the log does not show as text. */
  open(
    scope: Scope,
    sinks: StreamSinks,
    contexts: { text: ReadContext; report: ReadContext },
    isStderr: boolean,
  ): ScopeReaders {
    const { format, cargo, anyTool, matchers, chosenBy } = this.choice;
    const { cargoRoots, rust } = this.stateOf(scope);
    const context = contexts.text;
    const detects = chosenBy === 'command' && matchers !== undefined;
    const readsRust = chosenBy !== 'runner' && (detects || cargo !== undefined || format === 'cargo');
    const readsDiffs = format === 'auto' && detects && !isStderr;
    const readers = [
      ...(chosenBy === 'runner' ? [] : [cargoRoots]),
      ...(readsRust ? [rust.reader(context)] : []),
      ...(readsDiffs && anyTool ? [anyTool.diffReader(this.contextOfDiffs(context))] : []),
      ...(matchers ? [matchers.reader(context)] : []),
    ];
    const text = firstOf(readers, detects ? anyTool?.filterOfReaders : undefined);

    const subcommand = isToolchainOnly(cargo?.subcommand) ? cargo?.subcommand : undefined;
    const json = new CargoJsonReader(context, { show: sinks.show, subcommand, lineNumber: sinks.lineNumber });
    const reports = this.reportReader(contexts.report, sinks, isStderr);
    const isRepeat = (line: Buffer) => json.isRepeat(line);
    if (!reports) return format === 'text' ? { text } : { text, structured: json, isRepeat };
    return { text, structured: cargoOrReport(json, reports), isRepeat };
  }

  /** Matches the lines that the user's own readers need, which lets a saved log's other lines be passed over. */
  wantedLines(): RegExp | undefined {
    const { anyTool, matchers, chosenBy, format } = this.choice;
    const literals = chosenBy === 'user' && format !== 'cargo' ? matchers?.literals?.() : undefined;
    if (!literals || !anyTool) return undefined;
    // A timestamp may stand before the start of a line.
    return anyTool.anyOfLiterals([...anyTool.prefixed(literals), ...OTHER_LITERALS]);
  }

  /** Call it after the streams have finished. */
  finish(ending: Ending): void {
    for (const { rust } of this.states.values()) rust.finish(ending);
    if (ending.exitCode !== 0) for (const report of this.heldDiffs) report();
  }

  private contextOfDiffs(context: ReadContext): ReadContext {
    if (!this.choice.showsDiffs) return context;
    return { ...context, report: (draft) => this.heldDiffs.push(() => context.report(draft)) > 0 };
  }

  /** The reader of reports among other text, unless the settings rule them out. */
  private reportReader(
    context: ReadContext,
    { release }: StreamSinks,
    isStderr: boolean,
  ): StructuredReader | undefined {
    const { anyTool, matchers, chosenBy, format, reportFormats } = this.choice;
    if (!anyTool || !matchers || chosenBy === 'runner') return undefined;
    const named = isDocumentFormat(format) ? () => [anyTool.reportFormat(format)] : undefined;
    const formats = format === 'auto' ? reportFormats : named;
    if (!formats) return undefined;
    const onReport = () => (this.hasReportOnStderr ||= isStderr);
    return anyTool.reportCapture(context, release, {
      formats,
      readsLocations: !isStderr && chosenBy === 'command',
      onReport,
    });
  }
}

/** Offers each line to the reader of cargo's JSON, and then to that of reports. */
export function cargoOrReport(json: CargoJsonReader, reports: StructuredReader): StructuredReader {
  return {
    read(line) {
      if (!json.read(line)) return reports.read(line);
      reports.interrupt?.();
      return true;
    },
    finish: async () => reports.finish?.(),
  };
}
