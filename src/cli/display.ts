import type { Log } from '../model/log.js';
import type { Run } from '../pipeline/run.js';
import type { Progress } from '../pipeline/session.js';
import { PlainDisplay } from './plain.js';

/** How the CLI shows a run. */
export interface Display {
  readonly log: Log;
  readonly progress?: Progress;
  /** Separates the next run of a watch from the last one. */
  startNextRun(heading: string): void;
  /** Removes what is shown only while checks run. */
  endProgress(): void;
  /** `faults` are the outputs that could not be written. */
  show(run: Run, faults: readonly string[]): Promise<void>;
}

export async function openDisplay(): Promise<Display> {
  const { NO_COLOR, TERM } = process.env;
  if (!process.stdout.isTTY || NO_COLOR || TERM === 'dumb') return new PlainDisplay();
  const { TerminalDisplay } = await import('./terminal/index.js');
  return new TerminalDisplay();
}
