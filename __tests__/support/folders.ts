import { afterAll } from '@jest/globals';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

export const PROJECT = join(import.meta.dirname, '..', '..');
export const FIXTURES = join(PROJECT, '__tests__', 'fixtures');

const made = [];
afterAll(() => {
  for (const folder of made) rmSync(folder, { recursive: true, force: true });
});

/** Writes `{ 'src/lib.rs': text }` under `folder`. */
export function writeFiles(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** A new folder holding `files`, removed when the test file ends. */
export function tempFolder(files = {}) {
  const folder = realpathSync.native(mkdtempSync(join(tmpdir(), 'lintpin-test-')));
  made.push(folder);
  return writeFiles(folder, files);
}
