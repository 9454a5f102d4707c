import { lstatSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { codeOf, InputError } from '../../common/errors.js';
import { fileFault } from '../../common/files.js';
import { plural } from '../../common/text.js';
import { parseCommandLines } from '../../settings/command-lines.js';
import { CONFIG_NAME } from '../../settings/plan.js';
import { renderConfig, type DraftCheck, type Jobs, type Project } from './draft.js';
import { Folder } from './folder.js';
import { baconJobs } from './jobs/bacon.js';
import { baconfileJobs } from './jobs/baconfile.js';
import { baraddurJobs } from './jobs/baraddur.js';
import { carry } from './jobs/carry.js';
import { cargoProject } from './projects/cargo.js';
import { goProject } from './projects/go.js';
import { nodeProject } from './projects/node.js';
import { pythonProject } from './projects/python.js';
import { renderWorkflow } from './workflow.js';

/** Every runner has these. */
const EVERYWHERE = /^(?:bash|sh|make|git|env|echo|test|true|for|if|\[+|[{!])$|[/\s$]/;

/** Writes lintpin.toml and a workflow for the project in `path`, each unless it exists, and returns what to print. */
export async function init(path: string): Promise<string> {
  const folder = new Folder(resolve(path));
  const projects = [cargoProject, nodeProject, pythonProject, goProject].flatMap((look) => look(folder) ?? []);
  const found = [baraddurJobs(folder), baconJobs(folder), await baconfileJobs(folder)];
  const jobs = found.flatMap((some) => (some ? carry(some, folder) : []));
  const checks = chooseChecks(projects, jobs);
  const configFile = join(folder.path, CONFIG_NAME);
  const leftBehind = jobs.flatMap(({ file, left }) =>
    left.length === 0 ? [] : ['', `Not carried over from ${file}:`, ...left.map((line) => `  - ${line}`)],
  );
  if (checks.length === 0 && !lstatSync(configFile, { throwIfNoEntry: false })) {
    const message =
      `init: there is nothing to check in ${folder.path}. Run it beside a Cargo.toml, a pyproject.toml, a go.mod or ` +
      `a package.json with a lint or test script, or write ${CONFIG_NAME} yourself:\n` +
      '  [[checks]]\n  name = "lint"\n  command = "make lint"';
    throw new InputError([message, ...leftBehind].join('\n'));
  }

  const programs = programsOf(checks);
  const missing = programs.filter((name) => !projects.some((project) => project.programs.includes(name)));
  const commands = checks.flatMap(({ command }) => command);
  const setUp = projects.flatMap((project) => project.setUp(commands));
  const suffix = folder.prefix && `-${folder.prefix.replace(/[^\w.]+/g, '-')}`;
  const workflowFile = join(folder.root, '.github', 'workflows', `lintpin${suffix}.yml`);
  const workflowName = relative(folder.path, workflowFile).replaceAll(sep, '/');

  const lines: string[] = [];
  const wroteConfig = writeNew(configFile, CONFIG_NAME, renderConfig(checks));
  const names = checks.map(({ name }) => name).join(', ');
  lines.push(
    wroteConfig ? `Wrote ${CONFIG_NAME} with ${plural(checks.length, 'check')}: ${names}.` : kept(CONFIG_NAME),
  );
  if (writeNew(workflowFile, workflowName, renderWorkflow(setUp, folder.prefix, missing))) {
    lines.push(`Wrote ${workflowName}. In it, replace OWNER with the account that hosts lintpin.`);
    if (missing.length > 0) lines.push(`The workflow does not install ${missing.join(', ')}: add a step if need be.`);
  } else {
    lines.push(kept(workflowName));
  }
  if (wroteConfig) {
    const absent = programs.filter((name) => !folder.canRun(name));
    if (absent.length > 0) lines.push(`Not found on PATH: ${absent.join(', ')}. Install or activate before a run.`);
    lines.push(...leftBehind, '', 'Run the checks with: lintpin');
  }
  return `${lines.join('\n')}\n`;
}

/** The jobs that were carried over, and the usual checks of each language that they do not cover. */
function chooseChecks(projects: readonly Project[], jobs: readonly Jobs[]): DraftCheck[] {
  const carried = jobs.flatMap(({ checks }) => checks);
  const covered = programsOf(carried);
  const usual = projects
    .filter(({ programs }) => !programs.some((name) => covered.includes(name)))
    .flatMap(({ checks }) => checks.map((check) => ({ ...check, parallel: true })));
  const taken = new Set<string>();
  return [...carried, ...usual].map((check) => {
    let { name } = check;
    for (let count = 2; taken.has(name); count++) name = `${check.name}-${count}`;
    taken.add(name);
    return { ...check, name };
  });
}

function programsOf(checks: readonly DraftCheck[]): string[] {
  const lines = checks.flatMap(({ command }) => parseCommandLines(command.join('\n')));
  return [...new Set(lines.map(({ words: [program = ''] }) => program))].filter((name) => !EVERYWHERE.test(name));
}

function kept(name: string): string {
  return `${name} exists already, and is left as it is.`;
}

/** False when something has that name already. */
function writeNew(file: string, name: string, text: string): boolean {
  let isOurs = false;
  try {
    mkdirSync(dirname(file), { recursive: true });
    if (lstatSync(file, { throwIfNoEntry: false })) return false;
    isOurs = true;
    writeFileSync(file, text, { flag: 'wx' });
    return true;
  } catch (error) {
    // Half a file would pass for the user's own on the next run.
    if (isOurs && codeOf(error) !== 'EEXIST') rmSync(file, { force: true });
    throw new InputError(`init: ${name} cannot be written: ${fileFault(error)}. Mend that, and run it again.`);
  }
}
