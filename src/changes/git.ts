import { spawn } from 'node:child_process';
import type { ChildProcess } from 'node:child_process';
import { codeOf, messageOf } from '../common/errors.js';
import { detach, firstLine, truncate } from '../common/text.js';
import { parseGitDiff } from './patch.js';
import { TreeDiff } from './tree-diff.js';

const LOCAL_TIME_LIMIT = 60_000;
const MAX_ERROR_LENGTH = 4096;
/** Longer than any header line, with two paths that are quoted byte by byte. */
const MAX_HEADER_LENGTH = 40_000;

const QUIET_ENV = {
  GIT_TERMINAL_PROMPT: '0',
  GIT_ASKPASS: '',
  GCM_INTERACTIVE: 'never',
  SSH_ASKPASS_REQUIRE: 'never',
  GIT_OPTIONAL_LOCKS: '0',
  // It would override -U0.
  GIT_DIFF_OPTS: '',
  LC_ALL: 'C',
};

const DIFF_OPTIONS = [
  ...['-p', '-U0', '-M', '-l5000', '--text', '--relative', '--no-prefix', '--indent-heuristic'],
  ...['--no-color', '--no-ext-diff', '--no-textconv', '--ignore-submodules=dirty'],
];

/** A partial clone would fetch what it lacks into the user's `.git`, and a commit with all of its history. */
export const NO_LAZY_FETCH = { GIT_NO_LAZY_FETCH: '1' };

/** Git could not answer. The message is a phrase for the log. */
export class GitFault extends Error {}

interface RunOptions {
  signal?: AbortSignal;
  env?: Record<string, string>;
}

/** Runs git with a time limit and no terminal, and reads its output as it comes. `query` can do none of these. */
export class Git {
  constructor(
    readonly root: string,
    private readonly env: Record<string, string>,
    private readonly signal: AbortSignal,
    private readonly config: readonly string[] = [],
  ) {}

  /** In a container job the checkout belongs to another user, and git would refuse to read it. */
  static onRunner(root: string, env: Record<string, string>, signal: AbortSignal): Git {
    return new Git(root, env, signal, [`safe.directory=${root}`]);
  }

  /** The same git, with more variables. */
  with(env: Record<string, string>): Git {
    return new Git(this.root, { ...this.env, ...env }, this.signal, this.config);
  }

  async text(args: readonly string[], options?: RunOptions): Promise<string> {
    let text = '';
    await this.run(args, (chunk) => (text += chunk), options);
    return text.replace(/\n$/, '');
  }

  /** For a question that git answers with a failure. */
  async optional(args: readonly string[], options?: RunOptions): Promise<string | undefined> {
    try {
      return await this.text(args, options);
    } catch (error) {
      if (error instanceof GitFault && error.cause === 'exit') return undefined;
      throw error;
    }
  }

  /** Unlike `git diff`, these commands ignore the user's display settings and never write the index. */
  async diff(command: 'diff-tree' | 'diff-index' | 'diff-files', ...args: string[]): Promise<TreeDiff> {
    const headers: string[] = [];
    let rest = '';
    await this.run([command, ...DIFF_OPTIONS, ...args, '--'], (chunk) => {
      const lines = (rest + chunk).split('\n');
      rest = (lines.pop() ?? '').slice(0, MAX_HEADER_LENGTH);
      for (const line of lines) if (!line.startsWith('+') && !line.startsWith('-')) headers.push(detach(line));
    });
    return new TreeDiff(parseGitDiff(headers));
  }

  private run(args: readonly string[], onOutput: (chunk: string) => void, options: RunOptions = {}): Promise<void> {
    const signal = options.signal ?? this.signal;
    const fault = (phrase: string, cause?: string) => new GitFault(`git ${args[0] ?? ''} ${phrase}`, { cause });
    return new Promise((resolve, reject) => {
      if (signal.aborted) throw fault('took too long');
      const child = spawn('git', [...this.config.flatMap((setting) => ['-c', setting]), ...args], {
        cwd: this.root,
        // Windows would look for git in the checkout first.
        env: { ...this.env, ...QUIET_ENV, NoDefaultCurrentDirectoryInExePath: '1', ...options.env },
        stdio: ['ignore', 'pipe', 'pipe'],
        // A group of its own has no terminal to prompt on, and can be ended with its helpers.
        detached: process.platform !== 'win32',
        windowsHide: true,
      });
      const settle = (failure?: GitFault) => {
        clearTimeout(timer);
        signal.removeEventListener('abort', giveUp);
        process.off('exit', giveUp);
        if (failure) reject(failure);
        else resolve();
      };
      const giveUp = () => {
        stop(child);
        settle(fault('took too long'));
      };
      const timer = setTimeout(giveUp, LOCAL_TIME_LIMIT);
      signal.addEventListener('abort', giveUp);
      process.on('exit', giveUp);

      let errors = '';
      child.stdout.setEncoding('utf8').on('data', onOutput);
      child.stderr
        .setEncoding('utf8')
        .on('data', (chunk: string) => (errors = (errors + chunk).slice(0, MAX_ERROR_LENGTH)));
      child.on('error', (error) => {
        settle(new GitFault(codeOf(error) === 'ENOENT' ? 'git is not installed' : messageOf(error)));
      });
      child.on('close', (code) => {
        settle(code === 0 ? undefined : fault(`failed (${reasonOf(errors)})`, 'exit'));
      });
    });
  }
}

/** SIGTERM lets git remove its lock files. */
function stop(child: ChildProcess): void {
  try {
    if (process.platform === 'win32' || child.pid === undefined) child.kill();
    else process.kill(-child.pid);
  } catch {
    // It has just ended by itself.
  }
  child.stdout?.destroy();
  child.stderr?.destroy();
  child.unref();
}

function reasonOf(errors: string): string {
  const reason = /^(?:fatal|error): (.*)/m.exec(errors)?.[1] ?? firstLine(errors.trim());
  // A remote's address may hold a password.
  return truncate(reason.replace(/\/\/[^/\s]*@/g, '//'), 200) || 'no message';
}
