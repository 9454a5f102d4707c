import { expect, test } from '@jest/globals';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { VERSION } from '../src/common/version.js';
import { PROJECT } from './support/folders.js';

test('every generated file is fresh', () => {
  const script = join(PROJECT, 'scripts', 'generate.js');
  const { status, stderr } = spawnSync(process.execPath, [script, '--check'], { encoding: 'utf8' });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

test('the version is that of package.json', () => {
  expect(VERSION).toBe(JSON.parse(readFileSync(join(PROJECT, 'package.json'), 'utf8')).version);
});
