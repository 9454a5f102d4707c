import { isCommitId } from '../github/event.js';
import { GitFault, NO_LAZY_FETCH, type Git } from './git.js';

/** How many more commits to fetch, each time that a shallow history turns out too short. */
const DEEPENING = [20, 200, 2000];

const FETCH = ['fetch', '--quiet', '--no-tags', '--no-prune', '--no-recurse-submodules'];

export interface Commit {
  id: string;
  parents: string[];
}

export function localCommit(git: Git, revision: string): Promise<string | undefined> {
  if (revision.startsWith('-')) return Promise.resolve(undefined);
  return git.optional(['rev-parse', '--quiet', '--verify', `${revision}^{commit}`], { env: NO_LAZY_FETCH });
}

/** The object itself names the parents that a shallow clone hides from every other command. */
export async function readCommit(git: Git, revision: string): Promise<Commit> {
  const id = await git.text(['rev-parse', '--verify', revision]);
  const [header = ''] = (await git.text(['cat-file', 'commit', id])).split('\n\n', 1);
  return { id, parents: header.match(/(?<=^parent )\w+$/gm) ?? [] };
}

/** The commits of a scratch repository, with more fetched from `origin` when they are too few. */
export class History {
  private shallow?: Promise<boolean>;

  constructor(
    readonly git: Git,
    private readonly fetchSignal: AbortSignal,
  ) {}

  async need(...commits: string[]): Promise<void> {
    const found = await Promise.all(commits.map((commit) => localCommit(this.git, commit)));
    const missing = commits.filter((_, index) => found[index] === undefined);
    // A depth would hide the history that a full clone has.
    if (missing.length > 0) await this.fetch((await this.isShallow()) ? ['--depth=1'] : [], missing);
  }

  /** The commit of a branch, a tag, an id, or an expression such as `HEAD~2`. */
  async resolve(revision: string): Promise<string> {
    const commit = (await localCommit(this.git, revision)) ?? (await this.resolveRemotely(revision));
    if (commit === undefined) throw new GitFault(`"${revision}" is not a branch, tag or commit`);
    return commit;
  }

  async mergeBase(one: string, other: string): Promise<string> {
    const base = await this.deepenUntil([one, other], async () => {
      const candidate = await this.git.optional(['merge-base', one, other]);
      return candidate !== undefined && (await this.seesAllSince(candidate, one, other)) ? candidate : undefined;
    });
    if (base === undefined) throw new GitFault('no merge base was found');
    return base;
  }

  private async resolveRemotely(revision: string): Promise<string | undefined> {
    const [, name = '', ancestry = ''] = /^([^~^]*)(.*)$/s.exec(revision) ?? [];
    const tip = (await localCommit(this.git, name)) ?? (await this.fetchTip(name));
    return tip && this.deepenUntil([tip], () => localCommit(this.git, tip + ancestry));
  }

  private async fetchTip(name: string): Promise<string | undefined> {
    const tip = isCommitId(name)
      ? name
      : ((await localCommit(this.git, `origin/${name}`)) ?? (await this.lookUp(name)));
    if (tip !== undefined) await this.need(tip);
    return tip;
  }

  private async lookUp(name: string): Promise<string | undefined> {
    const branch = `refs/heads/${name.replace(/^(?:refs\/remotes\/)?origin\//, '')}`;
    const refs = name.startsWith('refs/') ? [name, branch] : [branch, `refs/tags/${name}`];
    const listing = await this.git.text(['ls-remote', 'origin', ...refs], { signal: this.fetchSignal });
    const rows = listing.split('\n').map((row) => row.split('\t'));
    return rows.find(([, ref = '']) => refs.includes(ref))?.[0];
  }

  /** A nearer merge base could hide behind any commit where the history is cut off. */
  private async seesAllSince(base: string, ...tips: string[]): Promise<boolean> {
    if (!(await this.isShallow())) return true;
    const ends = await this.git.text(['rev-list', '--max-parents=0', ...tips, `^${base}`, '--']);
    for (const id of ends.split('\n').filter(Boolean)) {
      if ((await readCommit(this.git, id)).parents.length > 0) return false;
    }
    return true;
  }

  private async deepenUntil(tips: string[], find: () => Promise<string | undefined>): Promise<string | undefined> {
    let found = await find();
    for (const commits of DEEPENING) {
      if (found !== undefined || !(await this.isShallow())) break;
      // Unlike --depth, this never shortens what is there.
      await this.fetch([`--deepen=${commits}`], tips);
      found = await find();
    }
    return found;
  }

  private isShallow(): Promise<boolean> {
    this.shallow ??= this.git.text(['rev-parse', '--is-shallow-repository']).then((answer) => answer === 'true');
    return this.shallow;
  }

  private async fetch(options: string[], commits: string[]): Promise<void> {
    this.shallow = undefined;
    const attempt = () => this.git.text([...FETCH, ...options, 'origin', ...commits], { signal: this.fetchSignal });
    // A dropped connection often works a moment later.
    await attempt().catch(attempt);
  }
}
