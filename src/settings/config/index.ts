import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { didYouMean, InputError } from '../../common/errors.js';
import { MIB, readUserFile } from '../../common/files.js';
import { makeCheck } from '../check.js';
import { SETTING_NAMES } from '../declaration.js';
import { parseSettings, type Given } from '../parse.js';
import type { Plan } from '../plan.js';
import { readConfig, type WrittenCheck } from './file.js';
import { inFile, LineError, onLine, readToml } from './toml.js';

/** The plan for a config file. What is `given` wins over a check's own keys, and those over the top level's. */
export function planFromConfig(configFile: string, given: Given, workspace: string): Plan {
  const fileName = relative(workspace, configFile).replaceAll(sep, '/') || '.';
  const text = inFile(fileName, () => readText(configFile, fileName));
  return { ...planFromText(text, fileName, given, workspace), configFile };
}

/** The same for the text of a config, which `fileName` names in errors. */
export function planFromText(text: string, fileName: string, given: Given, workspace: string): Plan {
  const inputs: Given = Object.fromEntries(
    SETTING_NAMES.flatMap((name) => (given[name]?.trim() ? [[name, given[name]]] : [])),
  );
  return inFile(fileName, () => {
    const root = readToml(text);
    const config = readConfig(root);
    const chosen = choose(config.checks, parseSettings(inputs).checks, fileName);
    const shared = chosen.length < config.checks.length ? labelledWith(chosen, config.given) : config.given;
    const checks = chosen.map(({ given: own, options, table }) => {
      const entries = new Map([...root.entries, ...table.entries]);
      const fromFile = [...entries].filter(([key]) => !(key in inputs));
      const places = new Map(fromFile.map(([key, { line }]) => [key, `${fileName}:${line}`]));
      const { line } = entries.get('working-directory') ?? table;
      return onLine(line, () =>
        makeCheck(parseSettings({ ...shared, ...own, ...inputs }), workspace, { ...options, places }),
      );
    });
    return { settings: parseSettings({ ...shared, ...inputs }), checks, workspace };
  });
}

/** A guessed code page could change a command or a glob unseen, so only comment lines may be in one. */
function readText(configFile: string, fileName: string): string {
  const text = readUserFile(configFile, `config: ${fileName}`, MIB);
  if (!statSync(configFile).isFile()) return text;
  const bytes = readFileSync(configFile);
  const isUtf16 = bytes.includes(0);
  if (isUtf16 || isUtf8(bytes)) return text;
  const lines = new TextDecoder().decode(bytes).split(/\r\n?|\n/);
  const index = lines.findIndex((line) => line.includes('\ufffd') && !/^\s*#/.test(line));
  if (index >= 0) throw new LineError(index + 1, 'this line is not UTF-8. Save the file as UTF-8.');
  return lines.join('\n');
}

/** The file's name and category stand for all its checks. Under them, a part would close the other checks' alerts. */
function labelledWith(chosen: readonly WrittenCheck[], shared: Given): Given {
  const names = chosen.map(({ options }) => options.name);
  const { name, 'sarif-category': category } = parseSettings(shared);
  return {
    ...shared,
    name: name && `${name} (${names.join(', ')})`,
    'sarif-category': category && `${category.replace(/\/$/, '')}/${names.join()}`,
  };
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
