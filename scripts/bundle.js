// Bundles the action and the CLI into dist/, or into the folder given.
import ncc from '@vercel/ncc';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

const project = join(import.meta.dirname, '..');
const target = resolve(process.argv[2] ?? join(project, 'dist'));

async function bundle(entry) {
  const { code, assets } = await ncc(join(project, 'src', `${entry}.ts`), {
    // Only getIDToken needs this module of @actions/core, and it would bring a megabyte of HTTP client to every start.
    externals: { './oidc-utils.js': 'node:os' },
    license: 'licenses.txt',
    assetBuilds: false,
    // Types are checked by `npm run lint`.
    transpileOnly: true,
    cache: false,
    quiet: true,
  });
  const files = Object.entries(assets).map(([name, { source }]) => [name, source]);
  return [['index.js', code], ...files].map(([name, content]) => [join(target, entry, name), content]);
}

const files = [...(await bundle('action')), ...(await bundle('cli'))];
// ncc never removes old chunks.
rmSync(target, { recursive: true, force: true });
for (const [file, content] of files) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content, { mode: file === join(target, 'cli', 'index.js') ? 0o755 : 0o644 });
}
