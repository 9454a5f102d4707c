import { parseLocation, type Location } from './tests/panics.js';

/** Miri draws its errors as rustc does, so their wording tells them apart. */
const MIRI_MESSAGE =
  /^(?:(?:Undefined Behavior|unsupported operation|abnormal termination|resource exhaustion|memory leaked|deadlock|post-monomorphization error): |the evaluated program (?:deadlocked|leaked memory|aborted execution)|the main thread terminated without waiting)/;
/** A frame of the backtrace, in the newer form and in the older one. */
const FRAME = /^ *(?:= note: inside .* )?at (.+?:\d+:\d+)(?:: \d+:\d+)?$/;
const ARROW = /^ *--> (.+)$/;

export function isMiriMessage(message: string): boolean {
  return MIRI_MESSAGE.test(message);
}

/** The error's own line, or else the innermost call that is ours. `lines` starts at the heading. */
export function miriPlace(lines: readonly string[], isOurs: (location: Location) => boolean): Location | undefined {
  return lines
    .flatMap((line, index) => {
      // The other arrows show where memory was allocated or freed.
      const isCall = !/^(?:help|note): (?!inside )/.test(lines[index - 1] ?? '');
      return parseLocation((FRAME.exec(line) ?? (isCall ? ARROW.exec(line) : null))?.[1] ?? '') ?? [];
    })
    .find(isOurs);
}
