#!/usr/bin/env node
import { runWhileQuiet } from './quiet-step.js';

async function start(argv: readonly string[]): Promise<number> {
  const isJobShell = argv[0] === 'run' && process.env.GITHUB_ACTIONS === 'true';
  // It throws only before the script starts, and `main` then meets the same fault and explains it.
  const early = isJobShell ? await runWhileQuiet(argv).catch(() => undefined) : undefined;
  if (early === 'passed') return 0;
  try {
    return await (await import('./main.js')).main(argv, early);
  } finally {
    if (early?.isTaken === false) early.stop();
  }
}

// A run that somehow never settles must not pass.
process.exitCode = 1;
void start(process.argv.slice(2)).then((status) => (process.exitCode = status));
