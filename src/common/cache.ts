import { detach } from './text.js';

const MAX_CACHED = 10_000;

/** The value for a key, made at the first call. A full cache starts afresh, so that no log can fill the memory. */
export function cached<Value>(cache: Map<string, Value>, key: string, make: () => Value): Value {
  const known = cache.get(key);
  if (known !== undefined || cache.has(key)) return known as Value;
  const value = make();
  if (cache.size >= MAX_CACHED) cache.clear();
  cache.set(detach(key), value);
  return value;
}
