import { existsSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { ancestorsOf } from '../common/files.js';
import { FILE_SETTINGS } from '../outputs/registry.js';
import { SETTINGS } from '../settings/declaration.js';
import type { Given } from '../settings/parse.js';
import { CONFIG_NAME } from '../settings/plan.js';

const PATH_FLAGS = ['working-directory', 'baseline', ...FILE_SETTINGS] as const;

/**
 * The workspace for a user who is in `here`: that folder, unless nothing there says what to run and a lintpin.toml
 * above it in the repository does. The flags are then rewritten, so that their paths still lead from `here`.
 */
export function findWorkspace(given: Given, here: string): { workspace: string; given: Given } {
  const workspace = configFolderAbove(given, here);
  if (workspace === undefined) return { workspace: here, given };

  const prefix = relative(workspace, here).replaceAll(sep, '/');
  const moved = { ...given };
  for (const name of PATH_FLAGS) {
    const path = given[name]?.trim();
    if (path) moved[name] = relative(workspace, resolve(here, path)) || '.';
  }
  const moveEach = (name: 'ignore' | 'matcher', move: (item: string) => string) => {
    if (given[name] !== undefined) moved[name] = SETTINGS[name].type.parse(given[name]).map(move).join('\n');
  };
  moveEach('matcher', (name) => (/[./\\]/.test(name) ? resolve(here, name) : name));
  moveEach('ignore', (glob) => moveGlob(glob, prefix));
  return { workspace, given: moved };
}

function configFolderAbove(given: Given, here: string): string | undefined {
  if (given.command ?? given.run ?? given['input-file'] ?? given.config) return undefined;
  const has = (name: string) => (folder: string) => existsSync(join(folder, name));
  const near = [here, resolve(here, given['working-directory'] ?? '.')];
  if (near.some(has(CONFIG_NAME)) || near.some(has('Cargo.toml'))) return undefined;
  // The file is executable, so one outside the repository is never picked up.
  const above = ancestorsOf(here);
  return above.slice(0, above.findIndex(has('.git')) + 1).find(has(CONFIG_NAME));
}

function moveGlob(glob: string, prefix: string): string {
  const negation = glob.startsWith('!') ? '!' : '';
  const parts = prefix.split('/').map((part) => part.replace(/[()[{*?]/g, '[$&]'));
  for (const part of glob.slice(negation.length).split('/')) {
    if (part === '..') parts.pop();
    else if (part !== '.' && part !== '') parts.push(part);
  }
  return negation + (parts.join('/') || '.');
}
