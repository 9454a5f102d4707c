import { field } from '../../common/data.js';
import { InputError } from '../../common/errors.js';
import { quoteWords } from '../../settings/command-lines.js';
import { FILES, tokenize } from '../../settings/shell-words.js';
import type { Jobs } from '../draft.js';
import { entriesOf, stringsOf, type Folder } from '../folder.js';

const STEP_KEYS = ['name', 'cmd', 'parallel', 'if_changed'];

export function baraddurJobs(folder: Folder): Jobs | undefined {
  const file = folder.find('.baraddur.toml');
  if (!file) return undefined;
  const config = folder.toml(file);
  const left = entriesOf(config).flatMap(([key, value]) => {
    if (key === 'steps') return [];
    if (key === 'watch') return '[watch]: lintpin --watch follows every file that git does not ignore';
    if (key !== 'profiles') return `[${key}]`;
    const flagFor = (steps: unknown) => quoteWords(['--checks', stringsOf(steps).join()]);
    return entriesOf(value).map(([name, steps]) => `the profile "${name}": use ${flagFor(steps)}`);
  });
  const watched = stringsOf(field(config, 'watch', 'extensions')).map((ending) => `**/*.${ending.replace(/^\./, '')}`);
  const checks = entriesOf(field(config, 'steps')).map(([, step]) => {
    const [name = ''] = stringsOf(field(step, 'name'));
    const [command = ''] = stringsOf(field(step, 'cmd'));
    const globs = stringsOf(field(step, 'if_changed')).map(acrossFolders);
    left.push(...entriesOf(step).flatMap(([key]) => (STEP_KEYS.includes(key) ? [] : `"${name}": ${key}`)));
    return {
      name,
      command: [withoutExpansion(command)],
      'if-changed': globs.length === 0 && command.includes(FILES) ? watched : globs,
      parallel: field(step, 'parallel') === true,
    };
  });
  return { file, checks, left };
}

/** There, `*` matches `/` too. */
function acrossFolders(glob: string): string {
  return glob.replace(/(?<=^|\/)(?<!\*\*\/)\*(?!\*)(?=[^/]*$)/, '**/*');
}

/** There, no shell sees the command, so a glob or a `$` reaches the program as it is. */
function withoutExpansion(command: string): string {
  try {
    const tokens = tokenize(command, false).flat();
    const isPlain = tokens.every(({ expands }) => !expands) && !command.includes('\n');
    if (isPlain || tokens.some(({ kind }) => kind === 'operator')) return command;
    return quoteWords(tokens.map(({ value }) => value));
  } catch (error) {
    // The same fault is reported when the check is tried.
    if (error instanceof InputError) return command;
    throw error;
  }
}
