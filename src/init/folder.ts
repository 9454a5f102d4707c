import { existsSync, statSync } from 'node:fs';
import { dirname, join, posix, relative, sep } from 'node:path';
import { getStaticTOMLValue } from 'toml-eslint-parser';
import { InputError, messageOf } from '../common/errors.js';
import { ancestorsOf, MIB, readUserFile } from '../common/files.js';
import { firstLine } from '../common/text.js';
import { isFile, localSystem, searchPath } from '../process/launch.js';
import { inFile, parseSyntax } from '../settings/config/toml.js';

/** The folder that `lintpin init` looks at. */
export class Folder {
  /** The repository's root, where workflows live. */
  readonly root: string;
  /** This folder from the root, with `/`. Empty for the root itself. */
  readonly prefix: string;

  constructor(readonly path: string) {
    const gitFolder = ancestorsOf(path)
      .map((folder) => join(folder, '.git'))
      .find((candidate) => existsSync(candidate));
    this.root = gitFolder === undefined ? path : dirname(gitFolder);
    this.prefix = relative(this.root, path).replaceAll(sep, '/');
  }

  /** The first of these files that exists. */
  find(...names: string[]): string | undefined {
    return names.find((name) => existsSync(join(this.path, name)));
  }

  fromRoot(name: string): string {
    return posix.join(this.prefix, name);
  }

  text(name: string): string {
    return readUserFile(join(this.path, name), name, 16 * MIB);
  }

  toml(name: string): unknown {
    return inFile(name, () => getStaticTOMLValue(parseSyntax(this.text(name))));
  }

  parse(name: string, parser: (text: string) => unknown): unknown {
    const text = this.text(name);
    try {
      return parser(text);
    } catch (error) {
      throw new InputError(`${name} is not valid: ${firstLine(messageOf(error))} Mend it, and run lintpin again.`);
    }
  }

  /** How to start a build tool's wrapper script, if there is one. A checkout may have lost its execute bit. */
  wrapper(name: string): string | undefined {
    const mode = statSync(join(this.path, name), { throwIfNoEntry: false })?.mode;
    return mode === undefined ? undefined : mode & 0o100 ? `./${name}` : `sh ${name}`;
  }

  canRun(program: string): boolean {
    const system = localSystem(this.path, { PATH: process.env.PATH ?? '' });
    const endings = system.windows ? ['.exe', '.cmd', '.bat'] : [''];
    return searchPath(system).some((folder) => endings.some((ending) => isFile(join(folder, program + ending))));
  }
}

/** The pairs of a parsed table. Anything else has none. */
export function entriesOf(data: unknown): [string, unknown][] {
  return typeof data === 'object' && data !== null ? Object.entries(data) : [];
}

/** A parsed string, or the strings in a parsed array. */
export function stringsOf(data: unknown): string[] {
  return [data].flat().filter((item) => typeof item === 'string');
}
