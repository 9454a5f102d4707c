import { expect, test } from '@jest/globals';
import { once } from 'node:events';
import { Writable } from 'node:stream';
import { Writer } from '../../src/report/writer.js';

test.each([
  ['takes each write at once', (take) => take()],
  ['is behind', setImmediate],
])('every text arrives whole and in order at a stream that %s', async (_, when) => {
  let received = '';
  const stream = new Writable({
    write(chunk, _encoding, done) {
      when(() => {
        received += chunk.toString();
        done();
      });
    },
  });
  const writer = new Writer(stream);
  const sizes = [1, 40_000, 50_000, 300_000];
  const texts = ['a', 'b', 'é', 'c', '😀'].flatMap((character) => sizes.map((size) => character.repeat(size)));
  for (const text of texts) writer.write(text);
  writer.flush();
  await once(stream.end(), 'finish');
  expect(received === texts.join('')).toBe(true);
});
