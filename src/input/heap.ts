let isLimited = false;

/**
 * Keeps a large run under 200 MB. V8 takes surviving findings as a reason to grow its young generation, on Node 24 by
 * over 100 MB, and lets the old one grow to several times what is in use. The limit has to come with the first output:
 * a few thousand findings are enough for V8 to choose sizes that it then keeps.
 */
export function limitHeap(): void {
  if (isLimited) return;
  isLimited = true;
  void import('node:v8').then(({ setFlagsFromString }) => {
    setFlagsFromString('--semi-space-growth-factor=1 --heap-growing-percent=50');
  });
}
