import { didYouMean } from '../../common/errors.js';
import { CHECK_SETTINGS, SETTING_NAMES, type SettingName } from '../declaration.js';

/** The keys of a check that are no inputs. */
export const OPTION_HELP = {
  name: "The check's name in the report, and for the `checks` input.",
  'if-changed': 'Globs. The check is skipped when no changed file matches, and `{files}` holds only those that do.',
  parallel: 'Run together with the neighbouring checks that are parallel too.',
  env: "Variables for the check's commands.",
  timeout: 'Stop the check and fail it after this long: seconds, or text such as `"90s"`, `"5m"` or `"1h30m"`.',
  'ignored-lines': 'Regexes for lines of output to leave out of the log and the findings.',
};
export type OptionName = keyof typeof OPTION_HELP;

const ONLY_IN_A_CHECK: readonly string[] = ['command', 'run', 'input-file'] satisfies SettingName[];
const ONLY_AS_INPUT: readonly string[] = ['install', 'config', 'github-token', 'matrix'] satisfies SettingName[];

export const CHECK_SETTING_NAMES = SETTING_NAMES.filter((name) => name in CHECK_SETTINGS);
/** Without `checks`, which in the file holds the checks themselves. */
export const TOP_SETTING_NAMES = SETTING_NAMES.filter(
  (name) => name !== 'checks' && !ONLY_IN_A_CHECK.includes(name) && !ONLY_AS_INPUT.includes(name),
);

const CHECK_KEYS: readonly string[] = [...Object.keys(OPTION_HELP), ...CHECK_SETTING_NAMES];
const TOP_KEYS: readonly string[] = ['checks', ...TOP_SETTING_NAMES];

/** What other runners call the same thing. */
const SYNONYMS = new Map([
  ['script', 'run'],
  ['cmd', 'command'],
  ['cwd', 'working-directory'],
  ['workdir', 'working-directory'],
  ['paths', 'if-changed'],
  ['files', 'if-changed'],
  ['jobs', 'checks'],
  ['steps', 'checks'],
]);

/** Why `key` cannot stand here, or undefined when it can. */
export function faultOfKey(key: string, place: 'top' | 'check'): string | undefined {
  const valid = place === 'top' ? TOP_KEYS : CHECK_KEYS;
  if (valid.includes(key)) return undefined;
  const kebab = key.replace(/(?<=[a-z])(?=[A-Z])|[_ ]/g, '-').toLowerCase();
  const meant = SYNONYMS.get(kebab) ?? kebab;
  if (ONLY_AS_INPUT.includes(meant)) return `"${key}" cannot be set in this file. Give ${meant} as an input or a flag.`;
  if (place === 'top' && !valid.includes(meant) && CHECK_KEYS.includes(meant)) {
    return `"${key}" belongs to a check. Put ${meant} under a [[checks]] line.`;
  }
  if (place === 'check' && !valid.includes(meant) && TOP_KEYS.includes(meant)) {
    return `"${key}" is for the whole run. Put ${meant} at the top, above the first [[checks]].`;
  }
  const advice = didYouMean(meant, valid) || ` The keys are ${valid.join(', ')}.`;
  return `"${key}" is not a key of ${place === 'top' ? 'the top level' : 'a check'}.${advice}`;
}
