import { detach } from '../../common/text.js';
import type { Repository } from '../../model/repository.js';
import { BannerReader, BANNERS, MAX_LINE_LENGTH } from './banners.js';
import { labelFolders, silentFolder, type Call } from './commands.js';
import { DockerBuild } from './docker.js';
import { Failures } from './failures.js';
import { Manifests, runScript, scriptOf, type Package } from './manifests.js';
import { Channel, partName, Scope } from './scope.js';
import { anyOf, TIMESTAMP, WRAPPERS, type Groups, type Prefix, type Wrapper } from './table.js';

const MAX_PREFIX_DEPTH = 5;
/** An ordinary log may have any number of words that only look like labels. */
const MAX_LABELS = 500;

const PREFIXES = Object.values(WRAPPERS).flatMap((wrapper) =>
  wrapper.prefix ? { wrapper, prefix: wrapper.prefix } : [],
);
const DOCKER_STEP = /^(?:#\d| > \[)/;
const WRAPPED = anyOf([
  ...BANNERS,
  ...PREFIXES.flatMap(({ prefix }) => (prefix.pattern === TIMESTAMP ? [] : prefix.pattern)),
  DOCKER_STEP,
]);
/** Nearly every line fails this test, which spares it all others. */
const MAY_BE_WRAPPED = anyOf([TIMESTAMP, WRAPPED]);
/** A line that has more of a wrapper than timestamps. */
const IS_WRAPPERS = new RegExp(`^(?:${TIMESTAMP.source.slice(1)} {1,2})*${WRAPPED.source.slice(1)}`);

export interface Unwrapped {
  channel: Channel;
  /** The line without the prefix. */
  rest: string;
  /** Otherwise the prefix may be a part of the tool's own line. */
  isCertain: boolean;
  /** The package that the prefix names. */
  found?: Package;
}

/** Takes the wrappers off one source's lines: it tells the package or task of each line, and that one's folder. */
export class Unwrapper {
  readonly root: Channel;
  readonly failures = new Failures();
  readonly banners: BannerReader;
  private readonly manifests: Manifests;
  private readonly docker = new DockerBuild();
  private readonly labelFolders: ReadonlyMap<string, string>;

  constructor(repository: Repository, directory: string, calls: readonly Call[] = []) {
    this.manifests = new Manifests(
      repository,
      directory,
      calls.map(({ folder }) => folder),
    );
    this.banners = new BannerReader(this.manifests, this.failures, calls);
    this.labelFolders = labelFolders(calls);
    this.root = new Channel(new Scope([directory]).inner(silentFolder(calls, this.manifests), []));
  }

  /** False when the line cannot change the package or the folder of any other. */
  needs(line: string): boolean {
    return this.banners.isInBanner || this.docker.isInSummary || IS_WRAPPERS.test(line);
  }

  /** Follows a channel's banners, and takes one prefix off the line. Undefined when the line has none. */
  read(outer: Channel, line: string): Unwrapped | undefined {
    if (!this.banners.isInBanner && !this.docker.isInSummary && !MAY_BE_WRAPPED.test(line)) return undefined;
    const repeated = this.docker.read(line);
    if (repeated !== undefined) {
      const hasBeenRead = [...outer.channels.keys()].some((key) => key.startsWith('#'));
      const channel = outer.behind('summary', () => outer.current.inner(undefined, []));
      return channel && { channel, rest: hasBeenRead ? '' : repeated, isCertain: true };
    }
    if (this.banners.read(outer, line) || outer.depth >= MAX_PREFIX_DEPTH) return undefined;
    for (const { wrapper, prefix } of PREFIXES) {
      const match = prefix.pattern.exec(line);
      if (!match) continue;
      const rest = line.slice(match[0].length);
      const groups: Groups | undefined = match.groups;
      if (!groups) return behindTimestamp(outer, rest);
      const unwrapped =
        groups.label === undefined
          ? this.behindPackage(outer, prefix, groups, rest)
          : this.behindLabel(outer, prefix, groups.label, rest);
      if (!unwrapped) continue;
      this.readExit(wrapper, unwrapped, groups.task);
      return unwrapped;
    }
    return undefined;
  }

  private behindLabel(
    outer: Channel,
    { isCertain = false }: Prefix,
    label: string,
    rest: string,
  ): Unwrapped | undefined {
    if (!isCertain && outer.channels.size >= MAX_LABELS && !outer.hasLabel(label)) return undefined;
    const folder = this.docker.folderOf(label) ?? this.labelFolders.get(label);
    const channel = outer.behindLabel(label, folder);
    return channel && { channel, rest, isCertain };
  }

  private behindPackage(outer: Channel, prefix: Prefix, groups: Groups, rest: string): Unwrapped | undefined {
    const { package: printed, folder, task } = groups;
    const [from] = outer.base.bases;
    const isStart = prefix.start?.test(rest) === true;
    const found =
      printed === undefined
        ? this.manifests.pnpmPackage(folder ?? '', from)
        : this.manifests.nodePackage(printed, from, isStart);
    const key = partName(printed ?? folder, task);
    const hasStarted = isStart || (prefix.start !== undefined && outer.channels.has(key));
    if (!found && !hasStarted) return undefined;
    const name = printed ?? found?.name ?? '';
    const channel = outer.behind(key, () =>
      outer.base.inner(found?.folder ?? null, [partName(name, task), name].map(detach)),
    );
    const isCertain = prefix.isCertain ?? (hasStarted || name.startsWith('@') || scriptOf(found, task) !== undefined);
    return channel && { channel, rest, isCertain, found };
  }

  private readExit(wrapper: Wrapper, { channel, rest, found }: Unwrapped, task: string | undefined): void {
    const exit = rest.length <= MAX_LINE_LENGTH ? wrapper.prefix?.exit?.exec(rest) : undefined;
    if (!exit) return;
    const { code = '0', failed, fault, script = runScript(found, task) }: Groups = exit.groups ?? {};
    const [name = ''] = channel.base.parts;
    const [folder] = channel.base.bases;
    if (code === '0' && (failed ?? fault) === undefined) this.failures.tallyOf(wrapper).ended++;
    else this.failures.add(wrapper, { name, folder, exitCode: Number(code) || undefined, fault, script });
  }
}

/** One or two blanks follow a timestamp. A single line with one shows that any second blank is indentation. */
function behindTimestamp(outer: Channel, spaced: string): Unwrapped | undefined {
  const channel = outer.behindLabel(undefined, undefined);
  if (!channel) return undefined;
  if (spaced.length > 1 && !spaced.startsWith('  ')) channel.gap = 1;
  return { channel, rest: spaced.slice(channel.gap), isCertain: false };
}
