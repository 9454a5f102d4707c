import { posix } from 'node:path';
import { globSync } from 'tinyglobby';
import { field } from '../../common/data.js';
import { quoteWords } from '../../settings/command-lines.js';
import type { DraftCheck, Project, WorkflowStep } from '../draft.js';
import { entriesOf, stringsOf, type Folder } from '../folder.js';

const RUFF_CONFIGS = ['ruff.toml', '.ruff.toml'];
const MYPY_CONFIGS = ['mypy.ini', '.mypy.ini'];
const LINTERS = [
  // With `fix = true` in its settings, Ruff would rewrite the files and not report what it fixed. Only JSON has its fixes.
  { name: 'ruff', configs: RUFF_CONFIGS, command: 'ruff check --no-fix --output-format json .' },
  { name: 'black', configs: [], command: 'black --check --diff .' },
  { name: 'flake8', configs: ['.flake8'], command: 'flake8 --extend-exclude .venv,venv' },
  { name: 'mypy', configs: MYPY_CONFIGS, command: 'mypy .' },
  { name: 'pyright', configs: ['pyrightconfig.json'], command: 'pyright' },
];
const DEVELOPMENT = /^(?:dev|develop|development|lint|tests?|testing|typing)$/;

/** A check, and the package that brings its program. */
type ToolCheck = DraftCheck & { needs?: string };

export function pythonProject(folder: Folder): Project | undefined {
  const markers = [
    'pyproject.toml',
    'setup.py',
    'setup.cfg',
    'pytest.ini',
    ...LINTERS.flatMap(({ configs }) => configs),
  ];
  if (!folder.find(...markers)) return undefined;
  const manifest = folder.find('pyproject.toml') && folder.toml('pyproject.toml');
  const sections = ['setup.cfg', 'tox.ini'].flatMap((name) => (folder.find(name) ? folder.text(name) : [])).join('\n');
  const requirementFiles = ['requirements.txt', 'requirements-dev.txt'].filter((name) => folder.find(name));
  const requirements = [
    ...['dependencies', 'optional-dependencies'].map((key) => field(manifest, 'project', key)),
    field(manifest, 'dependency-groups'),
    ...['dependencies', 'dev-dependencies', 'group'].map((key) => field(manifest, 'tool', 'poetry', key)),
    field(manifest, 'tool', 'uv', 'dev-dependencies'),
    ...requirementFiles.map((name) => folder.text(name).split('\n')),
  ];
  const isRequired = (name: string) => new RegExp(`"${name}(?![\\w-])`, 'i').test(JSON.stringify(requirements));
  const uses = (name: string, configs: string[]) =>
    isRequired(name) ||
    field(manifest, 'tool', name) !== undefined ||
    folder.find(...configs) !== undefined ||
    new RegExp(`^\\[(?:tool:)?${name}]`, 'm').test(sections);

  const manager = ['uv', 'poetry'].find((name) => folder.find(`${name}.lock`));
  const python = manager !== undefined || folder.canRun('python') ? 'python' : 'python3';
  const found = [
    ...lintChecks(folder, manifest, uses),
    ...testChecks(folder, python, uses('pytest', ['pytest.ini', 'conftest.py', 'tests/conftest.py'])),
  ];
  if (found.length === 0) {
    found.push({
      comment: 'The project names no linter, so this checks only the syntax.',
      name: 'syntax',
      command: [String.raw`${python} -m compileall -q -x '[/\\](\.|venv|node_modules)' .`],
    });
  }
  const tools = [...new Set(found.flatMap(({ needs }) => needs ?? []))];
  const checks = found.map(({ needs, ...check }) => {
    const extra = manager === 'uv' && needs !== undefined && !isRequired(needs) ? `--with ${needs} ` : '';
    const launcher = manager === undefined ? '' : `${manager} run ${extra}`;
    return { ...check, command: check.command.map((command) => launcher + command) };
  });

  const setUpPython: WorkflowStep = {
    uses: 'actions/setup-python@v6',
    with: folder.find('.python-version')
      ? { 'python-version-file': folder.fromRoot('.python-version') }
      : { 'python-version': '3.x' },
  };
  const installs =
    manager === undefined
      ? pipInstalls(manifest, requirementFiles, tools)
      : managerInstalls(
          manager,
          tools.filter((name) => !isRequired(name)),
        );
  return {
    checks,
    programs: ['python', 'python3', ...tools, ...stringsOf(manager)],
    setUp: () => [setUpPython, ...installs.map((run) => ({ run }))],
  };
}

function lintChecks(
  folder: Folder,
  manifest: unknown,
  uses: (name: string, configs: string[]) => boolean,
): ToolCheck[] {
  const textOf = (names: string[]) => names.flatMap((name) => (folder.find(name) ? folder.text(name) : [])).join('\n');
  // A path on mypy's command line would replace those of its settings.
  const mypyNamesFiles =
    ['files', 'packages', 'modules'].some((key) => field(manifest, 'tool', 'mypy', key)) ||
    /^\[mypy]\s*\n(?:(?!\[).*\r?\n)*?(?:files|packages|modules)\s*[=:]/m.test(textOf([...MYPY_CONFIGS, 'setup.cfg']));
  const checks = LINTERS.filter(({ name, configs }) => uses(name, configs)).map(({ name, command }) => ({
    name,
    needs: name,
    command: [name === 'mypy' && mypyNamesFiles ? name : command],
  }));
  // Many projects lint with Ruff and do not format with it.
  if (field(manifest, 'tool', 'ruff', 'format') !== undefined || /^\[format]/m.test(textOf(RUFF_CONFIGS))) {
    checks.push({ name: 'ruff-format', needs: 'ruff', command: ['ruff format --diff .'] });
  }
  return checks;
}

/** None without test files, as both runners fail when they find no test. */
function testChecks(folder: Folder, python: string, usesPytest: boolean): ToolCheck[] {
  const ignore = ['**/{venv,node_modules,site-packages,target,build}/**'];
  const [first] = globSync('**/{test_*,*_test}.py', { cwd: folder.path, ignore, deep: 5 }).sort();
  if (first === undefined) return [];
  if (usesPytest || !folder.text(first).includes('TestCase')) {
    return [{ name: 'pytest', needs: 'pytest', command: [`${python} -m pytest`], isGuess: !usesPytest }];
  }
  const start = posix.dirname(first);
  const where = start === '.' || folder.find(`${start}/__init__.py`) ? [] : ['-s', start];
  return [{ name: 'unittest', command: [quoteWords([python, '-m', 'unittest', 'discover', ...where])] }];
}

function managerInstalls(manager: string, undeclared: readonly string[]): string[] {
  if (manager === 'uv') return ['pipx install uv', 'uv sync --all-extras --all-groups'];
  const rest = undeclared.length > 0 ? [`poetry run pip install ${undeclared.join(' ')}`] : [];
  return ['pipx install poetry', 'poetry install --all-extras --all-groups', ...rest];
}

function pipInstalls(manifest: unknown, requirementFiles: readonly string[], tools: readonly string[]): string[] {
  const namesIn = (table: unknown) => entriesOf(table).flatMap(([name]) => (DEVELOPMENT.test(name) ? name : []));
  const extras = namesIn(field(manifest, 'project', 'optional-dependencies'));
  const isPackage = ['project', 'build-system'].some((key) => field(manifest, key) !== undefined);
  const words = [
    ...(isPackage ? ['--editable', extras.length > 0 ? `.[${extras.join()}]` : '.'] : []),
    ...namesIn(field(manifest, 'dependency-groups')).flatMap((name) => ['--group', name]),
    ...requirementFiles.flatMap((name) => ['--requirement', name]),
    ...tools,
  ];
  return words.length > 0 ? [quoteWords(['pip', 'install', ...words])] : [];
}
