import { readdirSync } from 'node:fs';
import { join, posix, relative, sep } from 'node:path';
import { cached } from '../../common/cache.js';
import { ancestorsOf } from '../../common/files.js';
import type { Place } from '../../model/finding.js';
import type { ReadContext } from '../reader.js';

interface Module {
  path: string;
  /** Relative to the repository's root. */
  folder: string;
}

/** `t.Log` and `t.Error` print alike, so only the source tells them apart. */
export function isLoggingCall(code: string): boolean {
  return /\.(?:Log|Skip)f?\(/.test(code);
}

/** Finds the files of Go's packages, which `go test` names by import path and bare file name. */
export class GoSources {
  private tracked?: Module[];
  /** By the current folder and the import path. Each frame of each goroutine asks. */
  private readonly folders = new Map<string, string | undefined>();
  private readonly files = new Map<string, string[]>();

  constructor(private readonly context: ReadContext) {}

  /** The folder of a package of this repository. Undefined when no module has it, or several do. */
  folderOf(importPath: string): string | undefined {
    return cached(this.folders, `${this.context.bases().join()}\0${importPath}`, () => this.findFolder(importPath));
  }

  private findFolder(importPath: string): string | undefined {
    const { repository } = this.context;
    const holding = (modules: Module[]) =>
      modules
        .filter(({ path }) => importPath === path || importPath.startsWith(`${path}/`))
        .sort((a, b) => b.path.length - a.path.length)
        .map(({ path, folder }) => ({ path, folder: posix.join(folder, `.${importPath.slice(path.length)}`) }))
        .filter(({ folder }) => this.goFiles(folder).length > 0);
    const above = repository.fileAt('go.mod', this.context.bases().flatMap(ancestorsOf));
    const [own] = holding(this.modulesOf(above === undefined ? [] : [above]));
    if (own) return own.folder;
    const [best, rival] = holding((this.tracked ??= this.modulesOf(repository.filesNamed('go.mod'))));
    return best?.path === rival?.path ? undefined : best?.folder;
  }

  /** The folder of a package that is named by its path within the current module. */
  listedFolder(name: string): string | undefined {
    const module = this.context.repository.fileAt('go.mod', this.context.bases().flatMap(ancestorsOf));
    const folder = posix.join(posix.dirname(module ?? '.'), name);
    return this.goFiles(folder).length > 0 ? folder : this.folderOf(name);
  }

  /** Without a go.mod, the folder that an import path ends in. */
  folderEnding(importPath: string | undefined, files: readonly string[]): string | undefined {
    if (!importPath?.includes('/')) return undefined;
    const [path] = files.flatMap((file) => this.context.repository.resolve(`${importPath}/${file}`, []) ?? []);
    return path?.includes('/') ? posix.dirname(path) : undefined;
  }

  /** For output that names no package: the one folder whose tests declare `test`. `files` are those that it logged from. */
  folderDeclaring(test: string, files: readonly string[]): string | undefined {
    const { repository } = this.context;
    const here = this.context.bases().map((base) => relative(repository.root, base).replaceAll(sep, '/') || '.');
    const declares = (folder: string) => this.declarationOf(test, folder) !== undefined;
    const namesakes = () => files.flatMap((file) => repository.filesNamed(file)).map((file) => posix.dirname(file));
    const folders = here.some(declares)
      ? here.filter(declares).slice(0, 1)
      : [...new Set(namesakes())].filter(declares);
    return folders.length === 1 ? folders[0] : undefined;
  }

  /** Where a test's function, or that of a subtest's outermost parent, begins. */
  declarationOf(test: string, folder: string): Place | undefined {
    const opening = `func ${test.replace(/\/.*|-\d+$/, '')}(`;
    for (const path of this.goFiles(folder).filter((file) => file.endsWith('_test.go'))) {
      const line = (this.context.repository.lines(path)?.findIndex((text) => text.startsWith(opening)) ?? -1) + 1;
      if (line > 0) return { path, line };
    }
    return undefined;
  }

  /** The file of a line that a test logged. It may be a helper's, in another package. */
  loggedFile(file: string, folder: string | undefined): string | undefined {
    const { repository } = this.context;
    if (/[/\\]/.test(file)) return this.frameFile(file);
    const own = folder === undefined ? undefined : repository.fileAt(file, [join(repository.root, folder)]);
    if (own !== undefined || file === 'testing.go') return own;
    const [only, other] = repository.filesNamed(file);
    return other === undefined ? only : undefined;
  }

  /** The file of a stack frame: an absolute path or, with `-trimpath`, an import path and a name. */
  frameFile(file: string): string | undefined {
    const { repository } = this.context;
    if (/^(?:[/\\]|[A-Z]:|\.\.?\/)/.test(file)) return repository.resolve(file, this.context.bases());
    const folder = this.folderOf(posix.dirname(file));
    return folder === undefined ? undefined : repository.fileAt(posix.basename(file), [join(repository.root, folder)]);
  }

  private modulesOf(files: readonly string[]): Module[] {
    return files.flatMap((file) => {
      const path = /^\s*module\s+"?([^\s"]+)/m.exec(this.context.repository.text(file) ?? '')?.[1];
      return path === undefined ? [] : { path, folder: posix.dirname(file) };
    });
  }

  private goFiles(folder: string): string[] {
    return cached(this.files, folder, () => {
      try {
        const names = readdirSync(join(this.context.repository.root, folder));
        return names.filter((name) => name.endsWith('.go')).map((name) => posix.join(folder, name));
      } catch {
        return [];
      }
    });
  }
}
