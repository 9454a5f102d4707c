import { lineGate } from '../common/line-gate.js';
import { detach } from '../common/text.js';
import type { Cause, FailedPart } from '../model/failure.js';
import type { Draft, Finding } from '../model/finding.js';
import type { LineReader } from '../model/reader.js';
import { CRASH_SIGNS, FAILED_TEST_SIGNS, WRAPPERS, type Wrapper, type WrapperLine } from './signs.js';

/** No sign is longer, and the limit bounds the time that a regex can take. */
const MAX_SIGN_LENGTH = 2000;
const MAX_RECENT_CAUSES = 8;
const MAX_PARTS = 1000;
/** Rust's tools exit with 0 on warnings, so a Rust warning cannot explain a failed command. */
export const RUST_TOOLS = new Set(['rustc', 'clippy', 'rustdoc', 'cargo']);

/** What one command's output says about why it failed. */
export class Evidence {
  readonly causes: Cause[] = [];
  readonly failedParts: FailedPart[] = [];
  /** The first line that says that a test failed. */
  failedTest?: string;
  /** The first line that says that a program crashed or could not be started. */
  crashed?: string;
  /** A clause that says what a task runner left out after a failure, such as "turbo skipped 2 tasks". */
  cutShort?: string;
  /** The texts of the causes' `fails` rules that the output had. */
  readonly texts = new Set<string>();
  /** Those that it has not had yet. */
  private readonly awaited: string[] = [];
  private last: Cause | undefined;
  /** The latest causes since the last mark, by path. A log that repeats its findings must not fill the memory. */
  private readonly recent = new Map<string | undefined, Cause[]>();

  /** `isOwn` says that the user chose the readers, and `parts` name the task runner's package and task. */
  record(finding: Finding, { fails, isDiff }: Draft, from: Pick<Cause, 'stream' | 'parts'> & { isOwn: boolean }): void {
    const { level, blocking, path } = finding;
    const isNameless = from.isOwn && !fails && !RUST_TOOLS.has(finding.tool);
    const tool = isDiff ? 'diff' : isNameless ? undefined : finding.tool;
    const isFormatting = fails?.formatter && [undefined, fails.formatter.rule].includes(finding.rule);
    const cause: Cause = { tool, level, blocking, path, fails, isFormatting, stream: from.stream, parts: from.parts };
    const { last } = this;
    const ofPath = this.recent.get(path) ?? [];
    const keys = Object.keys(cause) as (keyof Cause)[];
    if (ofPath.some((other) => keys.every((key) => other[key] === cause[key]))) return;
    this.recent.set(path, [cause, ...ofPath.slice(0, MAX_RECENT_CAUSES)]);
    this.causes.push((this.last = cause));
    if (!cause.fails || cause.fails === last?.fails) return;
    const { strict = [], unfinished = [] } = cause.fails;
    for (const text of [...unfinished, ...strict.flatMap(({ output = [] }) => output)]) {
      if (!this.awaited.includes(text)) this.awaited.push(text);
    }
  }

  /** Returns the index that the next cause will have. */
  mark(): number {
    this.recent.clear();
    return this.causes.length;
  }

  /** Looks for the texts of the tools that have reported so far. */
  scan(line: string): void {
    for (const text of this.awaited) if (line.includes(text)) this.texts.add(text);
  }
}

export interface SignSource {
  stream: Cause['stream'];
  /** The task whose prefix the lines had. Other tasks' findings may come in between. */
  part?: string;
  /** The absolute folder that the output comes from just now. */
  folder(): string | undefined;
  /** The readers of findings, which get every line. */
  readers: LineReader;
  /** They are the user's own, so a line that they take is a finding and no sign of an unread test. */
  isOwn: boolean;
}

let gate: RegExp | undefined;

/** One regex for all the signs, as nearly every line is none. */
function signGate(): RegExp {
  const patterns = [
    ...WRAPPERS.flatMap(({ lines }) => lines.map(({ pattern }) => pattern)),
    ...FAILED_TEST_SIGNS,
    ...CRASH_SIGNS,
  ];
  const starts = patterns.map(({ source }) => source).filter((source) => /^\^.*(?<!ed\$)$/.test(source));
  return lineGate(starts);
}

/** Reads the failed parts and the signs of failed tests on one stream, around the readers of its findings. */
export class SignReader implements LineReader {
  /** Where the current part's causes start, for each wrapper and each depth of its nesting. */
  private readonly starts = new Map<Wrapper, number[]>();
  /** The part that failed last, until its wrapper goes on to another. */
  private readonly current = new Map<Wrapper, { part: FailedPart; isPrinting: boolean }>();

  constructor(
    private readonly evidence: Evidence,
    private readonly source: SignSource,
  ) {}

  read(line: string): boolean {
    const isTaken = this.source.readers.read(line);
    this.evidence.scan(line);
    if (line.length > MAX_SIGN_LENGTH || !(line.endsWith('ed') || (gate ??= signGate()).test(line))) return isTaken;
    if (!(isTaken && this.source.isOwn)) {
      const asSign = (signs: readonly RegExp[]) =>
        signs.some((sign) => sign.test(line)) ? detach(line.trim()) : undefined;
      this.evidence.failedTest ??= asSign(FAILED_TEST_SIGNS);
      this.evidence.crashed ??= asSign(CRASH_SIGNS);
    }
    for (const wrapper of WRAPPERS) {
      const known = wrapper.lines.find(({ pattern }) => pattern.test(line));
      if (known) this.apply(wrapper, known.means, known.pattern.exec(detach(line))?.groups ?? {});
    }
    return isTaken;
  }

  interrupt(): void {
    this.source.readers.interrupt?.();
  }

  async finish(): Promise<void> {
    await this.source.readers.finish();
    for (const wrapper of WRAPPERS) this.endPart(wrapper, 0);
  }

  private apply(wrapper: Wrapper, means: WrapperLine['means'], groups: Record<string, string | undefined>): void {
    if (means === 'detail') {
      const part = this.current.get(wrapper)?.part;
      if (part) describe(part, groups);
      return;
    }
    // A finding that the readers still hold belongs to the part that ends here.
    this.interrupt();
    const depth = Number(groups.depth ?? 0);
    const printed = this.endPart(wrapper, depth);
    const { failedParts } = this.evidence;
    const isListed = (part: FailedPart) => part.wrapper === wrapper.name && part.name === groups.name;
    if (means === 'boundary' || (means === 'failed' && failedParts.some(isListed))) return;
    if (failedParts.length >= MAX_PARTS) {
      this.evidence.cutShort ??= `more than ${MAX_PARTS} parts failed`;
      return;
    }
    const part: FailedPart = { name: '', wrapper: wrapper.name, noun: wrapper.noun, depth };
    if (means === 'failed-above') Object.assign(part, { printed, folder: this.source.folder() });
    describe(part, groups);
    failedParts.push(part);
    this.current.set(wrapper, { part, isPrinting: means === 'failed-below' });
  }

  /** Returns the causes since the wrapper's last boundary. An outer make's part includes those of the inner ones. */
  private endPart(wrapper: Wrapper, depth: number): FailedPart['printed'] {
    const { stream, part } = this.source;
    const starts = this.starts.get(wrapper) ?? [0];
    const start = starts[depth] ?? starts.at(-1) ?? 0;
    const causes = this.evidence.causes
      .slice(start)
      .filter((cause) => cause.stream === stream && (part === undefined || cause.parts?.includes(part)));
    const outer = Array.from({ length: Math.min(depth, MAX_PARTS) }, (_, level) => starts[level] ?? start);
    this.starts.set(wrapper, [...outer, this.evidence.mark()]);
    const current = this.current.get(wrapper);
    if (current?.isPrinting) current.part.printed = { stream, causes };
    this.current.delete(wrapper);
    return { stream, causes };
  }
}

function describe(part: FailedPart, groups: Record<string, string | undefined>): void {
  const { name, code, folder, script, task, fault, makefile, line } = groups;
  part.name = name ?? (part.name || (task ?? ''));
  part.folder = folder ?? part.folder;
  part.script ??= task === undefined ? script : `npm run '${task}'`;
  part.fault ??= fault;
  part.makefile ??= makefile;
  if (code !== undefined) part.exitCode = Number(code);
  if (line !== undefined) part.line = Number(line);
}
