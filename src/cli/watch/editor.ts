import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { messageOf } from '../../common/errors.js';
import type { Place } from '../../model/finding.js';
import { withoutInputs } from '../../process/environment.js';
import { launchScript, localSystem } from '../../process/launch.js';

/** How an editor's command line names a place. */
export function editorArguments(editor: string, { path = '', line = 1, column = 1 }: Place): string[] {
  const isOneOf = (names: string) =>
    new RegExp(`(?:^|[\\s\\\\/"'])(?:${names})(?:\\.\\w+)?(?:$|[\\s"'])`, 'i').test(editor);
  const place = `${path}:${line}:${column}`;
  if (isOneOf('code|code-insiders|codium|cursor')) return ['--goto', place];
  if (isOneOf('hx|helix|subl|zed|zeditor')) return [place];
  if (isOneOf('idea|clion|goland|pycharm|rustrover|webstorm')) return ['--line', String(line), path];
  if (isOneOf('emacs|emacsclient|kak|micro')) return [`+${line}:${column}`, path];
  if (isOneOf('[gmn]?vim')) return [`+call setcursorcharpos(${line},${column})`, path];
  return [`+${line}`, path];
}

/** Opens an absolute path in the user's editor and waits for it. Returns what went wrong, if anything did. */
export async function openInEditor(place: Place): Promise<string | undefined> {
  const editor = [process.env.EDITOR, process.env.VISUAL].find((value) => value?.trim());
  if (editor === undefined) return 'EDITOR is not set. Start lintpin with it, as in: EDITOR=vim lintpin --watch';
  const system = localSystem('.', withoutInputs(process.env, []));
  // As for git, the variable is shell code, such as `code --wait`.
  const { file, args, cleanUp } = launchScript({ text: `${editor} "$@"` }, editorArguments(editor, place), system);
  try {
    const child = spawn(file, args, { stdio: 'inherit' });
    await once(child, 'exit');
    return child.exitCode ? `EDITOR: "${editor}" exited with ${child.exitCode}.` : undefined;
  } catch (error) {
    return `EDITOR: "${editor}" could not be started: ${messageOf(error)}.`;
  } finally {
    cleanUp?.();
  }
}
