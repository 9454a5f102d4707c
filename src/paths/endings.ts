import { posix, win32 } from 'node:path';

/** Where systems and toolchains keep their files. Containers put projects in /usr/src and /opt, so those are not here. */
const SYSTEM_FOLDER = new RegExp(
  [
    '^/(?:lib(?:32|64)?|etc|bin|sbin|snap|nix/store|rustc|rust/deps|System|Library|Applications)/',
    '^/usr/(?:local/|[^/]+-[^/]+/)?(?:include|lib(?:32|64|exec)?|share|bin|go|cargo|rustup|bundle|Cellar)/',
    '^/usr/src/(?:linux|kernels|debug|googletest)',
    '^/opt/(?:hostedtoolcache|homebrew|conda|rh|rustup|cargo)/',
    '^/__t/',
    '^/?[A-Z]:/(?:Program Files[^/]*|ProgramData|Windows|hostedtoolcache|msys64|mingw\\d*)/',
    '^library/(?:std|core|alloc|test|proc_macro)/src/',
  ].join('|'),
  'i',
);
/** Where package managers and version managers keep other people's code, at any depth. */
const DEPENDENCY_FOLDER = new RegExp(
  `(?:^|/)(?:${[
    'node_modules|bower_components|\\.pnpm|\\.yarn|\\.npm|\\.nvm|\\.bun|\\.deno',
    '(?:site|dist)-packages|lib/python\\d[\\d.]*|\\.?venv|\\.tox|\\.nox|\\.pyenv|typeshed(?:-fallback)?',
    '\\.?cargo/(?:registry|git)|registry/src|\\.rustup|rustlib|pkg/mod|[^/]+@v\\d+\\.\\d[^/]*',
    // A crate's own folder, which is all that is left when its path was remapped or trimmed.
    '[\\w-]+-\\d+\\.\\d+\\.\\d+[^/]*(?=/.*\\.rs$)',
    '\\.m2|\\.gradle|\\.ivy2|\\.sdkman|\\.nuget|\\.pub-cache|\\.gem|gems/[^/]+-\\d[^/]*|\\.rbenv|\\.stack|\\.cabal',
    '\\.conan2?|vcpkg(?:_installed)?|_deps|\\.build/checkouts|Pods|[^/]+\\.(?:jar|sdk)!?|\\.terraform|\\.cache',
  ].join('|')})/`,
);
/** Projects track folders with these names too, so they rule a path out only when the repository's file lacks them. */
const COPIED_CODE_FOLDER = /^(?:vendor|third[_-]?party|external|deps|target|generated)$/i;
/** A file directly in a folder where containers usually mount a project. */
const PROJECT_TOP =
  /^(?:\/?[A-Z]:)?\/(?:(?!tmp\/)[^/]+|.*\/(?:app|code|project|repo|work(?:dir|space))|var\/(?:task|www\/html)|workspaces\/[^/]+)\/[^/]+$/i;
const URL_SCHEME = /^[a-z][\w+.-]+:/i;

/**
 * The files that a path from another machine or folder may stand for: those that share the longest ending with it.
 * `named` lists the repository's files of a name.
 */
export function filesWithLongestEnding(printed: string, named: (name: string) => string[]): string[] {
  const path = posix.normalize(printed.replaceAll('\\', '/'));
  if (URL_SCHEME.test(path) || SYSTEM_FOLDER.test(path) || DEPENDENCY_FOLDER.test(path)) return [];
  const parts = path.split('/').filter((part) => part !== '' && part !== '..');
  const name = parts.at(-1);
  // A bare word is more often prose than a file.
  if (name === undefined || (parts.length === 1 && !/\.[a-z]\w*$/i.test(name))) return [];

  const ignoresCase = printed.includes('\\') || /^\/?[A-Z]:/i.test(path);
  const namesakes = named(name).map((file) => ({ file, shared: sharedEnding(parts, file.split('/'), ignoresCase) }));
  const longest = namesakes.reduce((most, { shared }) => Math.max(most, shared), 0);
  if (longest === 0 || parts.slice(0, -longest).some((part) => COPIED_CODE_FOLDER.test(part))) return [];

  const files = namesakes.filter(({ shared }) => shared === longest).map(({ file }) => file);
  const isWholeFile = (file: string) => file.split('/').length === longest;
  // An absolute path starts with folders of the other machine. A name alone is enough only at the top of a project.
  if (win32.isAbsolute(path)) return longest > 1 || (files.some(isWholeFile) && PROJECT_TOP.test(path)) ? files : [];
  // A relative path starts inside the repository or just above it, so one of the two paths must end with the other.
  return longest === parts.length || (longest > 1 && files.some(isWholeFile)) ? files : [];
}

/** How many of their last parts two paths have in common. */
function sharedEnding(a: readonly string[], b: readonly string[], ignoresCase: boolean): number {
  const isSame = (x = '', y = '') => (ignoresCase ? x.toLowerCase() === y.toLowerCase() : x === y);
  let count = 0;
  while (count < Math.min(a.length, b.length) && isSame(a.at(-1 - count), b.at(-1 - count))) count++;
  return count;
}
