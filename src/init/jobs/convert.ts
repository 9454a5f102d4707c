import { isAbsolute } from 'node:path';
import { InputError } from '../../common/errors.js';
import { quoteWords } from '../../settings/command-lines.js';
import { readConfig } from '../../settings/config/file.js';
import { readToml } from '../../settings/config/toml.js';
import { renderConfig, type DraftCheck, type Jobs } from '../draft.js';
import type { Folder } from '../folder.js';
import { whyNotACheck } from '../not-checks.js';

/** Keeps the jobs that work as checks. The others join what was left behind, each with its reason. */
export function convertJobs({ file, checks, left }: Jobs, folder: Folder): Jobs {
  const result: Jobs = { file, checks: [], left };
  for (const job of checks) {
    const check = { ...job, name: job.name.replace(/\s*[,\n]\s*/g, ' ').trim() };
    const fault = faultOf(check, folder);
    if (fault === undefined) {
      const comment = result.checks.length === 0 ? `From ${file}.` : undefined;
      result.checks.push({ comment, ...(folder.prefix ? forSubfolder(check, folder) : check) });
    } else {
      const label = `"${job.name}": `;
      result.left = [...result.left.filter((line) => !line.startsWith(label)), label + fault];
    }
  }
  return result;
}

function faultOf(check: DraftCheck, folder: Folder): string | undefined {
  const directory = check['working-directory'] ?? '.';
  if (isAbsolute(directory) || !folder.find(directory)) return `${directory} is not a folder of this project`;
  try {
    readConfig(readToml(renderConfig([check])));
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
  return check.command.map(whyNotACheck).find(Boolean);
}

/** The workflow starts at the root and sets working-directory, and a local run starts here. This works for both. */
function forSubfolder({ 'working-directory': directory, ...check }: DraftCheck, folder: Folder): DraftCheck {
  const enter = directory === undefined ? '' : `${quoteWords(['cd', directory])} && `;
  const fromRoot = (glob: string) =>
    glob.startsWith('!') ? `!${folder.fromRoot(glob.slice(1))}` : folder.fromRoot(glob);
  return {
    ...check,
    command: check.command.map((command) => enter + command),
    'if-changed': check['if-changed']?.map(fromRoot),
  };
}
