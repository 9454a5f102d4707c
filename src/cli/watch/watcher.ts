import { watch, type FSWatcher } from 'chokidar';
import { existsSync, fstatSync, realpathSync, type Stats } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { codeOf, messageOf } from '../../common/errors.js';
import { ancestorsOf } from '../../common/files.js';
import { manifestFolders } from '../../formats/rust/workspace-root.js';
import { outputFiles } from '../../outputs/registry.js';
import { TEMPORARY_PREFIX } from '../../outputs/write-file.js';
import { pathInside } from '../../paths/paths.js';
import type { Plan } from '../../settings/plan.js';
import type { GitIgnore } from './git-ignore.js';

const QUIET_MILLISECONDS = 150;
/** A file that is written without pause must not hold back the others. */
const LONGEST_WAIT_MILLISECONDS = 1000;
const NEVER_SOURCE = new Set(['.git', '.hg', '.jj', '.svn', 'node_modules', '__pycache__', '.DS_Store']);
/** Swap, backup and lock files, and the one with which Vim tests a folder. */
const EDITOR_FILE = /^\..*\.sw[a-px]$|~$|^\.#|^#.*#$|^4913$|___jb_\w+___$/;

export interface FileChange {
  /** Absolute, with the links among its folders resolved. */
  path: string;
  isNew: boolean;
}

export interface Listener {
  changed(changes: FileChange[]): void;
  failed(message: string): void;
}

/** Reports the changes to a plan's source files, a burst at a time. */
export class Watcher {
  private current: FSWatcher | undefined;
  private readonly burst = new Map<string, FileChange>();
  private burstStart = 0;
  private timer: NodeJS.Timeout | undefined;
  private folders: readonly string[] = [];
  private configFile: string | undefined;
  private readonly faults = new Set<string | undefined>();

  constructor(
    private readonly git: GitIgnore,
    private readonly listener: Listener,
  ) {}

  /** Call it again when the plan or the ignore rules change. No change is missed in between. */
  async watchPlan(plan: Plan, root: string): Promise<void> {
    const folders = (this.folders = foldersOf(plan, root));
    const outputs = new Set(outputFiles(plan).map(realPath));
    const configFile = (this.configFile = plan.configFile && realPath(plan.configFile));
    const ignored = new Set(folders.flatMap((folder) => [...this.git.ignoredIn(folder)]));
    const seenFolders = new Set(folders);
    const redirections = [1, 2].map((descriptor) => fstatSync(descriptor)).filter((stats) => stats.isFile());
    let isReady = false;

    const isLeftOut = (path: string, stats?: Stats) => {
      if (path === configFile || folders.includes(path)) return false;
      if (outputs.has(path) || ignored.has(path) || hasScratchName(path)) return true;
      if (!stats?.isDirectory()) return redirections.some(({ ino, dev }) => ino === stats?.ino && dev === stats.dev);
      if (seenFolders.has(path)) return false;
      seenFolders.add(path);
      if (isBuildFolder(path, root) || (isReady && this.git.ignored([path]).size > 0)) ignored.add(path);
      else if (existsSync(join(path, '.git'))) for (const inner of this.git.ignoredIn(path)) ignored.add(inner);
      return ignored.has(path);
    };
    const next = watch([...folders, ...(configFile === undefined ? [] : [configFile])], {
      ignored: (path, stats) => isLeftOut(resolve(path), stats),
      ignoreInitial: true,
      followSymlinks: false,
      ignorePermissionErrors: true,
    });
    next.on('error', this.report).on('all', (event, path) => {
      if (isReady && !event.endsWith('Dir')) this.gather({ path: resolve(path), isNew: event === 'add' });
    });
    await new Promise<void>((ready) => next.once('ready', ready));
    isReady = true;
    await this.current?.close();
    this.current = next;
  }

  async close(): Promise<void> {
    await this.current?.close();
    clearTimeout(this.timer);
  }

  private gather(change: FileChange): void {
    if (this.burst.size === 0) this.burstStart = performance.now();
    if (!this.burst.has(change.path)) this.burst.set(change.path, change);
    if (performance.now() - this.burstStart > LONGEST_WAIT_MILLISECONDS) return;
    clearTimeout(this.timer);
    this.timer = setTimeout(this.deliver, QUIET_MILLISECONDS);
  }

  private readonly deliver = (): void => {
    const ignored = this.git.ignored([...this.burst.keys()]);
    // A tool may mark its cache only after the folder was seen.
    const isInCache = (path: string) =>
      ancestorsOf(dirname(path)).some((above) => this.folders.some((top) => pathInside(top, above)) && isCache(above));
    const isSource = ({ path, isNew }: FileChange) =>
      !ignored.has(path) && !isInCache(path) && (!isNew || existsSync(path));
    const changes = [...this.burst.values()].filter((change) => change.path === this.configFile || isSource(change));
    this.burst.clear();
    if (changes.length > 0) this.listener.changed(changes);
  };

  private readonly report = (error: unknown): void => {
    const code = codeOf(error);
    if (this.faults.has(code)) return;
    this.faults.add(code);
    const isLimit = code === 'ENOSPC' || code === 'EMFILE';
    const advice = isLimit ? ' Ignore more in .gitignore, or set CHOKIDAR_USEPOLLING=1.' : '';
    this.listener.failed(`Some files are not watched: ${messageOf(error)}.${advice}`);
  };
}

/** The path as the watcher reports it. The file need not exist. */
export function realPath(path: string): string {
  const folder = dirname(path);
  return join(existsSync(folder) ? realpathSync.native(folder) : realPath(folder), basename(path));
}

/** The workspace and the checks' folders. A crate is built with the rest of its Cargo workspace. */
function foldersOf({ workspace, checks, configFile }: Plan, root: string): string[] {
  const named = [configFile === undefined ? workspace : dirname(configFile), ...checks.map((one) => one.directory)];
  const widened = named.map((written) => {
    const folder = realpathSync.native(written);
    return manifestFolders(folder).findLast((above) => pathInside(root, above) !== undefined) ?? folder;
  });
  const folders = [...new Set(widened)];
  return folders.filter((folder) => !folders.some((other) => other !== folder && pathInside(other, folder)));
}

function hasScratchName(path: string): boolean {
  const name = basename(path);
  return NEVER_SOURCE.has(name) || name.startsWith(TEMPORARY_PREFIX) || EDITOR_FILE.test(name);
}

/** Cargo and many linters mark their caches. */
function isCache(folder: string): boolean {
  return existsSync(join(folder, 'CACHEDIR.TAG'));
}

/** A source folder may be called `target` too. */
function isBuildFolder(path: string, root: string): boolean {
  if (isCache(path)) return true;
  const isProject = (folder: string) =>
    folder === root || ['Cargo.toml', 'pom.xml', 'build.sbt'].some((name) => existsSync(join(folder, name)));
  return basename(path) === 'target' && isProject(dirname(path));
}
