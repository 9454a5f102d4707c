import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, posix, win32 } from 'node:path';
import { withoutBom } from '../common/decode.js';
import { MIB } from '../common/files.js';
import { detach } from '../common/text.js';
import type { Repository, SourceRoot } from '../model/repository.js';
import { filesWithLongestEnding } from './endings.js';
import { candidatePaths, pathBelow, pathInside, pathOnRunner, withoutScheme } from './paths.js';
import { TrackedFiles } from './tracked-files.js';

const MAX_SOURCE_BYTES = 32 * MIB;
const MAX_PATH_LENGTH = 4096;
/** Keeps memory level when a log names millions of different files. */
const MAX_CACHED_PATHS = 50_000;
const MAX_CACHED_CHARACTERS = 32 * MIB;

const FOREIGN_FOLDER = /(?:^|\/)(?:\.git|node_modules|site-packages|build\/[^/]+-[0-9a-f]{16}\/out)$/;
/** What cargo leaves in its target folder, in its registry and in vendored crates. */
const FOREIGN_MARKERS = ['CACHEDIR.TAG', '.rustc_info.json', '.cargo-checksum.json', '.cargo-ok'];

/** The files that a printed path may stand for. */
type Candidates = readonly string[];

export class DiskRepository implements Repository {
  readonly root: string;
  /** By the bases, then by the printed path. */
  private readonly resolved = new Map<string, Map<string, Candidates>>();
  private latest?: { bases: readonly string[]; paths: Map<string, Candidates> };
  private cachedPaths = 0;
  private readonly foreign = new Map<string, boolean>([['.', false]]);
  private readonly sources = new Map<string, readonly string[] | undefined>();
  private cachedCharacters = 0;

  constructor(
    root: string,
    private readonly tracked = new TrackedFiles(root, process.env),
    private readonly sourceRoots: readonly SourceRoot[] = [],
  ) {
    this.root = realpathSync.native(root);
  }

  withSourceRoots(sourceRoots: readonly SourceRoot[]): Repository {
    if (sourceRoots.length === 0) return this;
    const longestFirst = sourceRoots.toSorted((a, b) => b.printed.length - a.printed.length);
    return new DiskRepository(this.root, this.tracked, longestFirst);
  }

  resolve(printed: string, bases: readonly string[]): string | undefined {
    const files = this.candidates(printed, bases);
    return files.length === 1 ? files[0] : undefined;
  }

  candidates(printed: string, bases: readonly string[]): Candidates {
    if (printed.length > MAX_PATH_LENGTH) return [];
    const resolved = this.resolvedFrom(bases);
    let files = resolved.get(printed);
    if (files) return files;
    if (++this.cachedPaths > MAX_CACHED_PATHS) {
      for (const paths of this.resolved.values()) paths.clear();
      this.cachedPaths = 0;
    }
    resolved.set(detach(printed), (files = this.find(withoutScheme(printed), bases)));
    return files;
  }

  fileAt(path: string, bases: readonly string[]): string | undefined {
    return this.onDisk(withoutScheme(path), bases)?.[0];
  }

  filesNamed(name: string): string[] {
    return this.tracked.named(name).filter((file) => !this.isForeign(posix.dirname(file)));
  }

  text(path: string): string | undefined {
    // Checked again here, as a path can come from a saved report and a link can change while the command runs.
    const file = realFile(join(this.root, path));
    if (file === undefined || pathInside(this.root, file) === undefined) return undefined;
    try {
      return statSync(file).size > MAX_SOURCE_BYTES ? undefined : readFileSync(file, 'utf8');
    } catch {
      return undefined;
    }
  }

  lines(path: string): readonly string[] | undefined {
    if (!this.sources.has(path)) {
      const text = this.text(path);
      this.cachedCharacters += text?.length ?? 0;
      if (this.cachedCharacters > MAX_CACHED_CHARACTERS) {
        this.sources.clear();
        this.cachedCharacters = 0;
      }
      this.sources.set(path, text === undefined ? undefined : withoutBom(text).split(/\r?\n/));
    }
    return this.sources.get(path);
  }

  private resolvedFrom(bases: readonly string[]): Map<string, Candidates> {
    if (this.latest?.bases !== bases) {
      const key = bases.join('\0');
      this.latest = { bases, paths: this.resolved.get(key) ?? new Map<string, Candidates>() };
      this.resolved.set(key, this.latest.paths);
    }
    return this.latest.paths;
  }

  private find(printed: string, bases: readonly string[]): Candidates {
    const [folder] = bases;
    // make in a container announces a folder that is not here. Its files must not be taken for the root's namesakes.
    if (folder !== undefined && !win32.isAbsolute(printed) && !existsSync(folder)) {
      const inFolder = this.find(`${folder}/${printed}`, []);
      if (inFolder.length > 0) return inFolder;
    }
    const onDisk = this.onDisk(printed, bases);
    if (onDisk) return onDisk;
    // A missing file of this very checkout was deleted or generated, and a namesake would be a wrong file.
    if (isAbsolute(printed) && pathInside(this.root, printed) !== undefined) return [];
    const files = filesWithLongestEnding(pathOnRunner(printed) ?? printed, (name) => this.filesNamed(name));
    // A tracked file can be a link, or missing from a sparse checkout.
    return files.length === 1 ? (this.firstFile(files.map((file) => join(this.root, file))) ?? []) : files;
  }

  /** Undefined when the path leads to no file, and `source-root` does not cover it. */
  private onDisk(printed: string, bases: readonly string[]): Candidates | undefined {
    const stated = this.underSourceRoot(printed);
    if (stated !== undefined) return this.firstFile([stated]) ?? [];
    const names = candidatePaths(printed, bases).map((name) => this.underSourceRoot(name) ?? name);
    // A log from another runner is read as if its workspace were this one.
    const workspace = this.root.slice(0, this.root.length - (pathOnRunner(this.root)?.length ?? 0));
    const moved = [printed, ...names].flatMap((name) => pathOnRunner(name) ?? []).map((path) => join(workspace, path));
    return this.firstFile([...names, ...moved]);
  }

  private underSourceRoot(name: string): string | undefined {
    for (const { printed, folder } of this.sourceRoots) {
      const rest = pathBelow(printed, name);
      // A root such as `/` or `/home` also covers this checkout's own paths, which need no mapping.
      if (rest !== undefined && !(isAbsolute(name) && pathInside(this.root, name) !== undefined && realFile(name)))
        return join(this.root, folder, rest);
    }
    return undefined;
  }

  /** The first file that exists is the one meant. If it is not ours, a namesake further on would be a wrong file. */
  private firstFile(names: readonly string[]): Candidates | undefined {
    for (const name of names) {
      const file = realFile(name);
      if (file === undefined) continue;
      const path = pathInside(this.root, file);
      return path === undefined || this.isForeign(posix.dirname(path)) ? [] : [path];
    }
    return undefined;
  }

  /** Whether a folder holds generated or third-party files, or a clone of another repository. */
  private isForeign(folder: string): boolean {
    let foreign = this.foreign.get(folder);
    if (foreign === undefined) {
      foreign =
        this.isForeign(dirname(folder)) ||
        FOREIGN_FOLDER.test(folder) ||
        [...FOREIGN_MARKERS, '.git/HEAD'].some((marker) => existsSync(join(this.root, folder, marker)));
      this.foreign.set(folder, foreign);
    }
    return foreign;
  }
}

function realFile(name: string): string | undefined {
  try {
    return statSync(name, { throwIfNoEntry: false })?.isFile() ? realpathSync.native(name) : undefined;
  } catch {
    // Text that is no path at all: too long, a NUL inside, a loop of links.
    return undefined;
  }
}
