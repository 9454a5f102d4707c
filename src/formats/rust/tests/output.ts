import { Transcript } from '../transcript.js';
import { AssertionParser, isTrybuildVerdict, type AssertionReport } from './assertions.js';
import { PanicParser, type Panic } from './panics.js';

const MAX_PANICS = 8;
const MAX_ASSERTIONS = 20;
/** The harness's own reasons for failing a test. */
const HARNESS_NOTE =
  /^(?:note: (?=test did not panic|panic did not|expected panic with)|(?=Test (?:executable succ|compiled succ)))/;
/** What the harness prints around a test's own output, when nextest runs it in a process of its own. */
const HARNESS_LINE = /^(?:running 1 test$|test .* \.\.\. |failures:$|test result: |---- .* stdout ----$|\(test )/;
/** Older harnesses panicked with these words when a test returned `Err`. */
const RETURNED_ERR = 'the test returned a termination value';

/** What one test, or one build script, printed. Only what explains a failure is kept. */
export class TestOutput {
  readonly transcript = new Transcript(80);
  readonly assertions: AssertionReport[] = [];
  /** The harness's reason for the failure. */
  note?: Transcript;
  /** The `Err` that was returned. */
  error?: Transcript;
  private readonly recentPanics: Panic[] = [];
  private extending?: Transcript;
  private readonly panicParser = new PanicParser((panic) => {
    this.addPanic(panic);
  });
  private readonly assertionParser = new AssertionParser((report) => {
    if (this.assertions.length < MAX_ASSERTIONS) this.assertions.push(report);
  });

  add(line: string): void {
    this.transcript.add(line);
    // A panic that trybuild quotes is that of a case, and not the test's own.
    if (this.assertionParser.read(line) && this.assertions.at(-1)?.crate === 'trybuild') return;
    const note = HARNESS_NOTE.exec(line);
    if (note) {
      this.addNote(line.slice(note[0].length));
    } else if (line.startsWith('Error: ') && !this.awaitsMessage()) {
      this.panicParser.end();
      this.extending = this.error = new Transcript(10);
      this.error.add(line.slice('Error: '.length));
    } else if (this.panicParser.read(line) || line === 'Stack backtrace:') {
      this.extending = undefined;
    } else {
      this.extending?.add(line);
    }
  }

  /** Adds a line of a process that ran only the test `name`, unless it is the harness's. */
  addAmongHarness(line: string, name: string | undefined): void {
    if ((HARNESS_LINE.test(line) && !isTrybuildVerdict(line)) || line.trimStart() === name) this.pause();
    else this.add(line);
  }

  /** The lines that are added next go on with the note. */
  addNote(text?: string): void {
    this.panicParser.end();
    this.extending = this.note = new Transcript(10);
    for (const line of text?.split('\n') ?? []) this.note.add(line);
  }

  /** What comes next is from another stream, so it continues nothing. */
  pause(): void {
    this.panicParser.end();
    this.extending = undefined;
  }

  addPanic(panic: Panic): void {
    // The first stays: among many threads, it is the one that set off the others.
    if (this.recentPanics.push(panic) > MAX_PANICS) this.recentPanics.splice(1, 1);
  }

  /** Oldest first. */
  panics(): Panic[] {
    return this.recentPanics.filter((panic) => !panic.message.text().includes(RETURNED_ERR));
  }

  private awaitsMessage(): boolean {
    return this.recentPanics.at(-1)?.message.lines().length === 0;
  }
}
