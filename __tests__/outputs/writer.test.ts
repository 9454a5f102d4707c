import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { once } from 'node:events';
import { Writable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Writer } from '../../src/outputs/writer.js';

test.each([
  ['takes each write at once', (take) => take()],
  ['is behind', setImmediate],
])('every text arrives whole and in order at a stream that %s', async (_, when) => {
  const sizes = fc.constantFrom(0, 1, 100, 3000, 40_000, 131_070, 300_000);
  const text = fc.tuple(fc.constantFrom('a', 'b', 'c', 'é', '😀'), sizes).map(([one, size]) => one.repeat(size));
  const property = fc.asyncProperty(fc.array(fc.option(text), { minLength: 20 }), async (texts) => {
    const received = [];
    const stream = new Writable({
      write(chunk, _encoding, done) {
        when(() => {
          received.push(chunk.toString());
          done();
        });
      },
    });
    const writer = new Writer(stream);
    for (const one of texts) {
      if (one === null) await nextTurn();
      else writer.write(one);
    }
    writer.flush();
    await once(stream.end(), 'finish');
    expect(received.join('') === texts.join('')).toBe(true);
  });
  await fc.assert(property, { seed: 6, numRuns: 40 });
});
