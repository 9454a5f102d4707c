import { lstatSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { codeOf, InputError } from '../common/errors.js';
import { fileFault } from '../common/files.js';
import { plural } from '../common/text.js';
import { CONFIG_NAME } from '../settings/plan.js';
import { detect, programsOf } from './detect.js';
import { renderConfig } from './draft.js';
import { Folder } from './folder.js';
import { renderWorkflow } from './workflow.js';

/** Writes lintpin.toml and a workflow for the project in `path`, each unless it exists, and returns what to print. */
export async function init(path: string): Promise<string> {
  const folder = new Folder(resolve(path));
  const { projects, jobs, checks } = await detect(folder);
  const configFile = join(folder.path, CONFIG_NAME);
  const leftBehind = jobs.flatMap(({ file, left }) =>
    left.length === 0 ? [] : ['', `Not carried over from ${file}:`, ...left.map((line) => `  - ${line}`)],
  );
  if (checks.length === 0 && !lstatSync(configFile, { throwIfNoEntry: false })) {
    const message =
      `init: there is nothing to check in ${folder.path}. Run it beside a Cargo.toml, a pyproject.toml, a go.mod, ` +
      `a pom.xml, a build.gradle, a CMakeLists.txt or a package.json with a lint or test script, or write ${CONFIG_NAME} yourself:\n` +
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
