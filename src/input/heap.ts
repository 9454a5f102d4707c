/** A smaller stream is not worth loading `node:v8` for. */
const LARGE_STREAM_BYTES = 1024 * 1024;

let bytesRead = 0;

/**
 * Keeps a large run under 200 MB. V8 takes surviving findings as a reason to grow its young generation, on Node 24 by
 * over 100 MB, and lets the old one grow to several times what is in use.
 */
export function limitHeapAfter(bytes: number): void {
  const wasSmall = bytesRead < LARGE_STREAM_BYTES;
  bytesRead += bytes;
  if (!wasSmall || bytesRead < LARGE_STREAM_BYTES) return;
  void import('node:v8').then(({ setFlagsFromString }) => {
    setFlagsFromString('--semi-space-growth-factor=1 --heap-growing-percent=50');
  });
}
