import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { field } from '../../common/data.js';
import { ancestorsOf } from '../../common/files.js';
import { isFile } from '../../process/launch.js';
import { query } from '../../process/query.js';

/** Asks cargo itself, which knows every place that an alias can come from. */
export async function lookUpAlias(
  name: string,
  [program = 'cargo', ...options]: readonly string[],
  { cwd, env }: { cwd: string; env: Record<string, string> },
): Promise<string[] | undefined> {
  const fromEnvironment = env[`CARGO_ALIAS_${name.toUpperCase().replaceAll('-', '_')}`];
  if (fromEnvironment) return fromEnvironment.trim().split(/\s+/);
  const { stdout } = await query(program, [...options, '--list'], { cwd, env: { ...env, CARGO_TERM_COLOR: 'never' } });
  const expansion = [...stdout.matchAll(/^\s+(\S+)\s+alias: (.*)$/gm)].find((row) => row[1] === name)?.[2]?.trim();
  if (expansion === undefined) return undefined;
  const words = expansion.split(/\s+/);
  return (words.includes('--') ? await exactWords(name, expansion, cwd, env) : undefined) ?? words;
}

/** The listing joins an alias's words with spaces, so a word with a space in it can only be read from the file. */
async function exactWords(name: string, expansion: string, cwd: string, env: Record<string, string>) {
  const { getStaticTOMLValue, parseTOML } = await import('toml-eslint-parser');
  const folders = [
    ...ancestorsOf(cwd).map((folder) => join(folder, '.cargo')),
    env.CARGO_HOME ?? join(homedir(), '.cargo'),
  ];
  for (const file of folders
    .flatMap((folder) => [join(folder, 'config'), join(folder, 'config.toml')])
    .filter(isFile)) {
    let words: unknown;
    try {
      words = field(getStaticTOMLValue(parseTOML(readFileSync(file, 'utf8'), { tomlVersion: '1.1' })), 'alias', name);
    } catch {
      // Cargo has accepted the file, so the listing is the best there is.
      continue;
    }
    if (Array.isArray(words) && words.join(' ') === expansion) return words.map(String);
  }
  return undefined;
}
