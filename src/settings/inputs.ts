import { getInput } from '@actions/core';
import { SETTING_NAMES } from './declaration.js';
import type { Given } from './parse.js';

/** The action's inputs. action.yml declares no defaults, so that an empty input is one that was not given. */
export function readInputs(): Given {
  const entries = SETTING_NAMES.map((name) => [name, getInput(name, { trimWhitespace: false })] as const);
  return Object.fromEntries(entries.filter(([, value]) => value.trim() !== ''));
}
