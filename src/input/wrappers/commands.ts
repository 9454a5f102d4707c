// What a command's words say about the folders of its output, where the wrapper prints nothing about them.
import { basename, resolve } from 'node:path';
import type { Manifests, Package } from './manifests.js';

/** One program of a command, or of the package scripts that the command calls. */
export interface Call {
  words: readonly string[];
  /** Absolute. */
  folder: string;
}

/** These announce a folder on stdout, while their tools may report on stderr. */
const ANNOUNCES_ON_STDOUT =
  /^(?:g?make|gradlew?|nx|lerna|yarn workspaces|npm(?= .*--?(?:w|ws|workspaces?)\b)|pnpm(?= (?:.* )?(?:-r|--recursive|-F|--filter)\b))(?: |$)/;
/** These go from package to package, and may never say so. */
const MAY_BE_SILENT =
  /^(?:yarn workspaces? |lerna exec |pnpm (?=(?:.* )?(?:-r|--recursive|-F|--filter)\b)(?:.* )?(?:exec|-s|--silent)\b|npm (?=.*--?(?:w|ws|workspaces?)\b)(?:.* )?(?:exec|x|-s|--silent)\b)/;
const LAUNCHER = /^(?:npx|bunx|(?:pnpm|yarn|npm)(?: exec| dlx)?) (?:-\S+ )*(?=(?:nx|lerna) )/;

function textOf({ words: [program = '', ...args] }: Call): string {
  return [basename(program).replace(/\.(?:cmd|exe|bat|c?js)$/, ''), ...args].join(' ').replace(LAUNCHER, '');
}

/** Whether the order between stdout and stderr decides the folder of a line. */
export function needsOneStream(calls: readonly Call[]): boolean {
  return calls.some((call) => ANNOUNCES_ON_STDOUT.test(textOf(call)));
}

/** The folder that all output comes from, if the command moves there unannounced. Null if it may be any package's. */
export function silentFolder(calls: readonly Call[], manifests: Manifests): string | null | undefined {
  const [first] = calls;
  if (first && calls.length === 1) {
    const text = textOf(first);
    if (text.startsWith('cmake --build ')) return resolve(first.folder, first.words[2] ?? '');
    const workspace = /^yarn workspace (\S+)/.exec(text)?.[1];
    const [only, ...others] =
      workspace === undefined
        ? npmWorkspaces(first, manifests)
        : [manifests.nodePackage(workspace, first.folder, false)];
    if (only && others.length === 0) return only.folder;
  }
  return calls.some((call) => MAY_BE_SILENT.test(textOf(call))) ? null : undefined;
}

/** The packages that a call of npm goes through, in its order. */
export function npmWorkspaces(call: Call, manifests: Manifests): Package[] {
  const [own = ''] = textOf(call).split(' -- ');
  if (!own.startsWith('npm ')) return [];
  const filters = [...own.matchAll(/ (?:-w|--workspace)[ =](\S+)/g)].map(([, filter = '']) => filter);
  if (filters.length === 0 && !/ (?:--workspaces|--?ws)\b/.test(own)) return [];
  const members = manifests
    .nodePackages(call.folder)
    .filter(({ folder, scripts }) => scripts && folder !== call.folder);
  if (filters.length === 0) return members;
  const matches = (filter: string, { name, folder }: Package) =>
    name === filter || [folder, resolve(folder, '..')].includes(resolve(call.folder, filter));
  return [...new Set(filters.flatMap((filter) => members.filter((member) => matches(filter, member))))];
}
