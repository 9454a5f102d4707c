import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { field } from '../../common/data.js';
import { ancestorsOf, realFolder, textOrEmpty } from '../../common/files.js';
import { isFile } from '../../process/launch.js';
import { query } from '../../process/query.js';

/** Cargo refuses a cycle of `include`s, so the limit only has to end one. */
const MAX_INCLUDE_DEPTH = 10;
/** As a shell's words, as items of a TOML array, or in CARGO_ENCODED_RUSTFLAGS. A shell's variable is not followed. */
const REMAP = /--remap-path-prefix(?:=|[\s\x1f"',]+)([^\s\x1f"'=$]*)=([^\s\x1f"'$]+)(?![^\s\x1f"'])/g;

/** The parts of cargo's configuration that decide whether the JSON flag may be added. */
export interface CargoConfig {
  /** What an alias stands for. `cargo` is the program and the options that come before the subcommand. */
  alias(name: string, cargo: readonly string[]): Promise<string[] | undefined>;
  /** The value of `build.warnings`, given the values of `--config` and the folder of `-C`. */
  buildWarnings(overrides: readonly string[], enters?: string): Promise<unknown>;
}

/** Nearest first, which is their order of precedence. */
function configFiles(folder: string, env: Record<string, string>): string[] {
  return [
    ...ancestorsOf(folder).map((ancestor) => join(ancestor, '.cargo')),
    resolve(folder, env.CARGO_HOME || join(env.HOME ?? homedir(), '.cargo')),
  ].flatMap((home) => [join(home, 'config'), join(home, 'config.toml')].find(isFile) ?? []);
}

/**
 * Each `--remap-path-prefix` that rustc may have been given. Which of them cargo passes on does not matter, as one
 * counts only for a path that starts with its `to`.
 */
export function remappedPrefixes(command: string, cwd: string, env: Record<string, string>) {
  const variables = Object.entries(env).flatMap(([name, value]) => (name.endsWith('RUSTFLAGS') ? value : []));
  const files = /\bcargo\b/.test(command) ? configFiles(cwd, env).map(textOrEmpty) : [];
  const flags = [command, ...variables, ...files].join('\n').replace(/^[ \t]*#.*/gm, '');
  return [...flags.matchAll(REMAP)].map(([, from = '', to = '']) => ({ from, to }));
}

export function cargoConfig(cwd: string, env: Record<string, string>): CargoConfig {
  return {
    async alias(name, [program = 'cargo', ...options]) {
      const fromEnvironment = env[`CARGO_ALIAS_${name.toUpperCase().replaceAll('-', '_')}`];
      if (fromEnvironment) return fromEnvironment.trim().split(/\s+/);
      // Cargo itself knows every place that an alias can come from.
      const plain = { ...env, CARGO_TERM_COLOR: 'never' };
      const { stdout } = await query(program, [...options, '--list'], { cwd, env: plain });
      const expansion = [...stdout.matchAll(/^\s+(\S+)\s+alias: (.*)$/gm)].find((row) => row[1] === name)?.[2]?.trim();
      const words = expansion?.split(/\s+/);
      if (!words?.includes('--') && !words?.includes('--config')) return words;
      // The listing joins the words with spaces, so a word with a space in it can only be read from the file.
      const exact = await valueInFiles(configFiles(cwd, env), 'alias', name);
      return Array.isArray(exact) && exact.join(' ') === expansion ? exact.map(String) : words;
    },

    async buildWarnings(overrides, enters = '') {
      const folder = realFolder(resolve(cwd, enters));
      for (const override of overrides.toReversed()) {
        const file = resolve(folder, override);
        const value = isFile(file)
          ? await valueInFiles([file], 'build', 'warnings')
          : field(await parseToml(override), 'build', 'warnings');
        if (value !== undefined) return value;
      }
      return env.CARGO_BUILD_WARNINGS ?? valueInFiles(configFiles(folder, env), 'build', 'warnings');
    },
  };
}

/** The value in the first file that has one. A file overrides those it includes, and a later include an earlier. */
async function valueInFiles(files: readonly string[], table: string, key: string, depth = 0): Promise<unknown> {
  for (const file of depth > MAX_INCLUDE_DEPTH ? [] : files) {
    const text = textOrEmpty(file);
    // Most files have neither word, and then the parser need not load.
    if (!text.includes(key) && !text.includes('include')) continue;
    const config = await parseToml(text);
    const included = [field(config, 'include')]
      .flat()
      .map((entry) => field(entry, 'path') ?? entry)
      .flatMap((path) => (typeof path === 'string' ? resolve(dirname(file), path) : []));
    const value = field(config, table, key) ?? (await valueInFiles(included.reverse(), table, key, depth + 1));
    if (value !== undefined) return value;
  }
  return undefined;
}

async function parseToml(text: string): Promise<unknown> {
  const { getStaticTOMLValue, parseTOML } = await import('toml-eslint-parser');
  try {
    return getStaticTOMLValue(parseTOML(text, { tomlVersion: '1.1' }));
  } catch {
    return undefined;
  }
}
