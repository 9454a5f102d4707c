import type { Log } from '../model/log.js';
import type { Outcome } from '../model/outcome.js';
import type { Progress } from '../pipeline/host.js';

/** How the CLI shows a run. */
export interface Display {
  readonly log: Log;
  readonly progress?: Progress;
  /** `faults` are the outputs that could not be written. */
  show(outcome: Outcome, faults: readonly string[]): Promise<void>;
}
