import { firstOf, type LineReader, type ReadContext } from '../reader.js';

export interface RustText {
  reader(context: ReadContext): LineReader;
  finish(): void;
}

export function rustText(): RustText {
  return { reader: () => firstOf([]), finish: () => undefined };
}
