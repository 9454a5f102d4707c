import { describe, expect, test } from '@jest/globals';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { judgeFailure } from '../../../src/select/forgiveness.js';
import { places } from '../../support/action.js';
import { FIXTURES, tempFolder } from '../../support/folders.js';
import { readOutput } from '../../support/reading.js';

// record.sh in this folder runs the real tools. The root of each project has namesakes of its packages' files.
const FOLDER = join(FIXTURES, 'wrappers');
const CASES = JSON.parse(readFileSync(join(FOLDER, 'cases.json'), 'utf8'));

describe.each(CASES)('$command', ({ output, project, command, places: expected, doubt }) => {
  async function read(change = (text) => text) {
    const root = tempFolder();
    cpSync(join(FOLDER, project), root, { recursive: true });
    const text = readFileSync(join(FOLDER, 'outputs', output), 'utf8').replaceAll('${ROOT}', root);
    return { root, execution: await readOutput(root, change(text)) };
  }
  const placesOf = ({ findings }) => places(findings).sort();

  test("gives each package's own file", async () => {
    expect(placesOf((await read()).execution)).toEqual(expected);
  });

  test.each([
    ['a timestamp', '[2026-01-02T09:15:02.123Z] '],
    ['a container and a timestamp', 'ci-1  | 2026-01-02T09:15:02.123456789Z '],
    ['docker build', '#8 1.234 '],
  ])('gives the same behind %s', async (_, prefix) => {
    const { execution } = await read((text) => text.replace(/^/gm, prefix));
    expect(placesOf(execution)).toEqual(expected);
  });

  test(doubt ? `is not explained by its findings: ${doubt}` : 'is explained by its findings', async () => {
    const { root, execution } = await read();
    const judged = judgeFailure({ ...execution, script: command, folder: root, exitCode: 1 }, [], root);
    expect(judged.doubt).toEqual(doubt && expect.stringContaining(doubt));
  });
});
