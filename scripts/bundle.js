// Bundles the action and the CLI into dist/, or into the folder given.
import ncc from '@vercel/ncc';
import { minifySync } from '@swc/core';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

const project = join(import.meta.dirname, '..');
const target = resolve(process.argv[2] ?? join(project, 'dist'));

/** lintpin uses none of these private modules of @actions/core. They would load a megabyte of code at every start. */
const UNUSED_MODULES = ['./oidc-utils.js', './platform.js', './summary.js'];
const USED_MODULES = ['./command.js', './file-command.js', './path-utils.js', './utils.js'];

/** The modules are replaced by name, so a release of @actions/core that renames or adds one needs a new look. */
function checkToolkitModules() {
  const source = readFileSync(new URL(import.meta.resolve('@actions/core')), 'utf8');
  const found = [...new Set(source.match(/(?<=from ')\.[^']+/g))].sort();
  const known = [...UNUSED_MODULES, ...USED_MODULES].sort();
  if (found.join() === known.join()) return;
  throw new Error(`@actions/core now imports ${found.join(', ')}. Update the two lists in scripts/bundle.js.`);
}

/** Less text parses sooner, and ASCII sooner still. Names stay, for stack traces. */
function minify(code) {
  const options = {
    module: false,
    compress: { keep_fnames: true, keep_classnames: true },
    mangle: { keep_fnames: true, keep_classnames: true },
    format: { asciiOnly: true },
  };
  return minifySync(code.replaceAll('import.meta.dirname', '__dirname'), options).code;
}

async function bundle(entry) {
  const { code, assets } = await ncc(join(project, 'src', entry, 'index.ts'), {
    externals: Object.fromEntries(UNUSED_MODULES.map((name) => [name, 'node:os'])),
    // CommonJS spares each start the ES module loader.
    esm: false,
    license: 'licenses.txt',
    assetBuilds: false,
    // Types are checked by `npm run lint`.
    transpileOnly: true,
    cache: false,
    quiet: true,
  });
  const files = Object.entries(assets).map(([name, { source }]) => [name, source]);
  return [['index.js', code], ['package.json', '{ "type": "commonjs" }\n'], ...files].map(([name, content]) => [
    join(target, entry, name),
    name.endsWith('.js') ? minify(String(content)) : content,
  ]);
}

checkToolkitModules();
const files = [...(await bundle('action')), ...(await bundle('cli'))];
// ncc never removes old chunks.
rmSync(target, { recursive: true, force: true });
for (const [file, content] of files) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content, { mode: file === join(target, 'cli', 'index.js') ? 0o755 : 0o644 });
}
