import { PanicParser, type Panic } from './panics.js';
import { Transcript } from '../transcript.js';

const MAX_PANICS = 8;
/** The harness's own reasons for failing a test. */
const HARNESS_NOTE =
  /^(?:note: (?=test did not panic|panic did not|expected panic with)|(?=Test (?:executable succ|compiled succ)))/;
/** Older harnesses panicked with these words when a test returned `Err`. */
const RETURNED_ERR = 'the test returned a termination value';

/** What one test, or one build script, printed. Only what explains a failure is kept. */
export class TestOutput {
  readonly transcript = new Transcript(80);
  /** The harness's reason for the failure. */
  note?: Transcript;
  /** The `Err` that was returned. */
  error?: Transcript;
  private readonly recentPanics: Panic[] = [];
  private extending?: Transcript;
  private readonly parser = new PanicParser((panic) => {
    this.addPanic(panic);
  });

  add(line: string): void {
    this.transcript.add(line);
    const note = HARNESS_NOTE.exec(line);
    if (note) {
      this.parser.end();
      this.extending = this.note = new Transcript(10);
      this.note.add(line.slice(note[0].length));
    } else if (line.startsWith('Error: ') && !this.awaitsMessage()) {
      this.parser.end();
      this.extending = this.error = new Transcript(10);
      this.error.add(line.slice('Error: '.length));
    } else if (this.parser.read(line) || line === 'Stack backtrace:') {
      this.extending = undefined;
    } else {
      this.extending?.add(line);
    }
  }

  /** What comes next is from another stream, so it continues nothing. */
  pause(): void {
    this.parser.end();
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
