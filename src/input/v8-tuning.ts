// V8's defaults suit a server that runs for days.

const SMALL_HEAP = [
  // V8 takes surviving findings, or long lines, as a reason to grow the young generation, on Node 24 by over 100 MB.
  // Touching that fresh memory costs more time than it saves.
  '--semi-space-growth-factor=1',
  // One that small is collected sooner than helper threads wake,
  '--no-parallel-scavenge',
  // but passes more garbage on, which must not pile up.
  '--heap-growing-percent=50',
];

/** Other releases lack the quick compiler that these rely on, and may not know the flags. */
const IS_NODE_24 = process.versions.node.startsWith('24.');

const SHORT_RUN = [
  // The slow compiler would take a core from the command, for code that is ready when the run is nearly over.
  '--no-turbofan',
  '--no-maglev-inlining',
  // A full collection would come early, with nearly all of the heap in use. Past 100 per cent, garbage piles up.
  '--incremental-marking-soft-trigger=99',
];

let isTuned = false;

/** For any run but a small one, which is not worth loading `node:v8` for. */
export function tuneForLoad(): void {
  if (!isTuned) void setFlags(IS_NODE_24 ? [...SMALL_HEAP, ...SHORT_RUN] : SMALL_HEAP);
  isTuned = true;
}

/** The run is not short after all. */
export function tuneForFlood(): void {
  if (IS_NODE_24) void setFlags(['--turbofan']);
}

async function setFlags(flags: readonly string[]): Promise<void> {
  const { setFlagsFromString } = await import('node:v8');
  setFlagsFromString(flags.join(' '));
}
