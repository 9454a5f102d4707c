import { expect, test } from '@jest/globals';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { globSync } from 'tinyglobby';
import { mayBeRead } from '../../src/cli/quiet-step.js';
import { PROJECT } from '../support/folders.js';
import { readOutput } from '../support/reading.js';

const RECORDED = globSync('**/*.{txt,log,out}', { cwd: join(PROJECT, '__tests__', 'fixtures'), absolute: true });

test('the lines of recorded output that count as quiet give no warning, no place and no count of tests', async () => {
  const read = [];
  let lineCount = 0;
  for (const file of RECORDED) {
    const lines = readFileSync(file, 'utf8')
      .split('\n')
      .filter((line) => line.trim() !== '' && !mayBeRead(line));
    if (lines.length === 0) continue;
    lineCount += lines.length;
    const project = join(dirname(file), 'project');
    const { findings, tests } = await readOutput(existsSync(project) ? project : dirname(file), lines.join('\n'));
    if (findings.some(({ level, path }) => level !== 'error' || path) || tests) read.push({ file, findings, tests });
  }
  expect([read, lineCount > 500]).toEqual([[], true]);
});

test.each(['hello', 'v24.1.0', 'added 312 packages in 4s', 'ok'])('%j is quiet', (line) => {
  expect(mayBeRead(`${line}\n`)).toBe(false);
});
