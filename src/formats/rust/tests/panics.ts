import { keep, Transcript } from '../transcript.js';
import { aroundFirstDifference, ChangedRows } from './differences.js';

/** A place as Rust printed it. */
export interface Location {
  path: string;
  line: number;
  column?: number;
}

export interface Panic {
  thread: string;
  /** Absent for a stack overflow. */
  location?: Location;
  message: Transcript;
  /** The backtrace outside the standard library, innermost first. Relative paths start at the process's folder. */
  frames: Location[];
  transcript: Transcript;
  /** The same thread's panic before this one, which is the cause when this one only announces an abort. */
  earlier?: Panic;
}

const HEADER = /^thread '(.*?)' (?:\(\d+\) )?(?:panicked at (.*)|has overflowed its stack)$/;
const BACKTRACE_ROW = /^ +(?:\d+: |at (.*)|\[\.\.\. omitted )/;
const CLOSING_NOTE = /^note: (?:[Rr]un with `RUST_BACKTRACE|Some details are omitted)/;
/** pretty_assertions prints every row of a value, changed or not. */
const DIFF_HEADING = 'Diff < left / right > :';
const [LEFT, RIGHT] = ['  left: ', ' right: '];
const MAX_FRAMES = 30;

/** Parses `path:line` or `path:line:column`. */
export function parseLocation(text: string): Location | undefined {
  const [, path, line, column] = /^(.+?):(\d+)(?::(\d+))?$/.exec(text) ?? [];
  if (path === undefined) return undefined;
  return { path: keep(path), line: Number(line), column: column === undefined ? undefined : Number(column) };
}

/** Follows the panics in a text. Each is handed over at its first line, and filled in as the rest arrives. */
export class PanicParser {
  private panic?: Panic;
  private part: 'quoted message' | 'message' | 'after message' | 'backtrace' = 'message';
  private diff?: ChangedRows;
  /** The line before this one, uncut, when it held the left value of an assertion. */
  private left?: string;

  constructor(private readonly onPanic: (panic: Panic) => void) {}

  /** True when the line belongs to a panic. Nothing need mark the end of a message, so the caller may `end` it. */
  read(line: string): boolean {
    if (!(line.startsWith("thread '") && this.open(line)) && !(this.panic && this.extend(this.panic, line))) {
      this.end();
      return false;
    }
    this.panic?.transcript.add(line);
    if (CLOSING_NOTE.test(line)) this.end();
    return true;
  }

  end(): void {
    this.panic = undefined;
  }

  private open(line: string): boolean {
    const [, thread, rest] = HEADER.exec(line) ?? [];
    if (thread === undefined) return false;
    const panic: Panic = {
      thread: keep(thread),
      message: new Transcript(20),
      frames: [],
      transcript: new Transcript(60),
    };
    this.panic = panic;
    this.diff = this.left = undefined;
    if (rest === undefined) {
      panic.message.add('stack overflow');
      this.part = 'after message';
    } else if (rest.startsWith("'")) {
      this.addQuoted(panic, rest.slice(1));
    } else {
      panic.location = parseLocation(rest.replace(/:$/, ''));
      this.part = 'message';
    }
    this.onPanic(panic);
    return true;
  }

  private extend(panic: Panic, line: string): boolean {
    if (CLOSING_NOTE.test(line)) return true;
    if (line === 'stack backtrace:') {
      this.part = 'backtrace';
    } else if (this.part === 'backtrace') {
      const row = BACKTRACE_ROW.exec(line);
      const frame = row?.[1] === undefined || row[1].startsWith('/rustc/') ? undefined : parseLocation(row[1]);
      if (frame && panic.frames.length < MAX_FRAMES) panic.frames.push(frame);
      return row !== null;
    } else if (this.part === 'quoted message') {
      this.addQuoted(panic, line);
    } else if (this.part === 'message') {
      this.addToMessage(panic.message, line);
    } else {
      return line.startsWith('fatal runtime error: ');
    }
    return true;
  }

  private addToMessage(message: Transcript, line: string): void {
    const { left, diff } = this;
    this.left = line.startsWith(LEFT) ? line.slice(LEFT.length) : undefined;
    if (diff) {
      diff.add(line, /^[<>]/.test(line));
    } else if (left !== undefined && line.startsWith(RIGHT)) {
      const [shownLeft, shownRight] = aroundFirstDifference(left, line.slice(RIGHT.length));
      message.replaceLast(LEFT + shownLeft);
      message.add(RIGHT + shownRight);
    } else {
      message.add(line);
      if (line === DIFF_HEADING) this.diff = new ChangedRows(message);
    }
  }

  /** Before Rust 1.73 the place came after the message: `'message', src/lib.rs:1:2`. */
  private addQuoted(panic: Panic, text: string): void {
    const end = text.lastIndexOf("', ");
    panic.location = end < 0 ? undefined : parseLocation(text.slice(end + 3));
    panic.message.add(panic.location ? text.slice(0, end) : text);
    this.part = panic.location ? 'after message' : 'quoted message';
  }
}
