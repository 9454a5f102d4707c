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

/** A `file:` URL or one of Windows' `\\?\` names as an ordinary path. */
export function withoutScheme(printed: string, system: PlatformPath = path): string {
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

/** The part of a printed path below a printed folder. Either may be written as on Windows, where case does not count. */
export function pathBelow(folder: string, printed: string): string | undefined {
  const tidy = (name: string) => path.posix.normalize(name.replaceAll('\\', '/')).replace(/^\/(?=[A-Z]:)/i, '');
  const [prefix, name] = [tidy(`${withoutScheme(folder)}/`), tidy(printed)];
  const start = name.slice(0, prefix.length);
  const isBelow = /^[A-Z]:/i.test(prefix) ? start.toLowerCase() === prefix.toLowerCase() : start === prefix;
  return isBelow ? name.slice(prefix.length) : undefined;
}

/** `file` relative to `root` with `/`, or undefined when it lies outside. */
export function pathInside(root: string, file: string, system: PlatformPath = path): string | undefined {
  const parts = system.relative(root, file).split(system.sep);
  return parts[0] === '..' || system.isAbsolute(parts.join(system.sep)) ? undefined : parts.join('/');
}
