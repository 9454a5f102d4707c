import { detach } from '../common/text.js';
import { RegexSet } from '../input/prefilter/index.js';
import type { Cause, FailedPart } from '../model/failure.js';
import type { LineReader } from '../model/reader.js';
import type { Evidence } from './evidence.js';
import { CRASH_SIGNS, FAILED_TEST_SIGNS, WRAPPERS, type Wrapper, type WrapperLine } from './signs.js';

/** No sign is longer, and the limit bounds the time that a regex can take. */
const MAX_SIGN_LENGTH = 2000;
const MAX_PARTS = 1000;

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

const FAILED_TESTS = new RegexSet(...FAILED_TEST_SIGNS);
const CRASHES = new RegexSet(...CRASH_SIGNS);
const WRAPPER_LINES = new RegexSet(...WRAPPERS.flatMap(({ lines }) => lines.map(({ pattern }) => pattern)));

/** Reads the failed parts and the signs of failed tests on one stream, around the readers of its findings. */
export class SignReader implements LineReader {
  /** Where the current part's causes start, for each wrapper and each depth of its nesting. */
  private readonly partStarts = new Map<Wrapper, number[]>();
  /** The part that failed last, until its wrapper goes on to another. */
  private readonly current = new Map<Wrapper, { part: FailedPart; isPrinting: boolean }>();

  constructor(
    private readonly evidence: Evidence,
    private readonly source: SignSource,
  ) {}

  read(line: string): boolean {
    const isTaken = this.source.readers.read(line);
    this.evidence.scan(line);
    if (line.length > MAX_SIGN_LENGTH) return isTaken;
    if (!(isTaken && this.source.isOwn)) {
      this.evidence.failedTest ??= FAILED_TESTS.test(line) ? detach(line.trim()) : undefined;
      this.evidence.crashed ??= CRASHES.test(line) ? detach(line.trim()) : undefined;
    }
    if (!WRAPPER_LINES.test(line)) return isTaken;
    for (const wrapper of WRAPPERS) {
      const known = wrapper.lines.find(({ pattern }) => pattern.test(line));
      if (known) this.apply(wrapper, known.means, known.pattern.exec(detach(line))?.groups ?? {});
    }
    return isTaken;
  }

  interrupt(): void {
    this.source.readers.interrupt?.();
  }

  finish(): void {
    this.source.readers.finish?.();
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
    const starts = this.partStarts.get(wrapper) ?? [0];
    const start = starts[depth] ?? starts.at(-1) ?? 0;
    const causes = this.evidence.causes
      .slice(start)
      .filter((cause) => cause.stream === stream && (part === undefined || cause.parts?.includes(part)));
    const outer = Array.from({ length: Math.min(depth, MAX_PARTS) }, (_, level) => starts[level] ?? start);
    this.partStarts.set(wrapper, [...outer, this.evidence.mark()]);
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
