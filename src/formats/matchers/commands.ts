import { catalogue, type Bundled } from './catalogue.js';

interface Launcher {
  /** The word that comes before the program, if any. */
  verbs?: string[];
  /** The program may also follow without a verb. */
  direct?: boolean;
  /** Options whose value is the next word. */
  valued?: string;
}

const PLAIN: Launcher = { direct: true };
const NPM_OPTIONS = '-p --package -w --workspace --prefix --registry --cache';
const UV_OPTIONS =
  '--from --with -w --with-requirements --with-editable -p --python --group --only-group --no-group --extra ' +
  '--package --project --directory --env-file --index --index-url -c --constraints --spec';

const LAUNCHERS = new Map<string, Launcher>(
  Object.entries({
    npx: { direct: true, valued: NPM_OPTIONS },
    npm: { verbs: ['exec', 'x'], valued: NPM_OPTIONS },
    pnpm: { verbs: ['exec', 'dlx'], direct: true, valued: '-C --dir -F --filter --package' },
    pnpx: PLAIN,
    yarn: { verbs: ['exec', 'dlx', 'run'], direct: true, valued: '--cwd -p --package' },
    bunx: { direct: true, valued: '-p --package' },
    bun: { verbs: ['x'], valued: '-p --package' },
    node: { direct: true, valued: '-r --require --import' },
    uv: { verbs: ['run', 'tool'], valued: UV_OPTIONS },
    uvx: { direct: true, valued: UV_OPTIONS },
    pipx: { verbs: ['run'], valued: UV_OPTIONS },
    poetry: { verbs: ['run'], valued: '-C --directory -P --project' },
    pipenv: { verbs: ['run'] },
    pdm: { verbs: ['run'], valued: '-p --project --venv' },
    hatch: { verbs: ['run'], valued: '-e --env' },
    python: { verbs: ['-m'], valued: '-W -X' },
    py: { verbs: ['-m'], valued: '-W -X' },
    coverage: { verbs: ['run', '-m'], valued: '--source --rcfile' },
    bundle: { verbs: ['exec'] },
    php: { direct: true, valued: '-d -c' },
    composer: { verbs: ['exec'] },
    go: { verbs: ['run', 'tool'], valued: '-C -tags -modfile' },
    java: { verbs: ['-jar'], valued: '-cp -classpath --add-exports --add-opens' },
    env: { direct: true, valued: '-u --unset -C --chdir' },
    'cross-env': PLAIN,
    time: PLAIN,
    nice: { direct: true, valued: '-n' },
  }),
);

/** `NAME=value`, but not `ruff==0.5`. */
const ASSIGNMENT = /^[A-Za-z_]\w*=(?!=)/;

/** The bundled files that a command selects, best first, each with the name of the program that selected it. */
export function bundledForCommand(words: readonly string[]): Map<Bundled, string> {
  const selected = new Map<Bundled, string>();
  for (const [word = '', ...args] of layersOf(words).reverse()) {
    const names = programNames(word);
    const hits = catalogue().flatMap((bundled) =>
      (bundled.lintpin?.commands ?? []).flatMap((command) => {
        const [program = '', ...needed] = command.split(' ');
        const rank = needed.length * 2 + (bundled.name === program ? 1 : 0);
        const isMet = (arg: string) => (arg.startsWith('!') ? !args.includes(arg.slice(1)) : args.includes(arg));
        return names.includes(program) && needed.every(isMet) ? [{ bundled, program, rank }] : [];
      }),
    );
    for (const { bundled, program } of hits.sort((a, b) => b.rank - a.rank)) {
      if (!selected.has(bundled)) selected.set(bundled, program);
    }
  }
  return selected;
}

/** For a tool whose paths start in a folder that its command names, as with `cmake -S src`. */
export function withFolderOf(programs: readonly (readonly string[])[], file: Bundled): Bundled {
  const flag = file.lintpin?.folderFlag;
  if (flag === undefined) return file;
  const words = programs.find((program) => programNames(program[0] ?? '').includes(file.name)) ?? [];
  const at = words.findIndex((word) => word.startsWith(flag));
  const folder = words[at] === flag ? words[at + 1] : words[at]?.slice(flag.length);
  // The value of a shell variable is not known here.
  if (!folder || folder.includes('$')) return file;
  return { ...file, problemMatcher: file.problemMatcher.map((entry) => ({ ...entry, fromPath: `${folder}/` })) };
}

/** The command, then the one that it launches, and so on. */
function layersOf(words: readonly string[]): (readonly string[])[] {
  const start = words.findIndex((word) => !ASSIGNMENT.test(word));
  if (start < 0) return [];
  const [program = '', ...args] = words.slice(start);
  const launcher = programNames(program).flatMap((name) => LAUNCHERS.get(name) ?? [])[0];
  return [[program, ...args], ...(launcher ? layersOf(launchedBy(launcher, args)) : [])];
}

function launchedBy({ verbs = [], direct = false, valued = '' }: Launcher, args: readonly string[]): readonly string[] {
  let launches = direct;
  for (let index = 0; index < args.length; index++) {
    const word = args[index] ?? '';
    if (verbs.includes(word)) launches = true;
    else if (!word.startsWith('-')) return launches ? args.slice(index) : [];
    else if (valued.split(' ').includes(word)) index++;
  }
  return [];
}

/** What a word may be called in `commands`: `node_modules/.bin/tsc.cmd` is tsc, and `x86_64-linux-gnu-gcc-13` gcc. */
function programNames(word: string): string[] {
  const path = word.replace(/(?<=[^\\/])(?:@|[=~><]=|\[)[^\\/]*$/, '').replace(/\/v\d+$/, '');
  const name = path
    .slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1)
    .toLowerCase()
    .replace(/\.(?:exe|cmd|bat|ps1|phar|[cm]?js)$|(?:-all(?:-deps)?)?\.jar$/, '');
  const unversioned = name.replace(/-?\d[\d.]*$/, '');
  return [name, name.replaceAll('_', '-'), unversioned, unversioned.replace(/^(?:\w+-){2,4}(?=gcc$|g\+\+$|clang)/, '')];
}
