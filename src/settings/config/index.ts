import { relative, sep } from 'node:path';
import { didYouMean, InputError } from '../../model/errors.js';
import { makeCheck } from '../check.js';
import { parseSettings, type Given } from '../parse.js';
import type { Plan } from '../plan.js';
import { readConfig, type WrittenCheck } from './file.js';
import { LineError, onLine, readToml } from './toml.js';

/** The plan for a config file. What is `given` wins over a check's own keys, and those over the top level's. */
export function planFromConfig(configFile: string, given: Given, workspace: string): Plan {
  const fileName = relative(workspace, configFile).replaceAll(sep, '/') || '.';
  const inputs: Given = Object.fromEntries(Object.entries(given).filter(([, value]) => value?.trim()));
  try {
    const root = readToml(configFile, `config: ${fileName}`);
    const config = readConfig(root);
    const settings = parseSettings({ ...config.given, ...inputs });
    const checks = choose(config.checks, settings.checks, fileName).map(({ given: own, options, table }) => {
      const { line } = table.entries.get('working-directory') ?? root.entries.get('working-directory') ?? table;
      return onLine(line, () => makeCheck(parseSettings({ ...config.given, ...own, ...inputs }), workspace, options));
    });
    return { settings, checks, workspace, configFile };
  } catch (error) {
    throw error instanceof LineError ? new InputError(`${fileName}:${error.line}: ${error.message}`) : error;
  }
}

/** In the file's order, which says what depends on what. */
function choose(checks: WrittenCheck[], wanted: readonly string[], fileName: string): WrittenCheck[] {
  const names = checks.map(({ options }) => options.name);
  const unknown = wanted.find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new InputError(
      `checks: ${fileName} has no check "${unknown}".${didYouMean(unknown, names)} It has ${names.join(', ')}.`,
    );
  }
  return wanted.length === 0 ? checks : checks.filter(({ options }) => wanted.includes(options.name));
}
