import type { Launch } from './launch.js';
import { runProcess, type Exit, type ProcessOptions } from './process.js';

/** Reading pauses when this much output is waiting. */
const MAX_WAITING_BYTES = 64 * 1024;

type Reader = Pick<ProcessOptions, 'signal' | 'onData'>;

/** A process that starts before its readers are loaded. Its output waits until they take over. */
export class EarlyProcess {
  readonly exit: Promise<Exit>;
  readonly waiting: { stream: number; chunk: Buffer }[] = [];
  isTaken = false;
  private waitingBytes = 0;
  private reader: Reader | undefined;
  private readonly stopper = new AbortController();
  private resume = (): void => undefined;
  private readonly taken = new Promise<void>((resolve) => (this.resume = resolve));

  /** `onWaiting` hears of each chunk that begins to wait. */
  constructor(launch: Launch, place: Pick<ProcessOptions, 'cwd' | 'env'>, onWaiting: () => void) {
    const onData = (stream: number, chunk: Buffer) => {
      if (this.reader) return this.reader.onData(stream, chunk);
      this.waiting.push({ stream, chunk: Buffer.from(chunk) });
      this.waitingBytes += chunk.length;
      onWaiting();
      return this.isFull ? this.taken : undefined;
    };
    this.exit = runProcess(launch, { ...place, pipes: 'real', signal: this.stopper.signal, onData });
  }

  get isFull(): boolean {
    return this.waitingBytes >= MAX_WAITING_BYTES;
  }

  /** Stands in for `runProcess`, once. */
  takeOver(reader: Reader): Promise<Exit> {
    this.isTaken = true;
    this.reader = reader;
    for (const { stream, chunk } of this.waiting.splice(0)) void reader.onData(stream, chunk);
    this.resume();
    if (reader.signal.aborted) this.stop();
    else reader.signal.addEventListener('abort', this.stop);
    return this.exit;
  }

  readonly stop = (): void => {
    this.stopper.abort();
  };
}
