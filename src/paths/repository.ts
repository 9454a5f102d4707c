import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { withoutBom } from '../common/decode.js';
import { MIB } from '../common/files.js';
import { detach } from '../common/text.js';
import type { Repository } from '../model/repository.js';
import { candidatePaths, pathInside, pathOnRunner } from './paths.js';

const MAX_SOURCE_BYTES = 32 * MIB;
const MAX_PATH_LENGTH = 4096;
/** Keeps memory level when a log names millions of different files. */
const MAX_CACHED_PATHS = 50_000;
const MAX_CACHED_CHARACTERS = 32 * MIB;

const FOREIGN_FOLDER = /(?:^|\/)(?:\.git|node_modules|site-packages|build\/[^/]+-[0-9a-f]{16}\/out)$/;
/** What cargo leaves in its target folder, in its registry and in vendored crates. */
const FOREIGN_MARKERS = ['CACHEDIR.TAG', '.rustc_info.json', '.cargo-checksum.json', '.cargo-ok'];

export class DiskRepository implements Repository {
  readonly root: string;
  /** By the bases, then by the printed path. Null for a file that is not ours. */
  private readonly resolved = new Map<string, Map<string, string | null>>();
  private latest?: { bases: readonly string[]; paths: Map<string, string | null> };
  private cachedPaths = 0;
  private readonly foreign = new Map<string, boolean>([['.', false]]);
  private readonly sources = new Map<string, readonly string[] | undefined>();
  private cachedCharacters = 0;

  constructor(root: string) {
    this.root = realpathSync.native(root);
  }

  resolve(printed: string, bases: readonly string[]): string | undefined {
    if (printed.length > MAX_PATH_LENGTH) return undefined;
    const resolved = this.resolvedFrom(bases);
    const known = resolved.get(printed);
    if (known !== undefined) return known ?? undefined;
    if (++this.cachedPaths > MAX_CACHED_PATHS) {
      for (const paths of this.resolved.values()) paths.clear();
      this.cachedPaths = 0;
    }
    const path = this.find(printed, bases);
    resolved.set(detach(printed), path ?? null);
    return path;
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

  private resolvedFrom(bases: readonly string[]): Map<string, string | null> {
    if (this.latest?.bases !== bases) {
      const key = bases.join('\0');
      this.latest = { bases, paths: this.resolved.get(key) ?? new Map<string, string | null>() };
      this.resolved.set(key, this.latest.paths);
    }
    return this.latest.paths;
  }

  private find(printed: string, bases: readonly string[]): string | undefined {
    const candidates = candidatePaths(printed, bases);
    const elsewhere = [printed, ...candidates].flatMap((candidate) => pathOnRunner(candidate) ?? []);
    // A log from another machine is read as if its workspace were this one.
    const workspace = this.root.slice(0, this.root.length - (pathOnRunner(this.root)?.length ?? 0));
    const moved = elsewhere.map((path) => join(workspace, path));
    for (const candidate of [...candidates, ...moved]) {
      const file = realFile(candidate);
      if (file === undefined) continue;
      // The first file that exists is the one meant. If it is not ours, a namesake further on would be a wrong file.
      const path = pathInside(this.root, file);
      return path === undefined || this.isForeign(posix.dirname(path)) ? undefined : path;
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
