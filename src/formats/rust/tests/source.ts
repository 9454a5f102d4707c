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
  /** A function with or without a test's attribute, or a module that has a file of its own. */
  kind: 'test' | 'function' | 'module';
  /** The inline modules around it, then its own name. */
  names: string[];
  line: number;
  endLine?: number;
  /** A module's `#[path]`. */
  path?: string;
}

export interface TestFunction {
  /** Absolute. */
  path: string;
  line: number;
  /** Its lines, from `line` on. */
  text: readonly string[];
  /** False when only its name fits: a macro around it may make it a test. */
  isMarked: boolean;
}

/** Finds test functions by following a test's module path from its crate's root file. */
export class TestSources {
  private readonly items = new Map<string, Item[]>();

  /** Every definition of the test; more than one means that `cfg` chooses. `root` is a repository path. */
  find(repository: Repository, root: string, testName: string): TestFunction[] {
    const search = (file: string, moduleFolder: string, wanted: string[]): TestFunction[] =>
      this.itemsOf(repository, file)
        // A test's name may go on after its function's, as each case of a parameterised test does.
        .filter(({ names }) => names.every((name, index) => name === wanted[index]))
        .flatMap((item) => {
          const { kind, names, line, endLine = line } = item;
          if (kind === 'function' && names.length < wanted.length) return [];
          if (kind !== 'module') {
            const text = repository.lines(file)?.slice(line - 1, endLine) ?? [];
            return [{ path: join(repository.root, file), line, text, isMarked: kind === 'test' }];
          }
          const child = moduleFiles(item, file, moduleFolder)
            .map((path) => repository.fileAt(path, [repository.root]))
            .find((path) => path !== undefined);
          if (child === undefined) return [];
          const ownsFolder = item.path !== undefined || posix.basename(child) === 'mod.rs';
          const folder = ownsFolder ? posix.dirname(child) : child.slice(0, -'.rs'.length);
          return search(child, folder, wanted.slice(names.length));
        });
    const found = search(root, posix.dirname(root), testName.replaceAll('r#', '').split('::'));
    const marked = found.filter(({ isMarked }) => isMarked);
    return marked.length > 0 ? marked : found;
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
  /** For each open brace, the name of the module or the function that it opens, if any. */
  const braces: (string | Item | undefined)[] = [];
  let awaitsBody: Item | undefined;
  let attributes: { isTest?: boolean; path?: string } = {};
  let line = 1;
  let nextBreak = source.indexOf('\n');
  for (const { 0: token, index, groups = {} } of source.matchAll(TOKEN)) {
    const { path, attribute, keyword, name, opener } = groups as Partial<Record<string, string>>;
    for (; nextBreak >= 0 && nextBreak < index; line++) nextBreak = source.indexOf('\n', nextBreak + 1);
    if (path !== undefined) attributes.path = path;
    else if (attribute !== undefined) attributes.isTest ||= TEST_ATTRIBUTE.test(attribute);
    else if (token === '{') {
      braces.push(awaitsBody);
      awaitsBody = undefined;
    } else if (token === '}') {
      const closed = braces.pop();
      if (typeof closed === 'object') closed.endLine = line;
    } else if (name !== undefined) {
      const names = [...braces.filter((module) => typeof module === 'string'), name];
      if (opener === '{') braces.push(name);
      else if (keyword === 'mod') items.push({ kind: 'module', names, line, path: attributes.path });
      else items.push((awaitsBody = { kind: attributes.isTest ? 'test' : 'function', names, line }));
      attributes = {};
    }
  }
  return items;
}
