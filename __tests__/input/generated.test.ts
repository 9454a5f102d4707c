import { test } from '@jest/globals';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import loadWabt from 'wabt';
import { PROJECT } from '../support/folders.js';
import { expectGenerated } from '../support/generated.js';

test('sieve-binary.ts is what "npm run generate" assembles from sieve.wat', async () => {
  const source = readFileSync(join(PROJECT, 'src/input/line-starts/sieve.wat'), 'utf8');
  const { buffer } = (await loadWabt()).parseWat('sieve.wat', source).toBinary({});
  await expectGenerated(
    'src/input/line-starts/sieve-binary.ts',
    () => `// Assembled from sieve.wat by \`npm run generate\`.
export const SIEVE_BASE64 = '${Buffer.from(buffer).toString('base64')}';`,
  );
});
