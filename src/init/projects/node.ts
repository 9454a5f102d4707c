import { readdirSync } from 'node:fs';
import { field } from '../../common/data.js';
import { quoteWords } from '../../settings/command-lines.js';
import type { DraftCheck, Project, WorkflowStep } from '../draft.js';
import { entriesOf, stringsOf, type Folder } from '../folder.js';
import { whyNotACheck } from '../not-checks.js';

const COREPACK = { run: 'npm install --global corepack && corepack enable' };
const MANAGERS = [
  { name: 'pnpm', locks: ['pnpm-lock.yaml'], exec: 'pnpm exec', setUp: [COREPACK, { run: 'pnpm install' }] },
  { name: 'yarn', locks: ['yarn.lock'], exec: 'yarn', setUp: [COREPACK, { run: 'yarn install' }] },
  {
    name: 'bun',
    locks: ['bun.lock', 'bun.lockb'],
    exec: 'bunx',
    setUp: [{ uses: 'oven-sh/setup-bun@v2' }, { run: 'bun install' }],
  },
];

const CHECK_SCRIPT =
  /^(?:lint|check|test|tsc|type-?check|check[-:]types|(?:format|fmt|prettier)[-:]check|check[-:]format)$/;

/** The tools to run when no script does. Each is a dependency, and has a config file if it needs one. */
const TOOLS = [
  { name: 'eslint', from: 'eslint', config: /^(?:eslint\.config\.|\.eslintrc)/, command: 'eslint --format json .' },
  { name: 'biome', from: '@biomejs/biome', config: /^biome\.jsonc?$/, command: 'biome check' },
  { name: 'tsc', from: 'typescript', config: /^tsconfig\.json$/, command: 'tsc --noEmit' },
  { name: 'prettier', from: 'prettier', config: /^package\.json$/, command: 'prettier --check .' },
];

export function nodeProject(folder: Folder): Project | undefined {
  if (!folder.find('package.json')) return undefined;
  const manifest = folder.parse('package.json', JSON.parse);
  const [declared = ''] = stringsOf(field(manifest, 'packageManager'));
  const install = folder.find('package-lock.json', 'npm-shrinkwrap.json') ? 'npm ci' : 'npm install';
  const manager = MANAGERS.find(({ name, locks }) =>
    declared ? declared.startsWith(`${name}@`) : folder.find(...locks),
  ) ?? { name: 'npm', exec: 'npx', setUp: [{ run: install }] };

  const scripts = new Map(entriesOf(field(manifest, 'scripts')).map(([name, body]) => [name, String(body)]));
  const isFit = (body: string) => whyNotACheck(body) === undefined && !body.includes('no test specified');
  const chosen = [...scripts].filter(([name, body]) => CHECK_SCRIPT.test(name) && isFit(expand(body, scripts)));
  const checks = chosen.map(([name]): DraftCheck => {
    const check = { name, command: [`${manager.name} run ${name}`] };
    return name === 'test' ? { ...check, comment: 'CI keeps test runners from watching.', env: { CI: 'true' } } : check;
  });

  const covered = chosen.map(([, body]) => expand(body, scripts)).join(' ');
  const files = readdirSync(folder.path);
  for (const { name, from, config, command } of TOOLS) {
    const isUsed = ['dependencies', 'devDependencies'].some((group) => field(manifest, group, from) !== undefined);
    if (!isUsed || covered.includes(name) || !files.some((file) => config.test(file))) continue;
    checks.push({ name, command: [`${manager.exec} ${command}`] });
  }
  const build = scripts.get('build');
  const main = folder.find(...stringsOf(field(manifest, 'main')).filter((file) => /\.[cm]?js$/.test(file)), 'index.js');
  if (checks.length === 0 && build !== undefined && isFit(build)) {
    checks.push({ name: 'build', command: [`${manager.name} run build`] });
  } else if (checks.length === 0 && main) {
    const comment = 'package.json names no linter or test, so this checks only the syntax.';
    checks.push({ comment, name: 'syntax', command: [quoteWords(['node', '--check', main])] });
  }

  const versionFile = folder.find('.nvmrc', '.node-version');
  const setUpNode: WorkflowStep = {
    uses: 'actions/setup-node@v6',
    with: versionFile ? { 'node-version-file': folder.fromRoot(versionFile) } : { 'node-version': 'lts/*' },
  };
  return {
    checks,
    programs: ['node', 'npm', 'npx', manager.name, manager.exec],
    setUp: () => [setUpNode, ...manager.setUp],
  };
}

/** A script with the scripts that it runs by name. */
function expand(body: string, scripts: ReadonlyMap<string, string>): string {
  const called = [...body.matchAll(/\b(?:npm run|(?:pnpm|yarn|bun)(?: run)?) ([\w:-]+)/g)];
  return [body, ...called.flatMap(([, name = '']) => scripts.get(name) ?? [])].join(' ');
}
