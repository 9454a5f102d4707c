import path, { type PlatformPath } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Where hosted runners and their containers keep the workspace. Saved logs and reports name files under these. */
const RUNNER_WORKSPACE =
  /^(?:(?:\/(?:home|Users)\/runner\/work|\/__w|\/?[A-Z]:\/a)\/([^/]+)\/\1|\/github\/workspace)\//i;

/** The absolute names that a printed path may stand for, likeliest first. `..` stays, as it may follow a symlink. */
export function candidatePaths(printed: string, bases: readonly string[], system: PlatformPath = path): string[] {
  const name = withoutScheme(printed, system);
  // On POSIX a backslash can be part of a name, so the Windows reading comes second.
  const spellings = system.sep === '/' && name.includes('\\') ? [name, name.replaceAll('\\', '/')] : [name];
  return spellings.flatMap((spelling) =>
    system.isAbsolute(spelling) ? [spelling] : bases.map((base) => base + system.sep + spelling),
  );
}

function withoutScheme(printed: string, system: PlatformPath): string {
  if (printed.startsWith('\\\\?\\')) return printed.slice(4).replace(/^UNC\\/, '\\\\');
  if (!printed.startsWith('file:/')) return printed;
  try {
    return fileURLToPath(printed, { windows: system.sep === '\\' });
  } catch {
    return printed;
  }
}

/** The part of a path that lies inside another runner's workspace. */
export function pathOnRunner(printed: string): string | undefined {
  const name = withoutScheme(printed, path.posix).replaceAll('\\', '/');
  const workspace = RUNNER_WORKSPACE.exec(name);
  return workspace ? name.slice(workspace[0].length) : undefined;
}

/** `file` relative to `root` with `/`, or undefined when it lies outside. */
export function pathInside(root: string, file: string, system: PlatformPath = path): string | undefined {
  const parts = system.relative(root, file).split(system.sep);
  return parts[0] === '..' || system.isAbsolute(parts.join(system.sep)) ? undefined : parts.join('/');
}
