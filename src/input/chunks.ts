import { closeSync, createReadStream, openSync, readSync } from 'node:fs';
import { addAbortSignal } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { codeOf, InputError } from '../common/errors.js';
import { fileFault } from '../common/files.js';
import { isFile } from '../process/launch.js';
import type { InputFile } from './files.js';

/** Each chunk that a user's regex reads costs a watchdog thread. */
const CHUNK_BYTES = 256 * 1024;
/** Signals and the log get a turn after this many chunks. */
const CHUNKS_PER_TURN = 4;

/** An input's bytes, until its end or the signal. A chunk's memory may be used again for the next. */
export async function* chunksOf({ name, path }: InputFile, signal: AbortSignal): AsyncGenerator<Buffer, undefined> {
  try {
    if (path !== undefined && isFile(path)) yield* chunksOfFile(path, signal);
    else
      yield* addAbortSignal(
        signal,
        path === undefined ? process.stdin : createReadStream(path),
      ) as AsyncIterable<Buffer>;
  } catch (error) {
    if (codeOf(error) === 'ABORT_ERR') return;
    throw new InputError(`input-file: ${name} cannot be read: ${fileFault(error)}. Name a file, or a glob of files.`);
  }
}

/** A stream would wait for the thread pool at every chunk, which takes longer than reading it. */
async function* chunksOfFile(path: string, signal: AbortSignal): AsyncGenerator<Buffer, undefined> {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  const descriptor = openSync(path, 'r');
  try {
    for (let count = 1; !signal.aborted; count++) {
      const length = readSync(descriptor, chunk);
      if (length === 0) return;
      yield chunk.subarray(0, length);
      if (count % CHUNKS_PER_TURN === 0) await nextTurn();
    }
  } finally {
    closeSync(descriptor);
  }
}
