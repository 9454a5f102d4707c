import { detach } from '../../common/text.js';
import type { LineReader, ReadContext } from '../reader.js';
import type { RustText } from './index.js';

/**
 * `rustText`, loaded at the first line of text, when the command is running already. Lines wait until it is there, so
 * no other reader of text may come after it.
 */
export function rustTextOnDemand(): RustText {
  let rust: RustText | undefined;
  let loading: Promise<RustText> | undefined;
  const load = async () => (rust = (await import('./index.js')).rustText());
  return {
    reader(context: ReadContext): LineReader {
      const waiting: string[] = [];
      let reader: LineReader | undefined;
      let ready: Promise<void> | undefined;
      const catchUp = async () => {
        reader = (await (loading ??= load())).reader(context);
        for (const line of waiting.splice(0)) reader.read(line);
      };
      return {
        read(line) {
          if (reader) return reader.read(line);
          waiting.push(detach(line));
          ready ??= catchUp();
          return false;
        },
        async finish() {
          await ready;
          await reader?.finish();
        },
      };
    },
    finish: () => rust?.finish(),
  };
}
