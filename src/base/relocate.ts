import { accessSync, constants, copyFileSync, existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { escapeRegex } from '../common/text.js';
import { pathInside } from '../paths/paths.js';
import type { Check } from '../settings/check.js';
import type { CommandLine } from '../settings/command-lines.js';

/** A step talks to the runner through these files, and the base must say nothing. */
const RUNNER_FILES = ['GITHUB_ENV', 'GITHUB_OUTPUT', 'GITHUB_PATH', 'GITHUB_STATE', 'GITHUB_STEP_SUMMARY'];
/** These name the tools, which stay the head's. */
const TOOL_VARIABLE = /^(?:PATH|VIRTUAL_ENV|CONDA_PREFIX|\w+_HOME)$/i;
/** These install outside the tree or through its links, where the head's later steps would meet the base's packages. */
const SHARED_INSTALL =
  /\b(?:(?:pip3?|poetry|pdm|pipenv|uv|bundle|composer) (?:install|sync)|(?:npm|pnpm) (?:i|install|add) (?:.* )?(?:-g|--global)|(?:cargo|go|make) install|mvnw? (?:.* )?install)\b/;

/** Why running this check on the base would be useless or do harm, as a phrase. */
export function whyNotRepeatable(
  { commands, settings, workspace, directory }: Check,
  root: string,
): string | undefined {
  const isOutside = (path: string) => pathInside(root, path) === undefined;
  if (commands.length === 0) return 'it has no command to run there';
  if (isOutside(directory)) return 'it runs outside the repository';
  if (settings['input-file'].some((name) => isOutside(resolve(workspace, name)))) {
    return 'its input-file lies outside the repository';
  }
  const install = commands.map(({ text }) => SHARED_INSTALL.exec(text)?.[0]).find(Boolean);
  return install && `"${install}" would install the base over the head. Move it to a step of its own`;
}

/** Moves a check from the user's files to the base's. A path that still led to the head would make every finding old. */
export class Relocation {
  private readonly roots: RegExp;

  /** `names` are the ways to spell the repository's root, which differ where a link leads to it. */
  constructor(
    private readonly names: readonly string[],
    private readonly tree: string,
  ) {
    const spellings = names.flatMap((name) => [name, name.replaceAll('\\', '/')]);
    this.roots = new RegExp(`(?<![\\w.-])(?:${spellings.map(escapeRegex).join('|')})(?![\\w.-])`, 'g');
  }

  readonly text = (text: string): string => text.replace(this.roots, () => this.tree);

  /** `rewrite` may change a command's words and script further. */
  check(check: Check, env: Record<string, string>, rewrite: (command: CommandLine) => CommandLine): Check {
    const { settings } = check;
    const directory = this.text(check.directory);
    // A finding in one of the head's files must not be taken for one in the base's file of the same name.
    const heads = this.names.map((printed) => ({ printed, folder: '.git/head' }));
    return {
      ...check,
      directory,
      workspace: this.text(check.workspace),
      env: { ...this.variables(check.env ?? {}), ...env },
      commands: check.commands.map((command) => rewrite(this.command(command, check.directory))),
      settings: {
        ...settings,
        'input-file': settings['input-file'].map(this.text),
        'source-root': [...settings['source-root'], ...heads],
      },
    };
  }

  /** A path in a variable moves only if the base has it: the others are caches and tools. */
  variables(env: Readonly<Record<string, string>>): Record<string, string> {
    const twin = (path: string) => {
      const inBase = this.text(path);
      return inBase !== path && existsSync(inBase) ? inBase : path;
    };
    const moved = Object.entries(env).map(([name, value]): [string, string] => {
      if (RUNNER_FILES.includes(name)) {
        const file = join(dirname(this.tree), name);
        writeFileSync(file, '');
        return [name, file];
      }
      return [name, TOOL_VARIABLE.test(name) ? value : value.replace(/(?:[A-Z]:\\|\/)[^:;]*/g, twin)];
    });
    return Object.fromEntries(moved);
  }

  private command(command: CommandLine, directory: string): CommandLine {
    for (const word of command.text.split(/[\s"';&|()]+/)) {
      if (word.includes('/')) this.copyTool(resolve(directory, word));
    }
    return {
      ...command,
      words: command.words.map(this.text),
      script: command.script && this.text(command.script),
      enters: command.enters && this.text(command.enters),
      programs: command.programs.map((program) => ({
        ...program,
        folder: program.folder && this.text(program.folder),
      })),
      env: this.variables(command.env),
      file: undefined,
    };
  }

  /** A program that an earlier step put into the checkout, or a script that the change adds. */
  private copyTool(file: string): void {
    const twin = this.text(file);
    try {
      if (existsSync(twin) || !statSync(file).isFile() || process.platform === 'win32') return;
      accessSync(file, constants.X_OK);
      mkdirSync(dirname(twin), { recursive: true });
      copyFileSync(file, twin);
    } catch {
      // The word is no program.
    }
  }
}
