import { existsSync } from 'node:fs';
import { detach } from '../../common/text.js';
import { npmWorkspaces, type Call } from './commands.js';
import type { Failures } from './failures.js';
import { runScript, scriptOf, type Manifests, type Package } from './manifests.js';
import { partName, type Channel } from './scope.js';
import { anyOf, NAMED, WRAPPERS, type Groups, type Wrapper, type WrapperLine } from './table.js';

/** No wrapper's own line is longer, and the limit bounds the time that a regex can take. */
export const MAX_LINE_LENGTH = 2000;

const LINES = Object.values(WRAPPERS).flatMap((wrapper) => (wrapper.lines ?? []).map((line) => ({ wrapper, line })));
/** The table's lines, any line of a script's banner, and the folders of make and ninja. */
export const BANNERS = [
  ...LINES.map(({ line }) => line.pattern),
  /^> /,
  new RegExp(`^${NAMED}\\S+ (?:Enter|Leav)ing d`),
];
const ANY_BANNER = anyOf(BANNERS);
/** npm's banner for a package without a version. */
const NAMELESS_BANNER = /^> ([\w:.-]+)$/;

/** Reads the wrappers' own lines, which move a channel to another package or say that a task has failed. */
export class BannerReader {
  /** The packages that npm has still to go through, each with the words of that call of npm. */
  private readonly npmQueue: { member: Package; words: readonly string[] }[];
  /** The channels whose next line is a script's command. The value is the script, if its banner named no package. */
  private readonly awaitingCommand = new Map<Channel, string | undefined>();

  constructor(
    private readonly manifests: Manifests,
    private readonly failures: Failures,
    private readonly calls: readonly Call[],
  ) {
    this.npmQueue = calls.flatMap((call) =>
      npmWorkspaces(call, manifests).map((member) => ({ member, words: call.words })),
    );
  }

  get isInBanner(): boolean {
    return this.awaitingCommand.size > 0;
  }

  get hasPackagesLeft(): boolean {
    return this.npmQueue.length > 0;
  }

  /** True for a line of a wrapper's own. */
  read(channel: Channel, text: string): boolean {
    if (text.startsWith('> ') && this.awaitingCommand.has(channel)) {
      this.readScriptCommand(channel, text.slice(2));
      return true;
    }
    if (text !== '') this.awaitingCommand.delete(channel);
    if (text.length > MAX_LINE_LENGTH || !ANY_BANNER.test(text)) return false;
    channel.followMake(text);
    const script = NAMELESS_BANNER.exec(text)?.[1];
    // Such a script may have a package's name, which would read as Yarn's banner.
    const isDueScript = this.npmQueue.some(({ member }) => scriptOf(member, script) !== undefined);
    for (const { wrapper, line } of isDueScript ? [] : LINES) {
      if (!line.pattern.test(text) || (line.isWeak && !channel.seen.has(wrapper))) continue;
      if (!this.apply(channel, wrapper, line, line.pattern.exec(detach(text))?.groups ?? {})) continue;
      channel.seen.add(wrapper);
      channel.prove();
      return true;
    }
    if (script !== undefined) this.awaitingCommand.set(channel, detach(script));
    return false;
  }

  /** False when the line names a package or container that does not exist, so that it only looks like the wrapper's. */
  private apply(channel: Channel, wrapper: Wrapper, line: WrapperLine, groups: Groups): boolean {
    const { package: name = '', task, label, total, passed = '0' } = groups;
    const found = this.packageOf(channel, wrapper, line, groups);
    if (line.enters && !line.isCertain && !found) return false;
    if (label !== undefined && !channel.hasLabel(label)) return false;

    if (line.enters === 'task') this.enterTask(channel, found, name, task);
    if (line.enters === 'script' && found) this.enterScript(channel, found, task);
    if (line.enters === 'script' && task !== undefined) this.awaitingCommand.set(channel, undefined);
    if (line.leaves) channel.current = channel.base;
    if (line.fails) this.addFailures(channel, wrapper, line, groups);
    const tally = this.failures.tallyOf(wrapper);
    tally.cutShort ??= line.cutShort;
    if (total !== undefined) tally.total = (tally.total ?? 0) + Number(total);
    tally.ended += Number(passed);
    return true;
  }

  private addFailures(channel: Channel, wrapper: Wrapper, line: WrapperLine, groups: Groups): void {
    const listed = groups.list?.split(', ').map((item): Groups => {
      const [name, task] = item.split('#');
      return { package: name, task };
    });
    for (const failure of listed ?? [groups]) {
      const { package: name, label, task, code } = failure;
      const found = this.packageOf(channel, wrapper, line, failure);
      this.failures.add(wrapper, {
        name: partName(label ?? name, task),
        folder: found?.folder,
        exitCode: code === undefined ? undefined : Number(code),
        script: runScript(found, task),
      });
    }
  }

  private packageOf(channel: Channel, wrapper: Wrapper, line: WrapperLine, groups: Groups): Package | undefined {
    const { package: name, folder } = groups;
    const [from] = channel.base.bases;
    if (name === undefined) return undefined;
    if (wrapper.manifests === 'maven') return this.manifests.mavenModule(name, from);
    if (wrapper.manifests === 'gradle') return this.manifests.gradleProject(name, from);
    const near = this.manifests.nodePackageAt(folder ?? channel.current.bases[0]);
    if (near?.name === name) return near;
    const found = this.manifests.nodePackage(name, from, line.isCertain === true);
    // A folder that does not exist here is a container's, and its ending may still lead to the files.
    return found ?? (folder !== undefined && !existsSync(folder) ? { name, folder } : undefined);
  }

  private enterTask(channel: Channel, found: Package | undefined, name: string, task: string | undefined): void {
    const { base, scopes } = channel;
    const part = partName(name, task);
    const isNew = !scopes.has(part);
    channel.enter(part, () => base.inner(found?.folder ?? null, [part, name]));
    if (!isNew || !found || task === undefined) return;
    // Nx's prefix names only the package, so its lines are a task's only while the package has had no other.
    const ofPackage = channel.behind(name, () => base.inner(found.folder, [name]))?.base;
    const hasOtherTasks = [...scopes.values()].some(({ parts }) => parts[1] === name && parts[0] !== part);
    if (ofPackage) ofPackage.parts = [...(hasOtherTasks ? [] : [part]), name, ...base.parts];
  }

  private enterScript(channel: Channel, found: Package, script: string | undefined): void {
    const { current, base } = channel;
    const { name, folder } = found;
    // A script that another one of its package calls is a part of that one.
    if (folder === current.bases[0] && current.script !== `pre${script ?? ''}`) return;
    const queued = this.npmQueue.findIndex(({ member, words }) => member === found && words.includes(script ?? ''));
    this.npmQueue.splice(0, queued + 1);
    const part = partName(name, script);
    if (folder === base.bases[0]) channel.current = base;
    else channel.enter(`${part}\0${folder}`, () => base.inner(folder, [part, name], script ?? ''));
  }

  /** If the banner named no package, npm's order or the script's command tells which it is. */
  private readScriptCommand(channel: Channel, command: string): void {
    const script = this.awaitingCommand.get(channel);
    this.awaitingCommand.delete(channel);
    if (script === undefined) return;
    const fits = (one: Package | undefined) => {
      const start = scriptOf(one, script)?.trim().split('\n')[0];
      return start !== undefined && !one?.hasVersion && command.startsWith(start);
    };
    const isAskedFor = (words: readonly string[]) => words.some((word) => script === word || script === `pre${word}`);
    const due = this.npmQueue.find(({ member, words }) => isAskedFor(words) && fits(member))?.member;
    if (!due && fits(this.manifests.nodePackageAt(channel.current.bases[0]))) return;
    const called = this.calls.flatMap(({ folder }) => this.manifests.nodePackageAt(folder) ?? []).filter(fits);
    const possible = called.length > 0 ? called : this.manifests.nodePackages(channel.base.bases[0]).filter(fits);
    const [only, ...others] = due ? [due] : new Set(possible);
    if (others.length > 0) channel.enter('', () => channel.base.inner(null, []));
    else if (only) this.enterScript(channel, only, script);
  }
}
