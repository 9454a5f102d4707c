// Finds the folders of a workspace's packages in its own manifests. Nothing is read until a line names a package.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { cached } from '../../common/cache.js';
import { field } from '../../common/data.js';
import { withoutBom } from '../../common/decode.js';
import { ancestorsOf, MIB } from '../../common/files.js';
import type { Repository } from '../../model/repository.js';

const MAX_MANIFEST_BYTES = 4 * MIB;
const MAX_GLOB_DEPTH = 8;
const SKIPPED_FOLDER = /^(?:\.|node_modules$|bower_components$)/;

export interface Package {
  name: string;
  /** Absolute. */
  folder: string;
  /** Those of a package.json. */
  scripts?: Readonly<Record<string, unknown>>;
  hasVersion?: boolean;
}

export function scriptOf(found: Package | undefined, name = ''): string | undefined {
  const script = found?.scripts && Object.hasOwn(found.scripts, name) ? found.scripts[name] : undefined;
  return typeof script === 'string' ? script : undefined;
}

/** The command that ran a task, for the verdict to look into, if the task is a script of its package. */
export function runScript(found: Package | undefined, task: string | undefined): string | undefined {
  return scriptOf(found, task) === undefined ? undefined : `npm run '${task ?? ''}'`;
}

/** Each `from` is the folder that the wrapper runs in. It defaults to the command's. */
export class Manifests {
  private readonly packages = new Map<string, Package | undefined>();
  private readonly members = new Map<string, Package[]>();

  /** `folders` are those that the command runs programs in. */
  constructor(
    private readonly repository: Repository,
    private readonly directory: string,
    private readonly folders: readonly string[],
  ) {}

  /** The package whose package.json is in this folder. */
  nodePackageAt(folder = this.directory): Package | undefined {
    return cached(this.packages, folder, () => nodePackage(folder));
  }

  /** The packages of the workspaces around a folder and around the command's, in the order in which npm runs them. */
  nodePackages(from = this.directory): Package[] {
    return this.around('node', from, (root) => {
      const globs = workspaceGlobs(root);
      const excluded = globs.filter((glob) => glob.startsWith('!')).flatMap((glob) => expand(root, glob.slice(1)));
      const folders = globs.filter((glob) => !glob.startsWith('!')).flatMap((glob) => expand(root, glob));
      const members = [...new Set(folders), root].filter((folder) => !excluded.includes(folder));
      const projects = existsSync(join(root, 'nx.json')) ? expand(root, '**').flatMap(nxProject) : [];
      return [...members.flatMap((folder) => this.nodePackageAt(folder) ?? []), ...projects];
    });
  }

  /** With `searches`, a package that no workspace lists is looked for among all tracked manifests. */
  nodePackage(name: string, from: string | undefined, searches: boolean): Package | undefined {
    const packages = this.nodePackages(from);
    // turbo calls the root package "//".
    if (name === '//')
      return packages.find(({ folder }) => existsSync(join(folder, 'turbo.json')) && workspaceGlobs(folder).length > 0);
    return (
      packages.find((one) => one.name === name) ??
      (searches ? this.search('package.json', name, nodePackage) : undefined)
    );
  }

  /** pnpm names a package by its folder, or by the end of a long one. */
  pnpmPackage(printed: string, from = this.directory): Package | undefined {
    const isCut = printed.startsWith('...');
    const own = isCut ? undefined : this.nodePackageAt(join(from, printed));
    if (own || (!isCut && !printed.includes('/'))) return own;
    const ending = (isCut ? printed.slice('...'.length) : `/${printed}`).replaceAll('/', sep);
    const [only, ...others] = this.nodePackages(from).filter(({ folder }) => folder.endsWith(ending));
    return others.length === 0 ? only : undefined;
  }

  mavenModule(name: string, from = this.directory): Package | undefined {
    const modules = this.around('maven', from, (root) => mavenModules(root, new Set()));
    const found = modules.find((one) => one.name === name) ?? this.search('pom.xml', name, mavenModule);
    // A module's folder usually has its name, which helps where a property stands for the artifactId.
    return found ?? (existsSync(join(from, name)) ? { name, folder: join(from, name) } : undefined);
  }

  /** `path` is as in `:apps:web`. It names the folder too, unless the settings move the project. */
  gradleProject(path: string, from = this.directory): Package | undefined {
    const projects = [...this.around('gradle', from, gradleProjects), { name: '', folder: from }];
    for (const names = path.split(':'), rest = []; names.length > 0; rest.unshift(names.pop() ?? '')) {
      const outer = projects.find(({ name }) => name === names.join(':'));
      const folder = outer && join(outer.folder, ...rest);
      if (folder !== undefined && existsSync(folder)) return { name: path, folder };
    }
    return undefined;
  }

  /** What `read` gives for each folder from these up to the repository's root, nearest first. */
  private around(kind: string, from: string, read: (root: string) => Package[]): Package[] {
    return cached(this.members, `${kind}\0${from}`, () => {
      const roots = new Set(
        [from, this.directory, ...this.folders].flatMap(ancestorsOf).filter((folder) => this.isInside(folder)),
      );
      return [...roots].flatMap((root) => cached(this.members, `${kind}\0\0${root}`, () => read(root)));
    });
  }

  private search(file: string, name: string, read: (folder: string) => Package | undefined): Package | undefined {
    const all = cached(this.members, file, () =>
      this.repository.filesNamed(file).flatMap((path) => read(join(this.repository.root, dirname(path))) ?? []),
    );
    const named = all.filter((one) => one.name === name);
    return named.length === 1 ? named[0] : undefined;
  }

  private isInside(folder: string): boolean {
    const path = relative(this.repository.root, folder);
    return path.split(sep)[0] !== '..' && !isAbsolute(path);
  }
}

/** Empty for a file that is missing or unreadable. Its wrapper could not have read it either. */
function textOf(folder: string, name: string): string {
  try {
    const stats = statSync(join(folder, name), { throwIfNoEntry: false });
    return stats?.isFile() && stats.size <= MAX_MANIFEST_BYTES
      ? withoutBom(readFileSync(join(folder, name), 'utf8'))
      : '';
  } catch {
    return '';
  }
}

function jsonOf(folder: string, name: string): unknown {
  const text = textOf(folder, name);
  try {
    return text === '' ? undefined : JSON.parse(text);
  } catch {
    return undefined;
  }
}

function nodePackage(folder: string): Package | undefined {
  const manifest = jsonOf(folder, 'package.json');
  if (manifest === undefined) return undefined;
  const [name, scripts] = [field(manifest, 'name'), field(manifest, 'scripts')];
  return {
    name: typeof name === 'string' ? name : '',
    folder,
    scripts: typeof scripts === 'object' ? { ...scripts } : {},
    hasVersion: Boolean(name) && Boolean(field(manifest, 'version')),
  };
}

function nxProject(folder: string): Package[] {
  const name = field(jsonOf(folder, 'project.json'), 'name') ?? field(jsonOf(folder, 'package.json'), 'nx', 'name');
  return typeof name === 'string' ? [{ name, folder }] : [];
}

function workspaceGlobs(root: string): string[] {
  const workspaces = field(jsonOf(root, 'package.json'), 'workspaces');
  const lists = [workspaces, field(workspaces, 'packages'), field(jsonOf(root, 'lerna.json'), 'packages')];
  const yaml = textOf(root, 'pnpm-workspace.yaml').replace(/(?:^|[ \t])#.*/gm, '');
  const pnpmList = /^packages:\s*(\[[^\]]*\]|(?:-.*\s*)*)/m.exec(yaml)?.[1] ?? '';
  const ofPnpm = (pnpmList.match(/(?:\{[^{}]*\}|[^\s,'"[\]])+/g) ?? []).filter((word) => word !== '-');
  return [...lists.flatMap((list) => (Array.isArray(list) ? (list as unknown[]) : [])), ...ofPnpm].filter(
    (glob) => typeof glob === 'string',
  );
}

/** The folders that a glob names. A glob library would have to be loaded, and a reader cannot wait for that. */
function expand(root: string, glob: string): string[] {
  let folders = [root];
  for (const segment of glob.split('/').filter(Boolean)) {
    if (segment === '**') {
      folders = folders.flatMap((folder) => descendantsOf(folder, MAX_GLOB_DEPTH));
    } else if (/[*?{]/.test(segment)) {
      const source = segment.replace(/\{[^{}]*\}|\W/g, (part) => {
        if (part.length > 1)
          return `(?:${part
            .slice(1, -1)
            .replace(/[^\w,]/g, '\\$&')
            .replaceAll(',', '|')})`;
        return part === '*' ? '.*' : part === '?' ? '.' : `\\${part}`;
      });
      const pattern = new RegExp(`^${source}$`);
      folders = folders.flatMap((folder) =>
        childrenOf(folder).flatMap((name) => (pattern.test(name) ? join(folder, name) : [])),
      );
    } else {
      folders = folders.map((folder) => join(folder, segment));
    }
  }
  return folders.sort((a, b) => a.localeCompare(b, 'en'));
}

function childrenOf(folder: string): string[] {
  try {
    const entries = readdirSync(folder, { withFileTypes: true });
    return entries.filter((entry) => entry.isDirectory() && !SKIPPED_FOLDER.test(entry.name)).map(({ name }) => name);
  } catch {
    // A glob may name a folder that does not exist.
    return [];
  }
}

function descendantsOf(folder: string, depth: number): string[] {
  const children = depth === 0 ? [] : childrenOf(folder);
  return [folder, ...children.flatMap((name) => descendantsOf(join(folder, name), depth - 1))];
}

function pomOf(folder: string): string {
  return textOf(folder, 'pom.xml').replace(/<!--.*?(?:-->|$)/gs, '');
}

function mavenModule(folder: string): Package | undefined {
  // These elements hold the artifactIds of other projects.
  const own = pomOf(folder).replace(
    /<(parent|dependencyManagement|dependencies|build|profiles|reporting)>.*?(?:<\/\1>|$)/gs,
    '',
  );
  const name = /<artifactId>\s*([^<\s]+)/.exec(own)?.[1];
  return name === undefined ? undefined : { name, folder };
}

function mavenModules(folder: string, visited: Set<string>): Package[] {
  if (visited.has(folder)) return [];
  visited.add(folder);
  const paths = [...pomOf(folder).matchAll(/<(?:module|subproject)>([^<]+)</g)].map(([, path = '']) => path.trim());
  const inner = paths.flatMap((path) => mavenModules(resolve(folder, path.replace(/[^/]+\.xml$/, '')), visited));
  return [mavenModule(folder) ?? [], inner].flat();
}

/** The root project, whose path is empty, and the projects and included builds that the settings put elsewhere. */
function gradleProjects(root: string): Package[] {
  const files = ['settings.gradle', 'settings.gradle.kts'];
  if (!files.some((name) => existsSync(join(root, name)))) return [];
  const settings = files.map((name) => textOf(root, name)).join('\n');
  const moves = settings.matchAll(
    /project\(\s*["'](:[^"']+)["']\s*\)\.projectDir\s*=[^"'\n]*["'](?:\$\{?\w+\}?\/)?([^"'$]+)["']/g,
  );
  const builds = settings.matchAll(/includeBuild\W+((?:[^"'\n]*\/)?([^"'/\n]+))["']/g);
  return [
    { name: '', folder: root },
    ...[...moves].map(([, name = '', path = '']) => ({ name, folder: resolve(root, path) })),
    ...[...builds].map(([, path = '', name = '']) => ({ name: `:${name}`, folder: resolve(root, path) })),
  ];
}
