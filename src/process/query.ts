import { messageOf } from '../common/errors.js';

export interface Answer {
  ok: boolean;
  stdout: string;
  stderr: string;
}

/** Runs a short, silent query such as `git rev-parse`. A program that cannot be started is an answer that is not ok. */
export async function query(
  program: string,
  args: readonly string[],
  options: { cwd: string; env: Record<string, string> },
): Promise<Answer> {
  const { getExecOutput } = await import('@actions/exec');
  try {
    // The toolkit splits its first argument at spaces, and leaves standard input open unless it is given some.
    const { exitCode, stdout, stderr } = await getExecOutput(`"${program}"`, [...args], {
      ...options,
      input: Buffer.alloc(0),
      silent: true,
      ignoreReturnCode: true,
    });
    return { ok: exitCode === 0, stdout, stderr };
  } catch (error) {
    return { ok: false, stdout: '', stderr: messageOf(error) };
  }
}
