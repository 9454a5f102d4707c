import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { decodeFile } from './decode.js';
import { codeOf, InputError, messageOf } from './errors.js';

export const MIB = 1024 * 1024;

const CAUSES: Partial<Record<string, string>> = {
  ENOENT: 'it does not exist',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of the path is a file, not a folder',
  EEXIST: 'a part of the path is a file, not a folder',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file is larger than the system allows',
  EROFS: 'the file system is read-only',
};

/** Why a file operation failed, as a phrase. */
export function fileFault(error: unknown): string {
  return CAUSES[codeOf(error) ?? ''] ?? messageOf(error);
}

/** Reads and decodes a file that the user named. `label` opens the error message, as in `matcher: my.json`. */
export function readUserFile(path: string, label: string, maxBytes: number): string {
  try {
    if (statSync(path).size <= maxBytes) return decodeFile(readFileSync(path));
  } catch (error) {
    throw new InputError(`${label} cannot be read: ${fileFault(error)}. Check the path.`);
  }
  throw new InputError(`${label} is larger than the limit of ${maxBytes / MIB} MiB. Split it into smaller files.`);
}

/** An absolute folder and each one above it, nearest first. */
export function ancestorsOf(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...ancestorsOf(parent)];
}

/** The folder with its symlinks resolved, which is how a program that runs in it sees it. */
export function realFolder(folder: string): string {
  return existsSync(folder) ? realpathSync.native(folder) : folder;
}

/** For another program's file, such as git's or cargo's: that program reports one that cannot be read. */
export function textOrEmpty(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}
