import { expect, test } from '@jest/globals';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PROJECT } from '../../support/folders.js';

test('docs/tools.md is what "node scripts/tools-table.js" writes', () => {
  const fresh = execFileSync(process.execPath, [join(PROJECT, 'scripts', 'tools-table.js'), '--print'], {
    encoding: 'utf8',
  });
  expect(readFileSync(join(PROJECT, 'docs', 'tools.md'), 'utf8')).toBe(fresh);
});
