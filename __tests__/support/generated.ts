import { expect } from '@jest/globals';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { PROJECT } from './folders.js';

/** Holds a file to what `render` makes of its present text. `npm run generate` writes that instead. */
export async function expectGenerated(path, render) {
  const filepath = join(PROJECT, path);
  const present = existsSync(filepath) ? readFileSync(filepath, 'utf8') : '';
  const wanted = await format(render(present), { ...(await resolveConfig(filepath)), filepath });
  if (process.env.npm_lifecycle_event === 'generate') writeFileSync(filepath, wanted);
  else expect(present).toBe(wanted);
}
