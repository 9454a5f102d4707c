import { field } from '../../common/data.js';
import { quoteWords } from '../../settings/command-lines.js';
import type { DraftCheck, Jobs } from '../draft.js';
import { entriesOf, stringsOf, type Folder } from '../folder.js';

const CARRIED = ['command', 'env', 'workdir', 'watch', 'default_watch', 'ignored_lines', 'expand_env_vars'];
/** lintpin reads both streams, recognises the tool, and lets warnings pass unless told otherwise. */
const NEEDLESS = ['need_stdout', 'analyzer', 'background', 'allow_warnings'];

/** The jobs of bacon, the Rust code checker. A job's keys may also stand at the top, for all jobs. */
export function baconJobs(folder: Folder): Jobs | undefined {
  const file = folder.find('bacon.toml');
  if (!file) return undefined;
  const config = folder.toml(file);
  const others = (table: unknown) =>
    entriesOf(table).flatMap(([key]) => ([...CARRIED, ...NEEDLESS, 'jobs'].includes(key) ? [] : key));
  const jobs: Jobs = { file, checks: [], left: others(config) };
  for (const [name, job] of entriesOf(field(config, 'jobs'))) {
    const words = stringsOf(field(job, 'command'));
    // bacon's own template has this job, whether or not the project uses it.
    if (words[0] === 'cargo' && words.includes('nextest') && !folder.canRun('cargo-nextest')) {
      jobs.left.push(`"${name}": cargo-nextest is not installed`);
      continue;
    }
    jobs.checks.push(toCheck(name, words, job, config));
    jobs.left.push(...others(job).map((key) => `"${name}": ${key}`));
  }
  return jobs;
}

function toCheck(name: string, words: readonly string[], job: unknown, config: unknown): DraftCheck {
  const setting = (key: string) => field(job, key) ?? field(config, key);
  const variables = [config, job].flatMap((table) => entriesOf(field(table, 'env')));
  const quote = (word: string) =>
    setting('expand_env_vars') !== false && /\$\w/.test(word)
      ? `"${word.replace(/["`\\]|\$(?!\w)/g, '\\$&')}"`
      : quoteWords([word]);
  // Otherwise the list only adds to what is watched, and a check without if-changed runs for any change.
  const watched = setting('default_watch') === false ? stringsOf(setting('watch')) : [];
  return {
    name,
    command: [words.map(quote).join(' ')],
    'working-directory': stringsOf(setting('workdir'))[0],
    'if-changed': watched,
    env: Object.fromEntries(variables.map(([key, value]) => [key, String(value)])),
    'ignored-lines': stringsOf(setting('ignored_lines')),
    'fail-on': setting('allow_warnings') === false ? 'warning' : undefined,
    parallel: true,
  };
}
