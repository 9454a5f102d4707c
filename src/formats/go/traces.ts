import { detach } from '../../common/text.js';

const MAX_FRAMES = 5000;
const MAX_DETAIL_LINES = 60;
const FRAME_PLACE = /^\s+(\S.*\.(?:go|s)):(\d+)(?: \+0x.*| fp=.*)?$/;

export interface Frame {
  /** The line above the place, such as `example.com/shop.TestTotal(0xc000)`. */
  call: string;
  file: string;
  line: number;
}

/** A goroutine's frames, innermost first, under the line that says what it was doing. */
export interface Stack {
  heading: string;
  frames: Frame[];
}

/** Stacks as Go's runtime prints them. */
abstract class Trace {
  readonly stacks: Stack[] = [];
  readonly lines: string[];
  private frameCount = 0;
  private previous = '';

  protected constructor(first: string) {
    this.lines = [detach(first)];
  }

  /** False for the first line that is no longer part of it. */
  abstract add(line: string): boolean;

  protected take(line: string, isHeading: boolean): true {
    if (this.lines.length < MAX_DETAIL_LINES) this.lines.push(detach(line));
    const [, file, number] = FRAME_PLACE.exec(line) ?? [];
    if (this.frameCount >= MAX_FRAMES) return true;
    if (isHeading) this.stacks.push({ heading: detach(line.trim()), frames: [] });
    else if (file !== undefined) {
      this.frameCount++;
      this.stacks.at(-1)?.frames.push({ call: detach(this.previous.trim()), file: detach(file), line: Number(number) });
    }
    this.previous = line;
    return true;
  }
}

const GOROUTINE = /^\s*(?:goroutine \d+ .*|runtime stack):$/;
/** A call, its place, or the gap between two goroutines. */
const STACK_LINE = /^\s*(?:$|created by |\.\.\.|\S+\(.*\)$|\S.*\.(?:go|s):\d+(?: |$)|_cgo_\S+$)/;

/** A panic, a fatal error of the runtime, or a test binary's time-out. */
export class Panic extends Trace {
  /** The lines before the first stack. */
  readonly message: string[];

  private constructor(first: string) {
    super(first);
    this.message = [detach(first.trim())];
  }

  static open(line: string): Panic | undefined {
    return /^ {0,3}(?:panic|fatal error): ./.test(line) ? new Panic(line) : undefined;
  }

  /** `testing` recovered it to mark the test as failed, and panicked again. */
  get isRecovered(): boolean {
    return !this.isTimeout && this.message[0]?.startsWith('panic') === true;
  }

  get isTimeout(): boolean {
    return this.message[0]?.startsWith('panic: test timed out') === true;
  }

  /** The tests that a time-out lists as running. */
  get runningTests(): string[] {
    return this.isTimeout ? this.message.flatMap((line) => /^(\S+) \(\S+\)$/.exec(line)?.[1] ?? []) : [];
  }

  add(line: string): boolean {
    if (GOROUTINE.test(line)) return this.take(line, true);
    if (this.stacks.length > 0) return STACK_LINE.test(line) && this.take(line, false);
    if (this.lines.length >= MAX_DETAIL_LINES || /^ {0,3}(?:FAIL|ok|exit status|--- |=== )\b/.test(line)) return false;
    if (line.trim() !== '') this.message.push(detach(line.trim()));
    return this.take(line, false);
  }
}

/** A report of the race detector. Its first two stacks are the two accesses. */
export class Race extends Trace {
  private hasEnded = false;

  static open(line: string): Race | undefined {
    return line.trim() === 'WARNING: DATA RACE' ? new Race(line) : undefined;
  }

  add(line: string): boolean {
    if (this.hasEnded) return false;
    this.hasEnded = /^\s*={18}$/.test(line);
    if (this.hasEnded) return true;
    const isHeading = /^\s*[A-Z].* (?:at 0x\w+ by .*|created at):$/.test(line);
    return (isHeading || STACK_LINE.test(line)) && this.take(line, isHeading);
  }
}
