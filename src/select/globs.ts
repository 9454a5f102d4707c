import { realpathSync } from 'node:fs';
import { join, relative, sep } from 'node:path';

export type PathTest = (path: string) => boolean;

/**
 * Tests repository paths against globs, which are written from the workspace or from the repository's root. A folder's
 * name covers all that is in it, and a later `!glob` takes files back out.
 */
export async function compileGlobs(globs: readonly string[], root: string, workspace: string): Promise<PathTest> {
  if (globs.length === 0) return () => false;
  const { default: picomatch } = await import('picomatch');
  const rules = globs.map((written) => {
    const slashed = process.platform === 'win32' ? written.replaceAll('\\', '/') : written;
    const glob = slashed.replace(/^!?(?:\.?\/)*|\/+$/g, '').replace(/^\.?$/, '**');
    return { includes: !written.startsWith('!'), matches: picomatch([glob, `${glob}/**`], { dot: true }) };
  });
  const byDefault = rules.every(({ includes }) => !includes);
  const base = realpathSync.native(workspace);
  const known = new Map<string, boolean>();
  return (path) => {
    let result = known.get(path);
    if (result === undefined) {
      const names = [path, relative(base, join(root, path)).replaceAll(sep, '/')];
      result = rules.findLast(({ matches }) => names.some((name) => matches(name)))?.includes ?? byDefault;
      known.set(path, result);
    }
    return result;
  };
}
