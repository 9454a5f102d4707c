// What a command's words say about the folders of its output, where the wrapper prints nothing about them.
import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import type { Manifests, Package } from './manifests.js';

/** One program of a command, or of the package scripts that the command calls. */
export interface Call {
  words: readonly string[];
  /** Absolute. */
  folder: string;
}

const NPM_WORKSPACES = String.raw`npm(?= (?:.* )?--?(?:w|ws|workspaces?)\b)`;
const PNPM_WORKSPACES = String.raw`pnpm(?= (?:.* )?(?:-r|--recursive|-F|--filter)\b)`;
const startsWithAny = (...starts: string[]) => new RegExp(`^(?:${starts.join('|')})(?: |$)`);

/** These announce a folder on stdout, while their tools may report on stderr. */
const ANNOUNCES_ON_STDOUT = startsWithAny(
  'g?make',
  'gradlew?',
  'nx',
  'lerna',
  'yarn workspaces',
  NPM_WORKSPACES,
  PNPM_WORKSPACES,
);
/** These go from package to package, and may never say so. */
const MAY_BE_SILENT = startsWithAny(
  'yarn workspaces?',
  'lerna exec',
  `(?:${NPM_WORKSPACES}|${PNPM_WORKSPACES})(?: .*)? (?:exec|x|-s|--silent)`,
  '(?:mvnw?|gradlew?)(?: .*)? (?:-q|--quiet)',
);
/** These run in the folder that they name. */
const CHANGES_FOLDER =
  /^(?:cmake --build |g?make (?:.* )?(?:-C ?|--directory[= ])|gradlew? (?:.* )?(?:-p |--project-dir[= ]))(\S+)/;
const LAUNCHER = /^(?:npx|bunx|(?:pnpm|yarn|npm)(?: exec| dlx)?) (?:-\S+ )*(?=(?:nx|lerna) )/;
const CONCURRENTLY_VALUED =
  /^(?:-[ncpmslt]|--(?:names|prefix(?:-colors|-length)?|max-processes|success|hide|restart-\w+))$/;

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
    const named = CHANGES_FOLDER.exec(text)?.[1];
    if (named !== undefined && existsSync(resolve(first.folder, named))) return resolve(first.folder, named);
    const workspace = /^yarn workspace (\S+)/.exec(text)?.[1];
    const [only, ...others] =
      workspace === undefined
        ? npmWorkspaces(first, manifests)
        : [manifests.nodePackage(workspace, first.folder, false)];
    if (only && others.length === 0) return only.folder;
  }
  return calls.some((call) => MAY_BE_SILENT.test(textOf(call))) ? null : undefined;
}

/** The folder behind each label of concurrently whose command starts with `cd`. */
export function labelFolders(calls: readonly Call[]): Map<string, string> {
  const folders = new Map<string, string>();
  for (const { words, folder } of calls) {
    const at = words.findIndex((word) => basename(word) === 'concurrently');
    const args = at < 0 ? [] : words.slice(at + 1).flatMap((word) => word.replace(/^(--[\w-]+)=/, '$1\0').split('\0'));
    const names = args.find((_, index) => /^(?:-n|--names)$/.test(args[index - 1] ?? ''))?.split(',');
    const commands = args.filter(
      (word, index) => !word.startsWith('-') && !CONCURRENTLY_VALUED.test(args[index - 1] ?? ''),
    );
    for (const [index, command] of commands.entries()) {
      const entered = /^cd +([\w./@-]+) *(?:&&|;)/.exec(command)?.[1];
      if (entered !== undefined) folders.set(names?.[index] ?? String(index), resolve(folder, entered));
    }
  }
  return folders;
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
