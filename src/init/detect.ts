import { parseCommandLines } from '../settings/command-lines.js';
import type { DraftCheck, Jobs, Project } from './draft.js';
import type { Folder } from './folder.js';
import { baconJobs } from './jobs/bacon.js';
import { baconfileJobs } from './jobs/baconfile.js';
import { baraddurJobs } from './jobs/baraddur.js';
import { convertJobs } from './jobs/convert.js';
import { cargoProject } from './projects/cargo.js';
import { cmakeProject } from './projects/cmake.js';
import { goProject } from './projects/go.js';
import { gradleProject, mavenProject } from './projects/jvm.js';
import { nodeProject } from './projects/node.js';
import { pythonProject } from './projects/python.js';

const PROJECTS = [cargoProject, nodeProject, pythonProject, goProject, mavenProject, gradleProject, cmakeProject];
/** Every runner has these. */
const EVERYWHERE = /^(?:bash|sh|make|git|env|echo|test|true|for|if|\[+|[{!])$|[/\s$]/;

/** What a folder's own files say should be checked. */
export async function detect(folder: Folder): Promise<{ projects: Project[]; jobs: Jobs[]; checks: DraftCheck[] }> {
  const projects = PROJECTS.flatMap((look) => look(folder) ?? []);
  const found = [baraddurJobs(folder), baconJobs(folder), await baconfileJobs(folder)];
  const jobs = found.flatMap((some) => (some ? convertJobs(some, folder) : []));
  return { projects, jobs, checks: chooseChecks(projects, jobs) };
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

export function programsOf(checks: readonly DraftCheck[]): string[] {
  const lines = checks.flatMap(({ command }) => parseCommandLines(command.join('\n')));
  return [...new Set(lines.map(({ words: [program = ''] }) => program))].filter((name) => !EVERYWHERE.test(name));
}
