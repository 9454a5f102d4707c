import type { Field, Fields } from './format.js';
import type { Matcher, Step } from './matcher.js';

/** One pattern's match, linked to those of the patterns before it. Most never complete, so fields are read late. */
export interface Chain {
  step: Step;
  match: RegExpExecArray;
  before: Chain | undefined;
}

/** The runner's state machine for one matcher on one stream. */
export class Sequence {
  /** For each pattern but the last, the match that has come that far. */
  private readonly slots: (Chain | undefined)[];

  constructor(readonly matcher: Matcher) {
    this.slots = matcher.steps.slice(1).map(() => undefined);
  }

  /** The match that this line completes. */
  feed(line: string): Chain | undefined {
    const { steps, loops } = this.matcher;
    const last = steps.length - 1;
    for (let index = last; index >= 0; index--) {
      const before = index > 0 ? this.slots[index - 1] : undefined;
      const step = steps[index];
      if (!step || (index > 0 && !before)) continue;
      const match = step.regex.exec(line);
      const chain = match ? { step, match, before } : undefined;
      if (index < last) {
        this.slots[index] = chain;
      } else if (chain) {
        this.reset();
        if (loops) this.slots[last - 1] = before;
        return chain;
      } else if (last > 0) {
        this.slots[last - 1] = undefined;
      }
    }
    return undefined;
  }

  /** The number, from 1, of the furthest pattern that `line` has just matched, or 0. */
  reachedBy(line: string): number {
    return this.slots.findLastIndex((chain) => chain?.match.input === line) + 1;
  }

  reset(): void {
    for (let index = 0; index < this.slots.length; index++) this.slots[index] = undefined;
  }
}

/** Only VS Code's dialect lets two patterns set one field: the first wins, but messages add up. */
export function fieldsOf({ step: { groups }, match, before }: Chain): Fields {
  const earlier = before && fieldsOf(before);
  const message = captured(match, groups.message);
  // V8 makes an object with fixed keys several times faster than one that is filled in a loop.
  return {
    file: earlier?.file ?? captured(match, groups.file),
    line: earlier?.line ?? captured(match, groups.line),
    column: earlier?.column ?? captured(match, groups.column),
    severity: earlier?.severity ?? captured(match, groups.severity),
    code: earlier?.code ?? captured(match, groups.code),
    message: earlier?.message && message ? `${earlier.message}\n${message}` : (earlier?.message ?? message),
    fromPath: earlier?.fromPath ?? captured(match, groups.fromPath),
    endLine: earlier?.endLine ?? captured(match, groups.endLine),
    endColumn: earlier?.endColumn ?? captured(match, groups.endColumn),
  } satisfies Record<Field, unknown>;
}

function captured(match: RegExpExecArray, index: number | undefined): string | undefined {
  return index === undefined ? undefined : match[index] || undefined;
}

export function linesOf({ match, before }: Chain): string[] {
  return before ? [...linesOf(before), match.input] : [match.input];
}
