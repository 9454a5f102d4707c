import { spawnSync } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { ancestorsOf } from '../../common/files.js';

const QUERY_MILLISECONDS = 20_000;

/** The folders at or above `folder` that hold a Cargo.toml, nearest first. */
export function manifestFolders(folder: string): string[] {
  return ancestorsOf(folder).filter((ancestor) => existsSync(join(ancestor, 'Cargo.toml')));
}

/**
 * The folders that rustc's paths may be relative to when cargo runs in `cwd`: the workspace's root, once that is known.
 * Readers ask in the middle of a line, so this blocks; it starts cargo only when several manifests could be the root.
 */
export function findCargoRoot(
  cwd: string,
  env: Record<string, string>,
  command?: { cargo: readonly string[]; manifestPath?: string },
): string[] {
  const manifest = command?.manifestPath === undefined ? undefined : resolve(realFolder(cwd), command.manifestPath);
  const start = manifest === undefined ? realFolder(cwd) : dirname(manifest);
  const candidates = manifestFolders(start);
  if (candidates.length < 2) return [candidates[0] ?? start];
  const [program = 'cargo', ...toolchain] = command?.cargo ?? [];
  const args = [...toolchain, 'locate-project', '--workspace', '--message-format', 'plain'];
  if (manifest !== undefined) args.push('--manifest-path', manifest);
  const { status, stdout } = spawnSync(program, args, { cwd, env, encoding: 'utf8', timeout: QUERY_MILLISECONDS });
  const root = status === 0 ? stdout.trim() : '';
  return root.endsWith('Cargo.toml') ? [dirname(root)] : candidates;
}

/** Cargo looks upwards from the folder that a symlink leads to. */
export function realFolder(folder: string): string {
  return existsSync(folder) ? realpathSync.native(folder) : folder;
}
