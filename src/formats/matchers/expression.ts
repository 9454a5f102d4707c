import { createContext, Script, type Context } from 'node:vm';
import { codeOf, InputError } from '../../common/errors.js';
import { truncate } from '../../common/text.js';
import { requiredLiterals, type Literals } from '../../input/prefilter/literals.js';

/** For a whole batch of lines, which takes milliseconds with a sound regex. */
const TIMEOUT_SECONDS = 4;

export interface Expression {
  /** For the prefilter. */
  literals(): Literals;
  exec(text: string): RegExpExecArray | null;
  /** The index in a match of the group that a matcher file calls `number`. */
  index(number: number): number;
}

/** A regex of the catalogue. These mean the same in .NET and JavaScript, and are tested to take linear time. */
export class BundledExpression implements Expression {
  private regex: RegExp | undefined;

  constructor(private readonly source: string) {}

  literals(): Literals {
    return requiredLiterals({ source: this.source, ignoreCase: false });
  }

  exec(text: string): RegExpExecArray | null {
    return (this.regex ??= new RegExp(this.source, 's')).exec(text);
  }

  index(number: number): number {
    return number;
  }
}

// A timeout skips every `catch` and `finally` inside, so the regex that is running is recorded outside it.
const running = { label: '', text: '' };

export class UserExpression implements Expression {
  /** `label` names the input and the regex as the user wrote it. */
  constructor(
    private readonly regex: RegExp,
    private readonly indexes: readonly number[],
    private readonly label: string,
  ) {}

  literals(): Literals {
    return requiredLiterals(this.regex);
  }

  exec(text: string): RegExpExecArray | null {
    running.label = this.label;
    running.text = text;
    return this.regex.exec(text);
  }

  index(number: number): number {
    return this.indexes[number] ?? number;
  }
}

let sandbox: { script: Script; context: Context } | undefined;

/** Runs `work`, and stops it when a user's regex runs away. */
export function stopRunaways(work: () => void): void {
  sandbox ??= { script: new Script('work()'), context: createContext() };
  sandbox.context.work = work;
  try {
    sandbox.script.runInContext(sandbox.context, { timeout: TIMEOUT_SECONDS * 1000 });
  } catch (error) {
    if (codeOf(error) !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    throw new InputError(
      `${running.label} was stopped after ${TIMEOUT_SECONDS} seconds on the line ` +
        `${JSON.stringify(truncate(running.text, 80))}. Anchor it with ^, and avoid a repeat inside a repeat, as in (a+)+.`,
    );
  }
}
