import type { LineReader, ReadContext } from '../../reader.js';
import type { TargetHint } from '../packages.js';
import { PanicParser, type Panic } from './panics.js';
import { keep } from '../transcript.js';

/** What reached stderr while one test binary ran: with `--nocapture`, that is where panics go. */
export interface Uncaptured {
  /** The last panic of each thread, oldest first. A test's thread bears its name. */
  panics: Map<string, Panic>;
  /** How many panics there were on threads called `main`, as each doctest's is. */
  mainPanics: number;
  /** The first two returned errors. They do not name their test, so only a single one is of use. */
  errors: string[];
  /** Miri has reported an error, which is then the one finding for the binary's death. */
  isDiagnosed?: boolean;
}

/** A test binary that cargo says has failed. */
export interface FailedTarget {
  context: ReadContext;
  bases: readonly string[];
  hint: TargetHint;
  /** The arguments that select it, such as `--test api`. */
  selector: string;
  uncaptured: Uncaptured;
  /** How it ended, when that was not the harness's own exit code. */
  death?: string;
}

const RUNNING = /^ {5}Running (?:unittests )?(?:(.+\.rs) \(|`|\S*target[\\/])|^ {3}Doc-tests /;
/** With `--verbose`, cargo shows its compilers and test binaries as it shows a program. */
const NO_PROGRAM = /[\\/]deps[\\/]| --crate-name |build-script-/;
const RERUN = /^(?:Couldn't compile the test\.)?error: (?:test|doctest|bench) failed, to rerun pass [`'](.*)[`']$/;
const DEATH = "  process didn't exit successfully: ";
const MAX_THREADS = 5000;
/** Without `RUST_BACKTRACE` nothing marks the end of a panic's message, and other output must not vanish in it. */
const MAX_MESSAGE_LINES = 40;

const nothingUncaptured = (): Uncaptured => ({ panics: new Map(), mainPanics: 0, errors: [] });

/** Reads what cargo says before and after each test binary. */
export class TargetReader implements LineReader {
  readonly starts = [RUNNING, RERUN];
  uncaptured = nothingUncaptured();
  /** What cargo started last is a program, and no test binary. */
  runsProgram = false;
  private root?: string;
  /** The target whose `Caused by:` may follow. */
  private justFailed?: FailedTarget;

  constructor(
    private readonly context: ReadContext,
    private readonly failed: FailedTarget[],
  ) {}

  isBusy(): boolean {
    return this.justFailed !== undefined;
  }

  read(line: string): boolean {
    if (this.justFailed) {
      if (line.startsWith(DEATH)) {
        this.justFailed.death = keep(/\(([^()]*)\)$/.exec(line)?.[1] ?? 'no exit status');
        return true;
      }
      if (line === '') return false;
      if (line === 'Caused by:' || line.startsWith('note: test exited abnormally')) return true;
      this.justFailed = undefined;
    }
    if (line.startsWith('     Running ') || line.startsWith('   Doc-tests ')) return this.start(line);
    return (line.startsWith('error: ') || line.startsWith("Couldn't ")) && this.fail(line);
  }

  finish(): void {
    this.justFailed = undefined;
  }

  private start(line: string): boolean {
    const running = RUNNING.exec(line);
    if (!running) return false;
    this.runsProgram = running[0].endsWith('`') && !NO_PROGRAM.test(line);
    this.root = running[1] === undefined ? undefined : keep(running[1]);
    this.uncaptured = nothingUncaptured();
    return true;
  }

  private fail(line: string): boolean {
    const found = RERUN.exec(line)?.[1];
    if (found === undefined) return false;
    const selector = keep(found);
    const [, kind, name] = /--(lib|bin|test|bench|example|doc)(?: (\S+))?/.exec(selector) ?? [];
    const hint = { package: /(?:^| )-p ([^ @]+)/.exec(selector)?.[1], kind, name, root: this.root };
    const { context, uncaptured } = this;
    this.justFailed = { context, bases: context.cargoBases(), hint, selector, uncaptured };
    this.failed.push(this.justFailed);
    this.root = undefined;
    this.uncaptured = nothingUncaptured();
    return true;
  }
}

/** Notes panics that no harness captured. They are findings only if a test turns out to have failed. */
export class UncapturedReader implements LineReader {
  readonly starts = [/^Error: /, /^thread '/];
  private linesLeft = 0;
  private readonly parser = new PanicParser((panic) => {
    const { uncaptured } = this.targets;
    panic.earlier = uncaptured.panics.get(panic.thread);
    if (panic.earlier) panic.earlier.earlier = undefined;
    uncaptured.panics.delete(panic.thread);
    if (uncaptured.panics.size < MAX_THREADS) uncaptured.panics.set(panic.thread, panic);
    if (panic.thread === 'main') uncaptured.mainPanics++;
    this.linesLeft = MAX_MESSAGE_LINES;
  });

  constructor(private readonly targets: TargetReader) {}

  isBusy(): boolean {
    return this.linesLeft > 0;
  }

  read(line: string): boolean {
    if (line.startsWith('Error: ') && this.linesLeft < MAX_MESSAGE_LINES - 1) {
      const { errors } = this.targets.uncaptured;
      if (errors.length < 2) errors.push(keep(line));
      this.interrupt();
    }
    if (this.linesLeft === 0 && !line.startsWith("thread '")) return false;
    const taken = this.parser.read(line);
    // Backtraces and left/right values are indented, and may be of any length.
    if (!taken || (!line.startsWith(' ') && --this.linesLeft === 0)) this.interrupt();
    return taken;
  }

  interrupt(): void {
    this.parser.end();
    this.linesLeft = 0;
  }

  finish(): void {
    this.interrupt();
  }
}
