import { appendFileSync, copyFileSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Git } from './git.js';

/** What a fetch and a checkout need of the user's settings: the remote, credentials, line ends, a partial clone's rules. */
const BORROWED_SETTING =
  /^(?:(?:remote\.origin|http|url|credential|protocol|ssh)\.|core\.(?:sshcommand|gitproxy|autocrlf|eol|symlinks|longpaths)$|extensions\.(?:objectformat|partialclone)$)/;

const OWN_SETTINGS = `[core]
  repositoryformatversion = 1
  # The user's refs are copied once. Their live ones may lead past the copy of the shallow file.
  alternateRefsPrefixes = refs/none
[fetch]
  # Unpacking would touch the user's copy of each object that both repositories have.
  unpackLimit = 1
  writeCommitGraph = false
[gc]
  auto = 0
[maintenance]
  auto = false
`;

/**
 * A temporary repository that borrows the objects of the user's and starts with a copy of its refs. What is fetched
 * lands here, so the user's `.git` is never written, and a command's own git never meets a lock of lintpin's.
 */
export class ScratchRepository {
  private folder?: string;

  constructor(
    private readonly user: Git,
    private readonly parent: string,
  ) {}

  /** Git in the new repository. Its work tree is the user's, so that paths mean the same. */
  async open(): Promise<Git> {
    const { user } = this;
    const [layout, refs, settings] = await Promise.all([
      user.text(['rev-parse', '--show-toplevel', '--git-common-dir']),
      user.text(['for-each-ref', '--format=%(objectname) %(refname)']),
      user.text(['config', '--list', '--null']),
    ]);
    const [workTree = '', commonFolder = ''] = layout.split('\n');
    const source = resolve(user.root, commonFolder);
    const head = await user.optional(['rev-parse', '--quiet', '--verify', 'HEAD']);

    const folder = mkdtempSync(join(this.parent, 'lintpin-git-'));
    this.folder = folder;
    mkdirSync(join(folder, 'objects', 'info'), { recursive: true });
    mkdirSync(join(folder, 'refs'));
    writeFileSync(join(folder, 'objects', 'info', 'alternates'), `${join(source, 'objects')}\n`);
    writeFileSync(join(folder, 'config'), OWN_SETTINGS + configFileOf(settings));
    writeFileSync(join(folder, 'HEAD'), `${head ?? 'ref: refs/heads/unborn'}\n`);
    writeFileSync(join(folder, 'packed-refs'), refs && `${refs}\n`);
    // A fetch leaves out only what a ref leads to, and a detached HEAD is none.
    if (head !== undefined) appendFileSync(join(folder, 'packed-refs'), `${head} refs/lintpin/checkout\n`);
    if (existsSync(join(source, 'shallow'))) copyFileSync(join(source, 'shallow'), join(folder, 'shallow'));
    writeFileSync(join(folder, 'empty'), '');

    return user.with({
      GIT_DIR: folder,
      GIT_COMMON_DIR: folder,
      GIT_OBJECT_DIRECTORY: join(folder, 'objects'),
      GIT_INDEX_FILE: join(folder, 'index'),
      GIT_WORK_TREE: workTree,
      // The copy has the settings of every level. A second Authorization header would be refused.
      GIT_CONFIG_NOSYSTEM: '1',
      GIT_CONFIG_GLOBAL: join(folder, 'empty'),
      GIT_CONFIG_COUNT: '0',
      GIT_CONFIG_PARAMETERS: '',
    });
  }

  readonly remove = (): void => {
    try {
      if (this.folder !== undefined) rmSync(this.folder, { recursive: true, force: true, maxRetries: 2 });
    } catch {
      // Windows keeps the files of a git that is still ending. The runner clears its temporary folder itself.
    }
  };
}

/**
 * The borrowed part of `git config --list --null`, as a config file. Including the user's file would not do:
 * actions/checkout keeps the credentials behind an `includeIf` that holds for the user's `.git` alone.
 */
function configFileOf(listing: string): string {
  const quoted = (text: string) => `"${text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  return listing
    .split('\0')
    .filter((setting) => BORROWED_SETTING.test(setting.split('\n', 1)[0] ?? ''))
    .map((setting) => {
      const [, section = '', subsection, name = '', value] =
        /^([^.]+)(?:\.([^\n]*))?\.([^.\n]+)(?:\n(.*))?$/s.exec(setting) ?? [];
      const header = subsection === undefined ? section : `${section} ${quoted(subsection)}`;
      return `[${header}]\n  ${name}${value === undefined ? '' : ` = ${quoted(value)}`}\n`;
    })
    .join('');
}
