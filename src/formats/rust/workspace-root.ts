import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { ancestorsOf, realFolder } from '../../common/files.js';
import { detach } from '../../common/text.js';
import type { SourceRoot } from '../../model/repository.js';
import type { LineReader } from '../reader.js';
import { isToolchainOnly, type CargoCommand } from './command.js';
import { remappedPrefixes } from './config.js';

const QUERY_MILLISECONDS = 20_000;
/** Cargo names the folder of each local package that it works on. */
const PACKAGE_STATUS = /^ +(Compiling|Checking|Documenting|Verifying) (\S+) v(\S+) \(((?:\/|[A-Za-z]:\\).*)\)$/;

/** The folders at or above `folder` that hold a Cargo.toml, nearest first. */
export function manifestFolders(folder: string): string[] {
  return ancestorsOf(folder).filter((ancestor) => existsSync(join(ancestor, 'Cargo.toml')));
}

/** Knows the folders that rustc's paths are relative to: the root of the workspace that cargo is building. */
export class CargoRoots implements LineReader {
  readonly starts = [PACKAGE_STATUS];
  private readonly roots = new Map<string, readonly string[]>();
  /** The package that cargo began on last, and the folder that the output came from at the time. */
  private latest?: { folder: string; from: string; isCopy: boolean };

  constructor(
    private readonly currentFolder: () => string,
    private readonly env: Record<string, string>,
    private readonly command?: CargoCommand,
  ) {}

  /** Whether cargo has said which package it is working on. */
  get isAnnounced(): boolean {
    return this.latest?.from === this.currentFolder();
  }

  read(line: string): boolean {
    const [, verb, name = '', version = '', folder] = (line.endsWith(')') && PACKAGE_STATUS.exec(line)) || [];
    // `cargo package` names the package that it verifies, and then builds a copy of it under the target folder.
    const isCopy = this.latest?.isCopy && folder?.replaceAll('\\', '/').endsWith(`/${name}-${version}`);
    if (folder !== undefined && !isCopy) {
      this.latest = { folder: detach(folder), from: this.currentFolder(), isCopy: verb === 'Verifying' };
    }
    // A user's own pattern may want the line too.
    return false;
  }

  /** Undoes `--remap-path-prefix`. A prefix that was mapped to the workspace's root needs no undoing. */
  remapped(commandText: string, repositoryRoot: string): SourceRoot[] {
    return remappedPrefixes(commandText, this.currentFolder(), this.env)
      .filter(({ to }) => !/^\.?[\\/]?$/.test(to))
      .map(({ from, to }) => ({
        printed: to,
        folder: relative(repositoryRoot, resolve(this.bases()[0] ?? '', from)),
      }));
  }

  bases(): readonly string[] {
    const { env, command } = this;
    const current = this.currentFolder();
    // A script may have changed folder before it ran cargo.
    const built = this.isAnnounced && !isToolchainOnly(command?.subcommand) ? this.latest : undefined;
    if (built?.isCopy) return [built.folder];
    const key = `${current}\0${built?.folder ?? ''}`;
    let bases = this.roots.get(key);
    if (!bases) {
      const announced = built && existsSync(built.folder) ? findCargoRoot(built.folder, env) : [];
      this.roots.set(key, (bases = [...announced, ...findCargoRoot(current, env, command)]));
    }
    return bases;
  }
}

/** Readers ask in the middle of a line, so this blocks. It starts cargo only when several manifests could be the root. */
function findCargoRoot(cwd: string, env: Record<string, string>, command?: CargoCommand): string[] {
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
