import { posix } from 'node:path';
import { field } from '../../common/data.js';
import { quoteWords } from '../../settings/command-lines.js';
import { FILES } from '../../settings/shell-words.js';
import type { Jobs } from '../draft.js';
import { entriesOf, stringsOf, type Folder } from '../folder.js';

const NAMES = ['Baconfile', '.Baconfile'].flatMap((name) => [name, `${name}.yml`, `${name}.yaml`]);
const CARRIED = ['command', 'run', 'dir', 'watch', 'exclude', 'shell'];
const CHANGED_FILE = /("?)\$(?:BACON_CHANGED\b|\{BACON_CHANGED\})\1/g;

/** The targets of the other bacon, a file watcher. Its releases differ on `target` or `targets`, `run` or `command`. */
export async function baconfileJobs(folder: Folder): Promise<Jobs | undefined> {
  const file = folder.find(...NAMES);
  if (!file) return undefined;
  const { parse } = await import('yaml');
  const config = folder.parse(file, (text) => parse(text, { merge: true, logLevel: 'error' }));
  const left: string[] = [];
  const checks = entriesOf(field(config, 'targets') ?? field(config, 'target')).map(([name, target]) => {
    const strings = (key: string) => stringsOf(field(target, key));
    const [directory] = strings('dir');
    const globs = (key: string) => strings(key).map((glob) => posix.join(directory ?? '', glob));
    const commands = [...strings('command'), ...strings('run')];
    left.push(...entriesOf(target).flatMap(([key]) => (CARRIED.includes(key) ? [] : `"${name}": ${key}`)));
    if (commands.length > 1) left.push(`"${name}": stopping at the first command that fails`);
    // An absolute glob names no file of the repository, so the check would never run.
    const isPortable = !globs('watch').some((glob) => /^\/|^\.\.\//.test(glob));
    if (!isPortable) left.push(`"${name}": watch, as it reaches outside this folder`);
    return {
      name,
      command: commands.map((command) => toCommand(command.trim(), strings('shell')[0])),
      'working-directory': directory,
      'if-changed': isPortable ? [...globs('watch'), ...globs('exclude').map((glob) => `!${glob}`)] : [],
      parallel: true,
    };
  });
  return { file, checks, left };
}

function toCommand(script: string, shell = 'bash'): string {
  if (/(?:^|\/)(?:ba)?sh$/.test(shell) && !script.includes('\n')) return script.replace(CHANGED_FILE, FILES);
  const withFiles = script.replace(CHANGED_FILE, () => '"$@"');
  return quoteWords([shell, '-c', withFiles, ...(withFiles === script ? [] : [shell, FILES])]);
}
