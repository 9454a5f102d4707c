// Renews every generated file, or those of the generators named. With --check it writes nothing, and fails if one is stale.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { register } from 'node:module';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { PROJECT } from './generated/text.js';

/** Each module in generated/ maps paths to functions, which make a file's text from its present text. */
const GENERATORS = ['formats', 'matchers', 'settings'];

register('./typescript-hooks.js', import.meta.url);
const onlyChecks = process.argv.includes('--check');
const named = process.argv.slice(2).filter((argument) => !argument.startsWith('--'));

for (const name of named.length > 0 ? named : GENERATORS) {
  const { default: files } = await import(`./generated/${name}.js`);
  for (const [path, render] of Object.entries(files)) {
    const filepath = join(PROJECT, path);
    const present = existsSync(filepath) ? readFileSync(filepath, 'utf8') : '';
    const fresh = await format(await render(present), { ...(await resolveConfig(filepath)), filepath });
    if (fresh === present) continue;
    if (onlyChecks) {
      console.error(`${path} is stale. Run "npm run generate".`);
      process.exitCode = 1;
    } else {
      writeFileSync(filepath, fresh);
      console.log(`Wrote ${path}`);
    }
  }
}
