import { describe, expect, test } from '@jest/globals';
import { chmodSync, cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { places, runAction } from '../../support/action.js';
import { FIXTURES, tempFolder, writeFiles } from '../../support/folders.js';
import { describeWith } from '../../support/tools.js';

const BOTH = ['packages/a/src/index.ts:2', 'packages/b/src/index.ts:1'];

/** The recorded workspace, with changes to the root's manifest and to those of the packages. */
function workspaceWith(ofRoot = {}, ofPackages = {}) {
  const workspace = tempFolder();
  cpSync(join(FIXTURES, 'wrappers', 'node'), workspace, { recursive: true });
  const change = (path, more) =>
    writeFiles(workspace, {
      [path]: JSON.stringify({ ...JSON.parse(readFileSync(join(workspace, path), 'utf8')), ...more }),
    });
  for (const name of ['a', 'b', 'ok']) change(`packages/${name}/package.json`, ofPackages);
  return change('package.json', ofRoot);
}

const run = (workspace, command, inputs = {}) => runAction({ workspace, inputs: { command, ...inputs } });
const placed = ({ annotations }) => places(annotations.filter(({ line }) => line)).sort();

describe('npm', () => {
  test("gives each workspace's file, though the banners and the findings are on different streams", async () => {
    expect(placed(await run(workspaceWith(), 'npm run lint --workspaces'))).toEqual(BOTH);
  });

  test('is followed in its order through packages whose banner has no name', async () => {
    const workspace = workspaceWith({ scripts: { lint: 'npm run lint --workspaces' } }, { version: undefined });
    expect(placed(await run(workspace, 'npm run lint'))).toEqual(BOTH);
  });

  test('with --silent gives a place only when one workspace runs', async () => {
    expect(placed(await run(workspaceWith(), 'npm run --silent lint -w billing'))).toEqual(BOTH.slice(1));
    const all = await run(workspaceWith(), 'npm run --silent lint --workspaces');
    expect([placed(all), all.outputs.total]).toEqual([[], '2']);
    expect(all.log).toContain('The path src/index.ts could be ');
  });

  test("is followed into the folder of --prefix, and into a script's own cd", async () => {
    const scripts = { lint: 'cd packages/b && node ../../lint.cjs' };
    const workspace = workspaceWith({ workspaces: undefined, scripts }, { version: undefined });
    expect(placed(await run(workspace, 'npm --prefix packages/a run lint\nnpm run lint'))).toEqual(BOTH);
  });

  test('passes with only ignored findings, unless a workspace failed without any', async () => {
    const inputs = { ignore: 'packages/**' };
    expect((await run(workspaceWith(), 'npm run lint --workspaces', inputs)).status).toBe(0);
    const crashed = await run(workspaceWith(), 'npm run crash --workspaces', inputs);
    expect([crashed.status, crashed.annotations[0].message]).toEqual([
      1,
      expect.stringContaining('"billing" failed with no finding of its own'),
    ]);
  });

  test("gives no place to a finding that may be the last workspace's or the next command's", async () => {
    const workspace = workspaceWith({}, { scripts: { build: 'node -e 0' } });
    const tsc = join(FIXTURES, '..', '..', 'node_modules', '.bin');
    writeFiles(workspace, { 'src/index.ts': 'const a: number = "";\n' });
    const result = await run(
      workspace,
      `npm run build --workspaces && PATH="${tsc}:$PATH" tsc --noEmit --lib es5 src/index.ts`,
    );
    expect([placed(result), result.outputs.total]).toEqual([[], '1']);
  });
});

test('the log shows each line with its prefix', async () => {
  const printed = [
    '@shop/a:lint: {',
    'billing:lint: src/index.ts:1:1: error: no',
    '@shop/a:lint: "a": 1 }',
    '09:15:02  done',
    '',
  ].join('\n');
  const result = await run(writeFiles(workspaceWith(), { 'saved.txt': printed }), 'cat saved.txt');
  expect([placed(result), result.log]).toEqual([BOTH.slice(1), expect.stringContaining(printed)]);
});

test("concurrently's labels lead to the folders of their commands", async () => {
  const printing = '#!/bin/sh\nprintf "[%s] src/index.ts:%s:1: error: no\\n" one 2 1 1\n';
  const workspace = writeFiles(workspaceWith(), { concurrently: printing });
  chmodSync(join(workspace, 'concurrently'), 0o755);
  const command = "./concurrently --names=one -c red 'cd packages/a && lint' 'cd packages/b; lint'";
  expect(placed(await run(workspace, command))).toEqual(BOTH);
});

const C_FILES = { 'a.c': 'int root;\n', 'lib/a.c': 'int a(void) {\n  return absent;\n}\n' };

describeWith('make --version')('make', () => {
  test('is followed into each folder, also behind a prefix', async () => {
    const makefiles = { Makefile: 'all:\n\t$(MAKE) -C lib\n', 'lib/Makefile': 'all:\n\tgcc -c a.c\n' };
    for (const command of ['make', 'make -s -C lib', "make 2>&1 | sed 's/^/[build] /'"]) {
      expect(placed(await run(tempFolder({ ...C_FILES, ...makefiles }), command))).toEqual(['lib/a.c:2']);
    }
  });
});

describeWith('ninja --version && cmake --version')('ninja', () => {
  test('under CMake gives the file', async () => {
    const lists = 'cmake_minimum_required(VERSION 3.13)\nproject(shop C)\nadd_library(shop lib/a.c)\n';
    const workspace = tempFolder({ ...C_FILES, 'CMakeLists.txt': lists });
    expect(placed(await run(workspace, 'cmake -G Ninja -B build\ncmake --build build'))).toEqual(['lib/a.c:2']);
  });

  test('starts paths from its own folder', async () => {
    const rules = 'rule cc\n  command = gcc -c $in -o $out\nbuild a.o: cc ../a.c\n';
    const workspace = tempFolder({ ...C_FILES, 'lib/build/build.ninja': rules });
    expect(placed(await run(workspace, 'ninja -C lib/build'))).toEqual(['lib/a.c:2']);
  });
});
