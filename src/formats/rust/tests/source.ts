import { join, posix } from 'node:path';
import type { Repository } from '../../../model/repository.js';

/** Comments and literals come first, so that the braces and keywords in them are passed over. */
const TOKEN = new RegExp(
  [
    /\/\/.*|\/\*[^]*?(?:\*\/|$)/,
    /\b[bc]?r(?<hashes>#*)"[^]*?(?:"\k<hashes>|$)|"[^"\\]*(?:\\[^][^"\\]*)*"?|'(?:\\.[^'\n]{0,8}|[^'\\])'/,
    /#\[\s*path\s*=\s*"(?<path>[^"]*)"|#\[\s*(?<attribute>[\w:]+)/,
    /\b(?<keyword>mod|fn)\s+(?:r#)?(?<name>[\w\x80-\uffff]+)\s*(?<opener>[{;]?)/,
    /[{}]/,
  ]
    .map((part) => part.source)
    .join('|'),
  'gu',
);
const TEST_ATTRIBUTE = /test|bench|quickcheck/;

interface Item {
  /** A test function, or a module that has a file of its own. */
  kind: 'test' | 'module';
  /** The inline modules around it, then its own name. */
  names: string[];
  line: number;
  /** A module's `#[path]`. */
  path?: string;
}

/** A line of a file in the repository. `path` is absolute. */
export interface SourceLine {
  path: string;
  line: number;
}

/** Finds test functions by following a test's module path from its crate's root file. */
export class TestSources {
  private readonly items = new Map<string, Item[]>();

  /** Every definition of the test; more than one means that `cfg` chooses. `root` is a repository path. */
  find(repository: Repository, root: string, testName: string): SourceLine[] {
    const search = (file: string, moduleFolder: string, wanted: string[]): SourceLine[] =>
      this.itemsOf(repository, file)
        // A test's name may go on after its function's, as each case of a parameterised test does.
        .filter(({ names }) => names.every((name, index) => name === wanted[index]))
        .flatMap((item) => {
          if (item.kind === 'test') return [{ path: join(repository.root, file), line: item.line }];
          const child = moduleFiles(item, file, moduleFolder)
            .map((path) => repository.fileAt(path, [repository.root]))
            .find((path) => path !== undefined);
          if (child === undefined) return [];
          const ownsFolder = item.path !== undefined || posix.basename(child) === 'mod.rs';
          const folder = ownsFolder ? posix.dirname(child) : child.slice(0, -'.rs'.length);
          return search(child, folder, wanted.slice(item.names.length));
        });
    return search(root, posix.dirname(root), testName.replaceAll('r#', '').split('::'));
  }

  private itemsOf(repository: Repository, file: string): Item[] {
    const items = this.items.get(file) ?? scan(repository.text(file) ?? '');
    this.items.set(file, items);
    return items;
  }
}

function moduleFiles({ names, path }: Item, file: string, moduleFolder: string): string[] {
  const stem = posix.join(moduleFolder, ...names);
  if (path === undefined) return [`${stem}.rs`, `${stem}/mod.rs`];
  return [posix.join(posix.dirname(names.length > 1 ? stem : file), path)];
}

function scan(source: string): Item[] {
  const items: Item[] = [];
  /** For each open brace, the module that it opens, if any. */
  const braces: (string | undefined)[] = [];
  let attributes: { isTest?: boolean; path?: string } = {};
  let line = 1;
  let nextBreak = source.indexOf('\n');
  for (const { 0: token, index, groups = {} } of source.matchAll(TOKEN)) {
    const { path, attribute, keyword, name, opener } = groups as Partial<Record<string, string>>;
    if (path !== undefined) attributes.path = path;
    else if (attribute !== undefined) attributes.isTest ||= TEST_ATTRIBUTE.test(attribute);
    else if (token === '{') braces.push(undefined);
    else if (token === '}') braces.pop();
    else if (name !== undefined) {
      for (; nextBreak >= 0 && nextBreak < index; line++) nextBreak = source.indexOf('\n', nextBreak + 1);
      const names = [...braces.filter((module) => module !== undefined), name];
      if (opener === '{') braces.push(name);
      else if (keyword === 'mod') items.push({ kind: 'module', names, line, path: attributes.path });
      else if (attributes.isTest) items.push({ kind: 'test', names, line });
      attributes = {};
    }
  }
  return items;
}
