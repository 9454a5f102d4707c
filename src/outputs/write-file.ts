import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../common/errors.js';
import { fileFault, MIB } from '../common/files.js';

/** The start of the name of a file that is still being written. */
export const TEMPORARY_PREFIX = '.lintpin-';

/**
 * Writes a file whole or not at all, making its folder if need be. `label` opens the error message, as in
 * `json-file: out.json`.
 */
export function writeWhole(file: string, label: string, pieces: Iterable<string> | Buffer): void {
  try {
    const existing = statSync(file, { throwIfNoEntry: false });
    // A device or a pipe, such as /dev/stdout, must not be replaced.
    if (existing && !existing.isFile()) {
      writePieces(file, pieces);
      return;
    }
    const target = existing ? realpathSync.native(file) : file;
    if (!existsSync(dirname(target))) mkdirSync(dirname(target), { recursive: true });
    const temporary = join(dirname(target), `${TEMPORARY_PREFIX}${process.pid}-${basename(target).slice(-100)}`);
    try {
      writePieces(temporary, pieces);
      renameSync(temporary, target);
    } finally {
      rmSync(temporary, { force: true });
    }
  } catch (error) {
    throw new InputError(`${label} cannot be written: ${fileFault(error)}. Choose a path that can be.`);
  }
}

function writePieces(file: string, pieces: Iterable<string> | Buffer): void {
  if (Buffer.isBuffer(pieces)) {
    writeFileSync(file, pieces);
    return;
  }
  const descriptor = openSync(file, 'w');
  try {
    let batch = '';
    for (const piece of pieces) {
      batch += piece;
      if (batch.length < MIB / 4) continue;
      writeFileSync(descriptor, batch);
      batch = '';
    }
    writeFileSync(descriptor, batch);
  } finally {
    closeSync(descriptor);
  }
}
