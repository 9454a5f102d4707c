import { existsSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { detach } from '../../common/text.js';
import type { Repository } from '../../model/repository.js';
import { npmWorkspaces, silentFolder, type Call } from './commands.js';
import { DockerBuild } from './docker.js';
import { Failures } from './failures.js';
import { Manifests, scriptOf, type Package } from './manifests.js';
import { Channel, Scope } from './scope.js';
import { WRAPPERS, type Prefix, type Wrapper, type WrapperLine } from './table.js';

/** No wrapper's own line is longer, and the limit bounds the time that a regex can take. */
const MAX_LINE_LENGTH = 2000;
const MAX_PREFIX_DEPTH = 5;
/** Each scope has readers of its own. Labels are limited sooner, since an ordinary log may have any number of look-alikes. */
const [MAX_SCOPES, MAX_LABELS] = [20_000, 500];

type Groups = Partial<Record<string, string>>;

export interface Unwrapped {
  channel: Channel;
  /** The line without the prefix. */
  rest: string;
  /** Otherwise the prefix may be a part of the tool's own line. */
  isCertain: boolean;
}

const ALL = Object.values(WRAPPERS);
const anyOf = (patterns: RegExp[]) =>
  new RegExp(`^(?:${patterns.map(({ source }) => source.slice(1).replace(/\(\?<\w+>/g, '(?:')).join('|')})`);
const ANY_LINE = anyOf(ALL.flatMap(({ lines = [] }) => lines.map(({ pattern }) => pattern)));
/** Nearly every line fails this test, which spares it all others. */
const MAY_BE_WRAPPERS = anyOf([ANY_LINE, ...ALL.flatMap(({ prefix }) => prefix?.pattern ?? []), /^(?: ?> |#\d|\S+ (?:Enter|Leav)ing d)/]);

const partName = (name: string | undefined, task: string | undefined) =>
  [name, task].filter((one) => one !== undefined).join(':');

/** Takes the wrappers off one source's lines: it tells the package or task of each line, and that one's folder. */
export class Unwrapper {
  readonly root: Channel;
  readonly failures = new Failures();
  private readonly manifests: Manifests;
  private readonly docker = new DockerBuild();
  private scopeCount = 0;
  /** The packages that npm has still to go through. Its banner does not name a package that has no version. */
  private readonly npmQueue: { member: Package; words: readonly string[] }[];
  /** The channels whose last line was a script's banner, so that the next is its command. A name means it had no package. */
  private readonly banners = new Map<Channel, string | undefined>();

  constructor(
    repository: Repository,
    private readonly directory: string,
    private readonly calls: readonly Call[] = [],
  ) {
    this.manifests = new Manifests(repository, [directory, ...calls.map(({ folder }) => folder)]);
    this.root = new Channel(new Scope([directory]).inner(silentFolder(calls, this.manifests), []));
    this.npmQueue = calls.flatMap((call) =>
      npmWorkspaces(call, this.manifests).map((member) => ({ member, words: call.words })),
    );
  }

  /** Follows a channel's banners, and takes one prefix off the line. Undefined when the line has none. */
  read(channel: Channel, line: string): Unwrapped | undefined {
    if (this.banners.size === 0 && !this.docker.isInSummary && !MAY_BE_WRAPPERS.test(line)) return undefined;
    const repeated = this.docker.read(line);
    if (repeated !== undefined) {
      const isNews = ![...channel.channels.keys()].some((key) => key.startsWith('#'));
      return this.behind(channel, 'summary', isNews ? repeated : '', true, () => channel.current.inner(undefined, []));
    }
    if (this.follow(channel, line) || channel.depth >= MAX_PREFIX_DEPTH) return undefined;
    for (const wrapper of ALL) {
      const match = wrapper.prefix?.pattern.exec(line);
      const unwrapped = wrapper.prefix && match && this.unwrap(channel, wrapper, wrapper.prefix, match);
      if (unwrapped) return unwrapped;
    }
    return undefined;
  }

  /** The folders of the command's own calls of a tool. No banner marks where the last package's script ends and they begin. */
  laterFolders(scope: Scope, tool: string): string[] {
    if (!scope.script || this.npmQueue.length > 0) return [];
    return this.calls.slice(1).flatMap(({ words, folder }) => (words.includes(tool) ? folder : []));
  }

  /** True for a line of a wrapper's own. */
  follow(channel: Channel, line: string): boolean {
    if (!channel.current.follow(line)) (channel.current = channel.base).follow(line);
    if (line.length > MAX_LINE_LENGTH) return false;
    if (line.startsWith('> ') && this.banners.has(channel)) return this.readScriptCommand(channel, line.slice(2));
    if (this.banners.size > 0 && line !== '') this.banners.delete(channel);
    if (!ANY_LINE.test(line) && !line.startsWith('> ')) return false;
    const nameless = /^> ([\w:.-]+)$/.exec(line)?.[1];
    const isQueued = this.npmQueue.some(({ member }) => scriptOf(member, nameless) !== undefined);
    for (const wrapper of isQueued ? [] : ALL) {
      for (const known of wrapper.lines ?? []) {
        if (!known.pattern.test(line) || (known.isWeak && !channel.seen.has(wrapper))) continue;
        if (!this.apply(channel, wrapper, known, known.pattern.exec(detach(line))?.groups ?? {})) continue;
        channel.seen.add(wrapper);
        channel.prove();
        return true;
      }
    }
    if (nameless !== undefined) this.banners.set(channel, detach(nameless));
    return false;
  }

  private unwrap(outer: Channel, wrapper: Wrapper, prefix: Prefix, match: RegExpExecArray): Unwrapped | undefined {
    const rest = match.input.slice(match[0].length);
    if (!match.groups) return this.behindTime(outer, rest);
    const { label, task, package: name, folder }: Groups = match.groups;
    let unwrapped: Unwrapped | undefined;
    let found: Package | undefined;
    if (label !== undefined) {
      if (outer.channels.size >= MAX_LABELS && !prefix.isCertain && !outer.channels.has(this.keyIn(outer, label)))
        return undefined;
      const scope = () => outer.current.inner(this.docker.folderOf(label), [detach(label)]);
      unwrapped = this.behind(outer, this.keyIn(outer, label), rest, prefix.isCertain === true, scope);
    } else {
      const isStart = prefix.start?.test(rest) === true;
      found =
        folder === undefined
          ? this.manifests.nodePackage(name ?? '', this.folderOf(outer.base), isStart)
          : this.packageIn(outer, folder);
      const key = partName(folder ?? name, task);
      if (!found && !isStart && !(prefix.start && outer.channels.has(key))) return undefined;
      const isCertain =
        prefix.isCertain ?? (!found || name?.startsWith('@') === true || scriptOf(found, task) !== undefined);
      const names = () => [partName(name ?? found?.name, task), name ?? found?.name ?? ''].map(detach);
      unwrapped = this.behind(outer, key, rest, isCertain, () => outer.base.inner(found?.folder ?? null, names()));
    }
    const exit = unwrapped && rest.length <= MAX_LINE_LENGTH ? prefix.exit?.exec(rest) : undefined;
    if (exit && unwrapped) {
      const { code = '0', failed, script }: Groups = exit.groups ?? {};
      const { base } = unwrapped.channel;
      const fault = failed === 'Failed' ? undefined : failed;
      const part = { name: base.parts[0] ?? '', folder: base.bases[0], exitCode: Number(code) || undefined, fault };
      if (code === '0' && failed === undefined) this.failures.tallyOf(wrapper).ended++;
      else this.failures.add(wrapper, { ...part, script: script ?? runScript(found, task) });
    }
    return unwrapped;
  }

  private behindTime(outer: Channel, spaced: string): Unwrapped | undefined {
    const unwrapped = this.behind(outer, this.keyIn(outer, ''), spaced, false, () =>
      outer.current.inner(undefined, []),
    );
    if (!unwrapped) return undefined;
    const { channel } = unwrapped;
    if (spaced.length > 1 && !spaced.startsWith('  ')) channel.gap = 1;
    unwrapped.rest = spaced.slice(channel.gap);
    return unwrapped;
  }

  /** A label means another output in each package that has been entered. */
  private keyIn({ current, base }: Channel, label: string): string {
    return current === base ? `${label}\0` : `${label}\0${current.parts.join()}`;
  }

  private behind(
    outer: Channel,
    key: string,
    rest: string,
    isCertain: boolean,
    scope: () => Scope,
  ): Unwrapped | undefined {
    let channel = outer.channels.get(key);
    if (!channel && this.scopeCount++ < MAX_SCOPES)
      outer.channels.set(detach(key), (channel = new Channel(scope(), outer)));
    return channel && { channel, rest, isCertain };
  }

  /** pnpm names a package by its folder, or by the end of a long one. */
  private packageIn({ base }: Channel, printed: string): Package | undefined {
    const from = this.folderOf(base);
    const ending = printed.replace(/^\.\.\./, '').replaceAll('/', sep);
    const own = this.manifests.nodePackageAt(resolve(from, printed));
    if (own) return own;
    const isCut = ending.length < printed.length;
    const members = this.manifests
      .nodePackages(from)
      .filter(({ folder }) => folder.endsWith(isCut ? ending : sep + ending));
    return members.length === 1 && (isCut || printed.includes('/')) ? members[0] : undefined;
  }

  /** False when the line names a package that does not exist, so that it only looks like the wrapper's. */
  private apply(channel: Channel, wrapper: Wrapper, line: WrapperLine, groups: Groups): boolean {
    const { package: name, task, label, list, code, total, passed = '0' } = groups;
    const found = this.packageOf(channel, wrapper, groups);
    // Maven, Gradle and npm's banner cannot be mistaken, and a failure counts wherever its package is.
    const isUnmistakable = wrapper.manifests !== undefined || wrapper === WRAPPERS.npm;
    if (line.enters && !isUnmistakable && !found) return false;
    if (label !== undefined && !channel.channels.has(this.keyIn(channel, label))) return false;
    if (line.enters === 'script') this.enterScript(channel, found, task);
    else if (line.enters) this.enterTask(channel, found, name ?? '', task);
    if (line.enters === 'script' && task !== undefined) this.banners.set(channel, undefined);
    if (line.leaves) channel.current = channel.base;

    for (const [failed, itsTask] of line.fails
      ? (list?.split(', ').map((one) => one.split('#')) ?? [[label ?? name, task]])
      : []) {
      const owner = list === undefined ? found : this.packageOf(channel, wrapper, { package: failed });
      const exitCode = code === undefined ? undefined : Number(code);
      this.failures.add(wrapper, {
        name: partName(failed, itsTask),
        folder: owner?.folder,
        exitCode,
        script: runScript(owner, itsTask),
      });
    }
    const tally = this.failures.tallyOf(wrapper);
    tally.cutShort ??= line.cutShort;
    if (total !== undefined) tally.total = (tally.total ?? 0) + Number(total);
    tally.ended += Number(passed);
    return true;
  }

  private packageOf(channel: Channel, wrapper: Wrapper, { package: name, folder }: Groups): Package | undefined {
    if (name === undefined) return undefined;
    if (wrapper.manifests === 'maven') return this.manifests.mavenModule(name, this.folderOf(channel.base));
    if (wrapper.manifests === 'gradle') return this.manifests.gradleProject(name, this.folderOf(channel.base));
    const near = this.manifests.nodePackageAt(folder ?? this.folderOf(channel.current));
    if (near?.name === name) return near;
    const found = this.manifests.nodePackage(name, this.folderOf(channel.base), wrapper === WRAPPERS.npm);
    // A folder that does not exist here is a container's, and its ending may still lead to the files.
    return found ?? (folder !== undefined && !existsSync(folder) ? { name, folder } : undefined);
  }

  private enterTask(channel: Channel, found: Package | undefined, name: string, task: string | undefined): void {
    const part = partName(name, task);
    const isNew = !channel.scopes.has(part);
    this.enter(channel, part, () => channel.base.inner(found?.folder, [part, name]));
    if (!isNew || !found || task === undefined) return;
    // Nx's prefix names only the package, so its lines are a task's only while the package has had no other.
    const shared = this.behind(channel, name, '', false, () => channel.base.inner(found.folder, [name]))?.channel.base;
    const hasOthers = [...channel.scopes.values()].some(({ parts }) => parts[1] === name && parts[0] !== part);
    if (shared) shared.parts = [...(hasOthers ? [] : [part]), name, ...channel.base.parts];
  }

  /** `found` is null when the script may be that of several packages. */
  private enterScript(channel: Channel, found: Package | null | undefined, task: string | undefined): void {
    const { current, base } = channel;
    if (found === null) this.enter(channel, '', () => base.inner(null, []));
    const isAfterHook = current.script?.name === `pre${task ?? ''}`;
    if (!found || (found.folder === current.bases[0] && !isAfterHook)) return;
    const queued = this.npmQueue.findIndex(({ member, words }) => member === found && words.includes(task ?? ''));
    this.npmQueue.splice(0, queued + 1);
    const part = partName(found.name, task);
    if (found.folder === base.bases[0]) channel.current = base;
    else
      this.enter(channel, `${part}\0${found.folder}`, () =>
        Object.assign(base.inner(found.folder, [part, found.name]), { script: { of: found, name: task } }),
      );
  }

  /** The line after a script's banner. If the banner named no package, npm's order or the command tells which it is. */
  private readScriptCommand(channel: Channel, command: string): true {
    const task = this.banners.get(channel);
    this.banners.delete(channel);
    if (task === undefined) return true;
    const fits = (one: Package | undefined) =>
      !one?.hasVersion && command.startsWith(scriptOf(one, task)?.split('\n')[0]?.trim() ?? '\0');
    const isDue = (words: readonly string[]) => words.some((word) => task === word || task === `pre${word}`);
    const next = this.npmQueue.find(({ member, words }) => isDue(words) && fits(member))?.member;
    if (next) this.enterScript(channel, next, task);
    if (next || fits(this.manifests.nodePackageAt(this.folderOf(channel.current)))) return true;
    const members = [...new Set(this.manifests.nodePackages(this.folderOf(channel.base)).filter(fits))];
    this.enterScript(channel, members.length > 1 ? null : members[0], task);
    return true;
  }

  private enter(channel: Channel, key: string, make: () => Scope): void {
    let scope = channel.scopes.get(key);
    if (!scope && this.scopeCount++ < MAX_SCOPES) channel.scopes.set(key, (scope = make()));
    channel.current = scope ?? channel.base;
  }

  private folderOf({ bases }: Scope): string {
    return bases[0] ?? this.directory;
  }
}

/** The command that ran a task, for the verdict to look into, if the task is a script of its package. */
function runScript(found: Package | undefined, task: string | undefined): string | undefined {
  return scriptOf(found, task) === undefined ? undefined : `npm run '${task ?? ''}'`;
}
