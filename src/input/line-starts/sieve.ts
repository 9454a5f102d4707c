import { isLatin1 } from '../../common/text.js';
import { SIEVE_BASE64 } from './sieve-binary.js';

interface Kernel {
  memory: { buffer: ArrayBuffer };
  narrow: (length: number) => void;
  passLines: (start: number, end: number) => number;
}

declare const WebAssembly: {
  Module: new (code: Buffer) => object;
  Instance: new (module: object) => { exports: Kernel };
};

// The memory of sieve.wat. It opens with two words: how many lines were passed, and the address of the next one's entry.
const TEXT_ADDRESS = 0x10000;
const INDENTATION_IN_ENTRY = 4;
const VERDICT_IN_ENTRY = 5;
const [UNKNOWN, RULED_OUT, POSSIBLE] = [0, 1, 2];
const OPENING_LENGTH = 4;
/** How far the kernel may read past a text. */
const PADDING = 64;

let compiled: object | undefined;

/** Passes over the lines whose openings (an indentation and four characters) it has learnt to rule out. */
export class Sieve {
  /** How many lines the last `pass` passed over. */
  passed = 0;
  private readonly bytes: Buffer;
  private readonly words: DataView;
  private text = '';

  private constructor(
    private readonly kernel: Kernel,
    private readonly isPossible: (opening: string) => boolean,
  ) {
    this.bytes = Buffer.from(kernel.memory.buffer);
    this.words = new DataView(kernel.memory.buffer);
  }

  /** Undefined where WebAssembly cannot run, as under `--jitless` or `ulimit -v`. */
  static make(isPossible: (opening: string) => boolean): Sieve | undefined {
    try {
      compiled ??= new WebAssembly.Module(Buffer.from(SIEVE_BASE64, 'base64'));
      return new Sieve(new WebAssembly.Instance(compiled).exports, isPossible);
    } catch {
      return undefined;
    }
  }

  /** From the line at `start`, passes those that end before `end`. Returns where the first that it cannot pass begins. */
  pass(text: string, start: number, end: number): number {
    this.passed = 0;
    if (!this.load(text)) return start;
    for (;;) {
      start = this.kernel.passLines(start, end);
      this.passed += this.words.getInt32(0, true);
      const entry = this.words.getInt32(4, true);
      if (entry === 0 || this.bytes[entry + VERDICT_IN_ENTRY] !== UNKNOWN) return start;
      const indentation = this.bytes[entry + INDENTATION_IN_ENTRY] ?? 0;
      const opening = text.slice(start, start + indentation + OPENING_LENGTH);
      // To the kernel, all characters from 255 on are the same.
      const isPossible = /[^\0-\xfe]/.test(opening) || this.isPossible(opening);
      this.bytes[entry + VERDICT_IN_ENTRY] = isPossible ? POSSIBLE : RULED_OUT;
    }
  }

  private load(text: string): boolean {
    if (TEXT_ADDRESS + 2 * text.length + PADDING > this.bytes.length) return false;
    if (text !== this.text) {
      const isNarrow = isLatin1(text);
      this.bytes.write(text, TEXT_ADDRESS, isNarrow ? 'latin1' : 'utf16le');
      if (!isNarrow) this.kernel.narrow(text.length);
      this.bytes.fill(0, TEXT_ADDRESS + text.length, TEXT_ADDRESS + text.length + PADDING);
    }
    // Even when it is equal, so that the next comparison is one of addresses.
    this.text = text;
    return true;
  }
}
