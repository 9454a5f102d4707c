import { InputError } from '../model/errors.js';
import { crash, type Step } from '../select/step.js';

/** Times the work. Bad input ends only this step, so that what the others found is still reported. */
export async function attempt(step: Step, work: () => Promise<void>): Promise<void> {
  const start = process.uptime();
  try {
    await work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    refuse(step, error.message);
  }
  step.seconds += process.uptime() - start;
}

export function refuse(step: Step, message: string): void {
  step.isBadInput = true;
  const hasLastWords = step.exitCode !== 0 && step.tail !== undefined;
  crash(step, 'could not be read', message, hasLastWords ? step.tail : undefined);
}
