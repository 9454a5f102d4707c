import { basename, join } from 'node:path';
import type { LineReader, ReadContext } from '../../reader.js';
import { dependenciesOf, parseManifest } from '../manifest.js';
import type { Packages } from '../packages.js';
import { keep } from '../transcript.js';

const LIST_HEADING = /^ *(?:(cargo-machete) found the following unused dependencies in .*|unused dependencies):$/;
const MACHETE_PACKAGE = /^ *\S+ -- (.*Cargo\.toml):$/;
const MACHETE_DEPENDENCY = /^ *\t([\w-]+)$/;
const UDEPS_PACKAGE = /^ *`[\w-]+ v\S+ \((.*)\)`$/;
const UDEPS_KIND = /^ *[├└]─── ([a-z-]+)$/;
const UDEPS_DEPENDENCY = /^[ │]*[├└]─── "([\w-]+)"$/;
const UNSORTED =
  /^ *(error|warning): ((?:Dependencies for (.+) are not sorted)|Cargo\.toml for (.+) is not formatted)$/;

/** Reads cargo-machete, cargo-udeps and cargo-sort, which name a manifest or its folder but no line. */
export class ManifestCheckReader implements LineReader {
  readonly starts = [LIST_HEADING, UNSORTED];
  /** The list of unused dependencies that is being read. */
  private list?: { tool: string; path?: string; kind?: string };

  constructor(
    private readonly context: ReadContext,
    private readonly packages: Packages,
  ) {}

  isBusy(): boolean {
    return this.list !== undefined;
  }

  read(line: string): boolean {
    if (this.list && this.readList(this.list, keep(line))) return true;
    this.list = undefined;
    if (line.endsWith(' sorted') || line.endsWith(' formatted')) return this.readUnsorted(keep(line));
    const heading = line.endsWith(':') ? LIST_HEADING.exec(line) : null;
    if (heading) this.list = { tool: heading[1] === undefined ? 'cargo-udeps' : 'cargo-machete' };
    return heading !== null;
  }

  finish(): void {
    this.list = undefined;
  }

  private readList(list: NonNullable<ManifestCheckReader['list']>, line: string): boolean {
    const folder = UDEPS_PACKAGE.exec(line)?.[1];
    const path = folder === undefined ? MACHETE_PACKAGE.exec(line)?.[1] : `${folder}/Cargo.toml`;
    const kind = UDEPS_KIND.exec(line)?.[1];
    if (path !== undefined || kind !== undefined) {
      Object.assign(list, { path: path ?? list.path, kind });
      return true;
    }
    const name = (MACHETE_DEPENDENCY.exec(line) ?? UDEPS_DEPENDENCY.exec(line))?.[1];
    if (name === undefined || list.path === undefined) return false;

    const { repository } = this.context;
    const file = repository.resolve(list.path, this.context.bases());
    const declared = dependenciesOf(parseManifest(repository.lines(file ?? '') ?? [])).filter(
      (one) => one.name === name,
    );
    // cargo-machete gives no kind, and by default looks only at `dependencies`.
    const dependency = declared.find((one) => one.kind === (list.kind ?? 'dependencies')) ?? declared[0];
    this.context.report({
      tool: list.tool,
      level: 'error',
      rule: 'unused-dependency',
      message: `unused dependency \`${name}\``,
      path: list.path,
      line: dependency?.line,
      tags: ['unnecessary'],
      blocking: false,
    });
    return true;
  }

  /** cargo-sort names only the last part of a manifest's folder. */
  private readUnsorted(line: string): boolean {
    const [, level, message, unsorted, name = unsorted] = UNSORTED.exec(line) ?? [];
    if (message === undefined) return false;
    const { context } = this;
    const members = this.packages.under(context.repository, context.bases()).map(({ folder }) => folder);
    const [folder, other] = new Set([...context.bases(), ...members].filter((one) => basename(one) === name));
    context.report({
      tool: 'cargo-sort',
      level: level === 'error' ? level : 'warning',
      rule: unsorted === undefined ? 'unformatted' : 'unsorted',
      message,
      path: folder === undefined || other !== undefined ? undefined : join(folder, 'Cargo.toml'),
      blocking: false,
    });
    return true;
  }
}
