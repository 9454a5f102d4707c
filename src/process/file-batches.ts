/** cmd.exe takes 8,191 characters, escapes included. Elsewhere the least that a system takes is 128 KiB. */
const MAX_LENGTH = process.platform === 'win32' ? 6000 : 96 * 1024;
/** For an argument's quotes and separator, or its pointer. */
const ARGUMENT_OVERHEAD = 9;

/** Groups files into argument lists that fit the system's limit. There is always one, if only an empty one. */
export function batchFiles(files: readonly string[], commandLength: number, limit = MAX_LENGTH): string[][] {
  let batch: string[] = [];
  const batches = [batch];
  let length = commandLength;
  for (const file of files) {
    // Tools read a leading - as a flag, @ as a file of flags, and + as a toolchain.
    const argument = /^[-@+]/.test(file) ? `./${file}` : file;
    const size = Buffer.byteLength(argument) + ARGUMENT_OVERHEAD;
    if (batch.length > 0 && length + size > limit) {
      batches.push((batch = []));
      length = commandLength;
    }
    batch.push(argument);
    length += size;
  }
  return batches;
}
