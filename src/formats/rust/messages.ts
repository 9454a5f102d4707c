import type { Draft } from '../../model/finding.js';
import type { LineReader, ReadContext } from '../reader.js';
import { CARGO_CONTINUATION, cargoDraft, subjectOf, type Subject } from './cargo-messages.js';
import { classify, diagnosticDraft, isCargoFile, parseArrow, parseHeading, type Heading } from './text-diagnostics.js';
import { knownLint, LintNames } from './rules.js';
import type { Packages } from './packages.js';
import { TestOutput } from './tests/output.js';
import { keep, Transcript } from './transcript.js';

const BUILD_STATUS = /^(?: {3}Compiling| {4}Checking| Documenting) [\w-]+ v\d/;
/** Cargo's progress lines start with a verb that is right-aligned in twelve columns. */
const ANY_STATUS = /^(?=.{11}[a-z] ) +[A-Z][a-z-]+ /;
const SHORT_FORM = /^(\S.*?\.rs):(\d+):(\d+): ((?:error|warning)[[:].*)$/;
const DIAGNOSTIC_ROW = /^(?: |\d+ +[|+~-]|\.\.\.|note: |help: )/;
const FOOTER = /^(?:For more information about (?:this|an) error, try `rustc|Some errors have detailed explanations)/;
const ERROR_CODE = /^E\d{4}$/;
/** The typos checker prints both of rustc's formats, about Rust files too. */
const MISSPELLING = /^`[^`]*` (?:should be `|is disallowed)/;
const RUST_FILE = /\.rs$|clippy\.toml$|^<anon>$/;
const INCLUDED_FILE = /\.(?:md|in|inc|txt)$/;
const MAX_HEADING_LINES = 30;

interface Block {
  heading: Heading;
  /** `unknown` until a line shows that the message is Rust's. Its lines are not taken before that. */
  subject: Subject | 'unknown';
  transcript: Transcript;
  length: number;
  /** An empty line has come, which ends all but cargo's own messages. */
  hasGap: boolean;
  hasCause: boolean;
  output?: TestOutput;
}

/** Reads the messages that start with `error` or `warning`: cargo's own, and the compiler's in both human formats. */
export class MessageReader implements LineReader {
  readonly starts = [/^(?:error|warning)/, SHORT_FORM, BUILD_STATUS, /^ {4}Finished /, FOOTER];
  private block?: Block;
  private readonly lints = new LintNames();
  private building = false;
  /** The last message showed an error in a manifest. Cargo follows that with one about what it could not load. */
  private manifestShown = false;

  constructor(
    private readonly context: ReadContext,
    private readonly packages: Packages,
    /** Returns true to take over a compiler's diagnostic. */
    private readonly divert: (draft: Draft) => boolean,
  ) {}

  isBusy(): boolean {
    return this.block !== undefined;
  }

  read(line: string): boolean {
    if (line.startsWith('error') || line.startsWith('warning')) {
      const heading = parseHeading(keep(line));
      if (heading) return this.open(heading, line);
    }
    const block = this.block;
    if (block) {
      if (this.belongs(block, line)) return add(block, line);
      this.finish();
    }
    if (line.includes('.rs:')) return this.readShortForm(line);
    if (line.startsWith(' ')) {
      if (this.building) this.building = !line.startsWith('    Finished ');
      else this.building = BUILD_STATUS.test(line);
      return false;
    }
    return (line.startsWith('For more ') || line.startsWith('Some errors ')) && FOOTER.test(line);
  }

  interrupt(): void {
    this.finish();
  }

  finish(): void {
    const block = this.block;
    this.block = undefined;
    if (!block) return;
    const { subject, heading, output } = block;
    const followsManifest = this.manifestShown;
    this.manifestShown = false;
    if (subject === 'unknown' || subject === 'total') return;
    const lines = block.transcript.lines();
    if (subject === 'compiler') {
      const draft = diagnosticDraft(heading, lines, this.context, this.lints, this.packages);
      this.manifestShown = draft.tool === 'cargo' && draft.level === 'error';
      if (!this.divert(draft)) this.context.report(draft);
      return;
    }
    if (subject === 'stop' || subject === 'denial' || subject === 'build script') this.context.buildStopped();
    // A compiler that was killed has reported nothing itself.
    if (subject === 'stop' && !lines.some((line) => /\(signal: \d|\(exit code: 0x/.test(line))) return;
    if (followsManifest && /^failed to (?:load|get|parse) /.test(heading.message)) return;
    this.context.report(cargoDraft({ subject, heading, lines, output }, this.context, this.packages));
  }

  private open(heading: Heading, line: string): boolean {
    const isCoded = ERROR_CODE.test(heading.code ?? '');
    const subject = isCoded ? 'compiler' : (subjectOf(heading.message) ?? 'unknown');
    const before = this.block;
    // An error with no place is the compiler's after all when the compiler's own count follows it.
    const counts = /^(?:could not compile .*|aborting )due to /.test(heading.message);
    if (counts && before?.subject === 'unknown' && before.heading.level === 'error' && before.hasGap) {
      before.subject = 'compiler';
    }
    this.finish();
    this.block = { heading, subject, transcript: new Transcript(100), length: 0, hasGap: false, hasCause: false };
    if (subject === 'build script') this.block.output = new TestOutput();
    return add(this.block, line);
  }

  private belongs(block: Block, line: string): boolean {
    if (line === '') return true;
    const isArrow = !block.hasGap && line.trimStart().startsWith('--> ');
    if (isArrow && block.subject !== 'compiler') {
      if (!this.isRusts(block.heading, parseArrow(line)?.path ?? '')) return false;
      block.subject = 'compiler';
      return true;
    }
    if (block.subject === 'unknown') {
      // Cargo does not indent the second line of a TOML error.
      const continues = line.startsWith(' ') ? !ANY_STATUS.test(line) : line.startsWith('expected ');
      return continues && !block.hasGap && block.length < MAX_HEADING_LINES;
    }
    // What a build script printed can look like any of cargo's progress lines.
    if ((block.output ? BUILD_STATUS : ANY_STATUS).test(line)) return false;
    if (block.subject === 'compiler') return !block.hasGap && DIAGNOSTIC_ROW.test(line);
    if (block.subject === 'script message' || block.subject === 'denial') return false;
    if (block.subject === 'total') return line.startsWith('    `');
    return CARGO_CONTINUATION.test(line) || (line.startsWith('  ') && (block.hasCause || !block.hasGap));
  }

  /** Other tools draw their findings as rustc does, so the file decides. */
  private isRusts({ message, code }: Heading, path: string): boolean {
    if (MISSPELLING.test(message) || (code !== undefined && code !== 'internal')) return false;
    return RUST_FILE.test(path) || isCargoFile(path) || (this.building && INCLUDED_FILE.test(path));
  }

  private readShortForm(line: string): boolean {
    const [, path, row, column, rest = ''] = SHORT_FORM.exec(keep(line)) ?? [];
    const heading = parseHeading(rest);
    if (!heading || MISSPELLING.test(heading.message)) return false;
    const { level, code, message } = heading;
    const rule = code ?? knownLint(message);
    if (code !== undefined && !ERROR_CODE.test(code)) return false;
    // Any script can print this shape about a Rust file.
    if (rule === undefined && !this.building && !/\b(?:cargo|rustc|clippy)\b/.test(this.context.source)) return false;
    const place = { path, line: Number(row), column: Number(column), bases: this.context.cargoBases() };
    this.context.report({ ...classify(level, rule), message, ...place });
    return true;
  }
}

/** Returns whether the line is taken. */
function add(block: Block, line: string): boolean {
  block.length++;
  block.hasGap ||= line === '';
  block.hasCause ||= line === 'Caused by:';
  block.transcript.add(line);
  if (block.hasCause) block.output?.add(line.slice(2));
  return block.subject !== 'unknown';
}
