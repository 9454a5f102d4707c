import { InputError } from '../common/errors.js';
import { SETTING_NAMES, SETTINGS, type Declaration, type SettingName, type Settings } from './declaration.js';

/** The settings that somebody wrote down, still as text. */
export type Given = Partial<Record<SettingName, string>>;

/** Checks every value, and fills in the defaults. */
export function parseSettings(given: Given): Settings {
  return Object.fromEntries(SETTING_NAMES.map((name) => [name, parseSetting(name, given[name])])) as Settings;
}

export function parseSetting(name: SettingName, given: string | undefined): unknown {
  const { type, default: fallback = '' }: Declaration = SETTINGS[name];
  try {
    return type.parse(given?.trim() ? given : fallback);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${name}: ${error.message}`) : error;
  }
}
