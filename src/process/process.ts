import { spawn as nodeSpawn } from 'node:child_process';
import { closeSync } from 'node:fs';
import type { Readable } from 'node:stream';
import type { Launch } from './launch.js';
import { openPipes } from './pipes.js';
import { stopTree } from './stop.js';

/** How long output may trail the command's exit. A daemon that it left behind may hold the pipes for ever. */
const TRAILING_MILLISECONDS = 1000;
/** More than any pipe holds, so that nothing the command itself wrote is lost. */
const MAX_TRAILING_BYTES = 16 * 1024 * 1024;

export interface ProcessOptions {
  cwd: string;
  env: Record<string, string>;
  /** `real` pipes can be reopened by name. `merged` is one such pipe for both streams, which keeps their order. */
  pipes: 'plain' | 'real' | 'merged';
  /** Stops the whole process tree. */
  signal: AbortSignal;
  /**
   * `stream` is 0 for stdout and 1 for stderr. The chunk's memory may be used again. Reading pauses until a returned
   * promise settles.
   */
  onData: (stream: number, chunk: Buffer) => Promise<void> | undefined;
}

export type Exit = { code: number } | { signal: NodeJS.Signals };

/** Runs a program to its end. Rejects when it cannot be started. */
export async function runProcess({ file, args, cleanUp }: Launch, options: ProcessOptions): Promise<Exit> {
  const { cwd, env, signal, onData } = options;
  // Windows needs help to find a program by PATHEXT, and to quote the arguments of a batch file.
  const spawn = process.platform === 'win32' ? (await import('cross-spawn')).default : nodeSpawn;
  const pipes = options.pipes === 'plain' ? undefined : openPipes(options.pipes === 'merged' ? 1 : 2);
  const streams: Readable[] = pipes?.map(({ reader }) => reader) ?? [];
  let stopping: Promise<void> | undefined;
  let stop = (): void => undefined;
  try {
    let child;
    try {
      child = spawn(file, args, {
        cwd,
        env,
        stdio: ['ignore', pipes?.at(0)?.writer ?? 'pipe', pipes?.at(-1)?.writer ?? 'pipe'],
        // A process group of its own, so that one signal reaches all that it starts.
        detached: process.platform !== 'win32',
        windowsHide: true,
      });
    } finally {
      for (const { writer } of pipes ?? []) closeSync(writer);
    }
    if (child.stdout && child.stderr) streams.push(child.stdout, child.stderr);
    const { pid } = child;
    stop = () => {
      stopping = pid === undefined ? undefined : stopTree(pid);
    };
    if (signal.aborted) stop();
    else signal.addEventListener('abort', stop);

    const output = readStreams(streams, onData);
    const exit = await new Promise<Exit>((resolve, reject) => {
      child.once('error', reject).once('exit', (code, killedBy) => {
        resolve(killedBy ? { signal: killedBy } : { code: code ?? 0 });
      });
    });
    await output.drain();
    await stopping;
    for (const stream of streams) if (!stream.destroyed && !signal.aborted) keepOpen(stream);
    return exit;
  } finally {
    signal.removeEventListener('abort', stop);
    for (const stream of streams) stream.destroy();
    cleanUp?.();
  }
}

/** A server that the command left running would die at its next write to a closed pipe, so another process reads on. */
function keepOpen(stream: Readable): void {
  const [file = '', ...args] =
    process.platform === 'win32' ? [process.execPath, '-e', 'process.stdin.resume()'] : ['cat'];
  nodeSpawn(file, args, { cwd: '/', stdio: [stream, 'ignore', 'ignore'], detached: true, windowsHide: true })
    // Without `cat`, the pipe closes.
    .on('error', () => undefined)
    .unref();
}

function readStreams(streams: readonly Readable[], onData: ProcessOptions['onData']): { drain(): Promise<void> } {
  let trailingBytes: number | undefined;
  const closed = streams.map((stream, index) => {
    stream.on('data', (chunk: Buffer) => {
      const backlog = onData(index, chunk);
      if (trailingBytes !== undefined) {
        trailingBytes += chunk.length;
        if (trailingBytes > MAX_TRAILING_BYTES) stream.pause();
      } else if (backlog) {
        stream.pause();
        void backlog.then(() => stream.resume());
      }
    });
    return new Promise((resolve) => stream.once('close', resolve).on('error', resolve));
  });
  return {
    async drain() {
      trailingBytes = 0;
      for (const stream of streams) stream.resume();
      let timer: NodeJS.Timeout | undefined;
      // After a long pause of ours the timer fires first, so the pipes get one more turn.
      const timedOut = new Promise((resolve) => (timer = setTimeout(setImmediate, TRAILING_MILLISECONDS, resolve)));
      await Promise.race([Promise.all(closed), timedOut]);
      clearTimeout(timer);
    },
  };
}
