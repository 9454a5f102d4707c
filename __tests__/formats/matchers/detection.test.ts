// The catalogue against itself: with every matcher on the lookout, each tool's output gives only its own findings.
import { describe, expect, test } from '@jest/globals';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { FIXTURES, tempFolder } from '../../support/folders.js';
import { readOutput } from '../../support/reading.js';

const FOLDER = join(FIXTURES, 'matchers');
const TOOLS = readdirSync(FOLDER).filter((name) => existsSync(join(FOLDER, name, 'cases.json')));
const NEXT_TOOL = "next-tool.ts(1,5): error TS2322: Type 'string' is not assignable to type 'number'.";

const placeOf = ({ path, line }) => `${path ?? 'no file'}:${line ?? ''}`;

/** What `found` has beyond `known`, with each place counted as often as it occurs. */
function beyond(found, known) {
  const left = known.map(placeOf);
  return found
    .filter((finding) => {
      const at = left.indexOf(placeOf(finding));
      if (at >= 0) left.splice(at, 1);
      return at < 0;
    })
    .map((finding) => `${finding.tool} ${placeOf(finding)} ${finding.message}`);
}

describe.each(TOOLS)('%s', (name) => {
  const { cases } = JSON.parse(readFileSync(join(FOLDER, name, 'cases.json'), 'utf8'));

  test('gives nothing extra, and leaves the next tool its line', async () => {
    const root = tempFolder({ 'next-tool.ts': 'let size: number = "big";\n' });
    if (existsSync(join(FOLDER, name, 'project'))) cpSync(join(FOLDER, name, 'project'), root, { recursive: true });
    const faults = [];
    for (const { output, findings: known } of cases) {
      const text = readFileSync(join(FOLDER, name, output), 'utf8').replaceAll('${ROOT}', root.replaceAll('\\', '/'));
      const { findings } = await readOutput(root, `${text.replace(/\n?$/, '\n')}${NEXT_TOOL}\n`);
      const own = findings.filter(({ path }) => path !== 'next-tool.ts');
      faults.push(...beyond(own, known).map((extra) => `${output} gives ${extra}`));
      if (own.length === findings.length) faults.push(`${output} hides the next line`);
    }
    expect(faults).toEqual([]);
  });

  test('reads the same by name from a saved log, where other lines are passed over', async () => {
    const root = existsSync(join(FOLDER, name, 'project')) ? join(FOLDER, name, 'project') : tempFolder();
    const folder = tempFolder();
    cpSync(root, folder, { recursive: true });
    const text = cases.map(({ output }) => readFileSync(join(FOLDER, name, output), 'utf8')).join('\nnoise\nnoise\n');
    const read = async (isSaved) => {
      const { findings, tests } = await readOutput(folder, text.replaceAll('${ROOT}', folder), {
        inputs: { matcher: name },
        isSaved,
      });
      return { findings, tests };
    };
    expect(await read(true)).toEqual(await read(false));
  });
});

test.each(['a.c:1:1: warning: unused [-Wunused]', '[WARN] A.java:1:1: unused [Unused]'])(
  "a bare warning is not taken for Elixir's across %s",
  async (finding) => {
    const root = tempFolder({ 'a.c': '\n', 'A.java': '\n', 'lib/a.ex': '\n' });
    const log = `warning: the cache is old\n${finding}\n  lib/a.ex:1\n`;
    expect((await readOutput(root, log)).findings.map(placeOf)).toEqual([/\w\.\w+:1/.exec(finding)[0]]);
  },
);
