import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { ancestorsOf } from '../../common/files.js';

/** Asks git which files it ignores and tracks. All paths are absolute. Without git, it knows of none. */
export class GitIgnore {
  /** An empty repository, with which git reads the .gitignore files of a folder that has none. */
  private scratchRepository: string | undefined;

  /** `top` stands in for the root when there is no repository. */
  constructor(private readonly top: string) {}

  /** The ignored files and folders that are in `folder` now. */
  ignoredIn(folder: string): Set<string> {
    const root = this.rootOf(folder);
    const args = ['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory'];
    // The listing also has folders that merely hold nothing but ignored files.
    return this.ignored(this.ask(root, [...args, '--', `:(literal)${relative(root, folder) || '.'}`]));
  }

  ignored(paths: readonly string[]): Set<string> {
    const byRoot = new Map<string, string>();
    for (const path of paths) {
      const root = this.rootOf(dirname(path));
      byRoot.set(root, `${byRoot.get(root) ?? ''}./${relative(root, path).replaceAll(sep, '/')}\0`);
    }
    return new Set([...byRoot].flatMap(([root, input]) => this.ask(root, ['check-ignore', '-z', '--stdin'], input)));
  }

  tracked(): Set<string> {
    return new Set(this.ask(this.rootOf(this.top), ['ls-files', '-z']));
  }

  close(): void {
    if (this.scratchRepository !== undefined) rmSync(this.scratchRepository, { recursive: true, force: true });
  }

  /** A submodule has rules of its own, and git refuses to answer for it from above. */
  private rootOf(folder: string): string {
    return ancestorsOf(folder).find((above) => existsSync(join(above, '.git'))) ?? this.top;
  }

  private ask(root: string, args: readonly string[], input = ''): string[] {
    const location = existsSync(join(root, '.git')) ? [] : ['--git-dir', this.emptyRepository(), '--work-tree', '.'];
    const options = { cwd: root, input, encoding: 'utf8', maxBuffer: Infinity, windowsHide: true } as const;
    const { error, stdout } = spawnSync('git', [...location, ...args], options);
    return error ? [] : stdout.split('\0').flatMap((path) => (path === '' ? [] : resolve(root, path)));
  }

  private emptyRepository(): string {
    if (this.scratchRepository === undefined) {
      this.scratchRepository = mkdtempSync(join(tmpdir(), 'lintpin-'));
      spawnSync('git', ['init', '--quiet', '--bare', this.scratchRepository], { stdio: 'ignore', windowsHide: true });
    }
    return this.scratchRepository;
  }
}
