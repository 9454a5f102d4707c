import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError } from '../common/errors.js';
import { makeCheck, type Check } from './check.js';
import type { Settings } from './declaration.js';
import { parseSettings, type Given } from './parse.js';

export const CONFIG_NAME = 'lintpin.toml';
const DEFAULT_COMMAND = 'cargo clippy --workspace --all-targets';

export interface Plan {
  settings: Settings;
  checks: Check[];
  /** The absolute folder that the paths in the settings are relative to. */
  workspace: string;
  /** The absolute path of the config file that the checks came from. */
  configFile?: string;
  /** Lines for the log, before anything runs, that say where the checks came from. */
  introduction?: string[];
  /** Nothing runs: the only check's matchers are registered for the job's later steps. */
  registerOnly?: boolean;
  /** `lintpin run FILE`: the step stays as near to a plain `run:` step as it can, down to its exit code. */
  isScriptFile?: boolean;
  /** The staged changes are the diff. */
  staged?: boolean;
  /** The safe fixes will be applied, so none may be dropped to save memory. */
  fix?: boolean;
}

/** Finds the checks of a project that states none. */
export type InferPlan = (given: Given, workspace: string, directory: string) => Promise<Plan | undefined>;

/** Decides what runs. `example` shows the least that this entry point needs, for when there is nothing. */
export async function makePlan(given: Given, workspace: string, example: string, infer?: InferPlan): Promise<Plan> {
  const settings = parseSettings(given);
  const check = makeCheck(settings, workspace);
  const plan = { settings, checks: [check], workspace };
  if (settings.command !== undefined && check.commands.length === 0) {
    throw new InputError(`command: it holds only comments. Give a command, as in:\n${example}`);
  }
  // Input files can explain any command's exit, so with them the commands are judged together.
  if (settings['input-file'].length > 0) return plan;
  if (check.commands.length > 0) {
    return { ...plan, checks: check.commands.map((command) => ({ ...check, commands: [command] })) };
  }

  const asksForConfig = settings.config !== undefined || settings.checks.length > 0;
  const hasMatchers = settings.matcher.length > 0 || settings.pattern !== undefined;
  if (hasMatchers && !asksForConfig) return { ...plan, registerOnly: true };
  if (settings.install && !asksForConfig) return { ...plan, checks: [] };

  const configFile =
    settings.config === undefined
      ? [check.directory, workspace].map((folder) => join(folder, CONFIG_NAME)).find((file) => existsSync(file))
      : resolve(workspace, settings.config);
  if (configFile !== undefined) {
    const { planFromConfig } = await import('./config/index.js');
    return planFromConfig(configFile, given, workspace);
  }
  const isCrate = existsSync(join(check.directory, 'Cargo.toml'));
  const inferred = isCrate ? undefined : await infer?.(given, workspace, check.directory);
  if (inferred) return inferred;
  if (asksForConfig) {
    throw new InputError(`checks: there is no ${CONFIG_NAME} in ${workspace}. Name the file with config.`);
  }
  if (isCrate) return makePlan({ ...given, command: DEFAULT_COMMAND }, workspace, example);
  throw new InputError(
    `command: nothing to run, and no ${CONFIG_NAME} or known project in ${check.directory}. Give a command, as in:\n${example}`,
  );
}
