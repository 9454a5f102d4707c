// Preloaded with --import: writes the process's peak memory, in MB, to the file that PEAK_FILE names.
import { readFileSync, writeFileSync } from 'node:fs';

process.on('exit', () => {
  // On Linux, maxRSS starts from the peak of the process that forked this one.
  const kibibytes =
    process.platform === 'linux'
      ? Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1])
      : process.resourceUsage().maxRSS;
  writeFileSync(process.env.PEAK_FILE, String(Math.round((kibibytes * 1024) / 1e6)));
});
