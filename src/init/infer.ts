import { planFromText } from '../settings/config/index.js';
import type { Given } from '../settings/parse.js';
import type { Plan } from '../settings/plan.js';
import { detect } from './detect.js';
import { renderConfig, type DraftCheck } from './draft.js';
import { Folder } from './folder.js';

/** Each of these launchers would otherwise fetch a tool that is missing. */
const NO_INSTALLS = { npm_config_yes: 'false', UV_NO_SYNC: '1', COREPACK_ENABLE_NETWORK: '0' };

/** The checks that `lintpin init` would write for `directory`, as a plan. Undefined when there are none. */
export async function inferPlan(given: Given, workspace: string, directory: string): Promise<Plan | undefined> {
  const { checks } = await detect(new Folder(directory));
  const usable = checks.filter(({ isGuess }) => !isGuess).map(withoutInstalls);
  if (usable.length === 0) return undefined;
  const introduction = [
    "There is no command and no lintpin.toml, so these checks come from the project's own files:",
    ...usable.map(({ name, command }) => `  ${name}: ${command.join('; ')}`),
    ...checks.flatMap(({ name, isGuess }) =>
      isGuess ? `${name} is left out, as the project does not configure it.` : [],
    ),
    'lintpin installs none of their tools. "lintpin init" writes them to a file that you can edit.',
  ];
  return { ...planFromText(renderConfig(usable), 'the detected checks', given, workspace), introduction };
}

function withoutInstalls(check: DraftCheck): DraftCheck {
  const command = check.command.map((line) =>
    line.replace(/^uv run --with \S+/, 'uv run').replace(/^bunx /, 'bunx --no-install '),
  );
  return { ...check, command, env: { ...NO_INSTALLS, ...check.env } };
}
