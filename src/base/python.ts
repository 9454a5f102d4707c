import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { field } from '../common/data.js';
import { query } from '../process/query.js';
import type { Check } from '../settings/check.js';

const PRINT_FOLDERS =
  'import site, sys; print(sys.prefix, *site.getsitepackages(), site.getusersitepackages(), sep="\\n")';
/** These may keep a project's environment elsewhere, under a name that they make from the project's path. */
const LAUNCHERS = new Set(['poetry', 'pdm', 'pipenv']);

export interface PythonInstall {
  /**
   * The source folders of the local projects that are installed. Through such an install the base would import the
   * head's code, and what the change breaks elsewhere would look old.
   */
  sources: string[];
  /** The environment that the check's launcher uses. At the base's path, the launcher would make an empty one. */
  launcherEnvironment?: string;
}

/** What is installed for a check's Python. `environments` are the virtual environments in the checkout. */
export async function findPythonInstall(
  { commands, directory }: Check,
  environments: readonly string[],
  env: Record<string, string>,
): Promise<PythonInstall> {
  const ask = async ([program = '', ...args]: readonly string[], folder = '.') => {
    // With -I, Python imports nothing from the project's folder.
    const { ok, stdout } = await query(program, [...args, '-I', '-c', PRINT_FOLDERS], {
      cwd: resolve(directory, folder),
      env,
    });
    const [prefix, ...siteFolders] = ok ? stdout.split(/\r?\n/).filter((line) => isAbsolute(line)) : [];
    return { prefix, siteFolders };
  };
  const launchers = new Map(
    commands
      .flatMap(({ programs }) => programs)
      .filter(({ words: [name = '', verb], folder }) => LAUNCHERS.has(name) && verb === 'run' && folder !== undefined)
      .map(({ words: [name = ''], folder }) => [folder, name]),
  );
  const [onPath, launched] = await Promise.all([
    Promise.all([ask(['python']), ask(['python3'])]),
    Promise.all([...launchers].map(([folder, name]) => ask([name, 'run', 'python'], folder))),
  ]);

  const named = commands.flatMap(({ text }) => text.match(/[^\s"';&|()]+(?=[\\/](?:bin|Scripts)[\\/])/g) ?? []);
  const homes = [environments, env.VIRTUAL_ENV ?? [], env.UV_PROJECT_ENVIRONMENT ?? [], named].flat();
  const libraries = homes.flatMap((home) => [
    resolve(directory, home, 'Lib'),
    ...list(resolve(directory, home, 'lib')),
  ]);
  const siteFolders = new Set([
    ...libraries.map((folder) => join(folder, 'site-packages')),
    ...[...onPath, ...launched].flatMap((answer) => answer.siteFolders),
  ]);
  const sources = new Set([...siteFolders].flatMap(list).flatMap(sourcesOf));
  const prefix = launched.length === 1 ? launched[0]?.prefix : undefined;
  return {
    sources: [...sources].filter((source) => isAbsolute(source)),
    launcherEnvironment: prefix !== undefined && existsSync(join(prefix, 'pyvenv.cfg')) ? prefix : undefined,
  };
}

/** The folders that one entry of site-packages leads to, or was copied from. */
function sourcesOf(entry: string): string[] {
  try {
    if (entry.endsWith('.pth')) return readFileSync(entry, 'utf8').split(/\r?\n/);
    if (/__editable__.*_finder\.py$/.test(entry)) {
      const mapping = /^MAPPING\b.*/m.exec(readFileSync(entry, 'utf8'))?.[0] ?? '';
      return [...mapping.matchAll(/: '([^']+)'/g)].map(([, path = '']) => dirname(path.replaceAll('\\\\', '\\')));
    }
    if (!entry.endsWith('.dist-info')) return [];
    const origin: unknown = JSON.parse(readFileSync(join(entry, 'direct_url.json'), 'utf8'));
    if (field(origin, 'dir_info', 'editable') === true) return [];
    // Without a src folder, tools find the package in the folder that they run in.
    return [join(fileURLToPath(String(field(origin, 'url'))), 'src')].filter((folder) => existsSync(folder));
  } catch {
    // A package from an index has no direct_url.json, and one from a server no file URL.
    return [];
  }
}

function list(folder: string): string[] {
  try {
    return readdirSync(folder).map((name) => join(folder, name));
  } catch {
    return [];
  }
}
