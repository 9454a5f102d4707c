import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Git, GitFault } from '../changes/git.js';
import { History } from '../changes/history.js';
import { ScratchRepository } from '../changes/scratch.js';

/**
 * Writes the files of `commit` into the new folder `tree`, as a checkout of a scratch repository under `folder`. It is
 * a real checkout, because many tools ask git which files to look at.
 */
export async function checkOutBase(
  root: string,
  commit: string,
  { tree, folder, env, signal }: { tree: string; folder: string; env: Record<string, string>; signal: AbortSignal },
): Promise<void> {
  const user = Git.onRunner(root, env, signal);
  if ((await user.text(['rev-parse', '--show-prefix'])) !== '')
    throw new GitFault('the project is a part of a larger checkout');
  const scratch = await new ScratchRepository(user, folder).open();
  await new History(scratch, signal).need(commit);

  mkdirSync(tree, { recursive: true });
  const git = scratch.with({ GIT_WORK_TREE: tree });
  await git.text(['read-tree', '--reset', '-u', commit]);
  await git.text(['update-ref', '--no-deref', 'HEAD', commit]);
  writeFileSync(join(tree, '.git'), `gitdir: ${await git.text(['rev-parse', '--absolute-git-dir'])}\n`);

  const entries = (await git.text(['ls-tree', '-r', '-d', '-z', commit])).split('\0');
  for (const entry of entries) {
    const [, id, path] = /^160000 commit (\w+)\t(.+)$/s.exec(entry) ?? [];
    // A submodule that the user has not checked out stays empty here too.
    if (id === undefined || path === undefined || !existsSync(join(root, path, '.git'))) continue;
    await checkOutBase(join(root, path), id, { tree: join(tree, path), folder, env, signal });
  }
}
