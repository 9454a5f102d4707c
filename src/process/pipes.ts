import { spawnSync } from 'node:child_process';
import { constants, mkdtempSync, openSync, rmSync } from 'node:fs';
import { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** What a pipe holds. */
const CHUNK_BYTES = 64 * 1024;

export interface Pipe {
  /** A chunk's memory is used again for the next. */
  reader: Socket;
  /** The descriptor for the child, which the caller closes. */
  writer: number;
}

/**
 * Node gives a child sockets, and on Linux a socket cannot be opened as /dev/stdout or /dev/stderr, as scripts do.
 * These are real pipes. Undefined where they are not needed or cannot be made.
 */
export function openPipes(count: number): Pipe[] | undefined {
  if (process.platform !== 'linux') return undefined;
  let folder: string;
  try {
    folder = mkdtempSync(join(tmpdir(), 'lintpin-'));
  } catch {
    return undefined;
  }
  try {
    const names = Array.from({ length: count }, (_, index) => join(folder, String(index)));
    if (spawnSync('mkfifo', names, { stdio: 'ignore' }).status !== 0) return undefined;
    return names.map((name) => {
      const fd = openSync(name, constants.O_RDONLY | constants.O_NONBLOCK);
      return { writer: openSync(name, constants.O_WRONLY), reader: readerOf(fd) };
    });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function readerOf(fd: number): Socket {
  const buffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);
  const callback = (length: number) => reader.emit('data', buffer.subarray(0, length));
  const reader: Socket = new Socket({ fd, writable: false, onread: { buffer, callback } });
  return reader;
}
