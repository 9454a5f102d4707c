// Module hooks that let a script import the TypeScript in src/.
import { transform } from '@swc/core';
import { readFile } from 'node:fs/promises';

const SOURCE = new URL('../src/', import.meta.url).href;

/** The source imports its own files by the `.js` names that they would have once compiled. */
export function resolve(specifier, context, next) {
  const isSource = specifier.startsWith('.') && new URL(specifier, context.parentURL).href.startsWith(SOURCE);
  return next(isSource ? specifier.replace(/\.js$/, '.ts') : specifier, context);
}

export async function load(url, context, next) {
  if (!url.startsWith(SOURCE)) return next(url, context);
  const options = { jsc: { parser: { syntax: 'typescript' }, target: 'es2022' } };
  const { code } = await transform(await readFile(new URL(url), 'utf8'), options);
  return { format: 'module', source: code, shortCircuit: true };
}
