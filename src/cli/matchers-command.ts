import { buffer } from 'node:stream/consumers';
import { Decoder } from '../common/decode.js';
import { didYouMean, InputError } from '../common/errors.js';
import { explainMatches } from '../formats/matchers/explain.js';
import { listMatchers } from '../formats/matchers/catalogue.js';
import { withoutLogPrefixes } from '../input/actions-log.js';
import { DiskRepository } from '../paths/repository.js';
import { findRoot } from '../paths/root.js';
import { encodingOf, loadNamedMatchers } from '../pipeline/prepare.js';
import { makeCheck } from '../settings/check.js';
import { parseSettings, type Given } from '../settings/parse.js';

const TEST_USAGE = 'Use: lintpin matchers test FILE < output.txt';

/** `lintpin matchers` and `lintpin matchers test`. Returns what to print. */
export async function matchersCommand([verb, ...names]: readonly string[], given: Given): Promise<string> {
  if (verb === undefined) return listMatchers();
  if (verb !== 'test')
    throw new InputError(`matchers: "${verb}" is no subcommand.${didYouMean(verb, ['test'])} ${TEST_USAGE}`);
  const check = makeCheck(parseSettings(given), process.cwd());
  const matchers = await loadNamedMatchers(check, [...names, ...check.settings.matcher]);
  if (!matchers) throw new InputError(`matchers test: no matcher is named. ${TEST_USAGE}`);
  if (process.stdin.isTTY)
    throw new InputError(`matchers test: the tool's output comes on standard input. ${TEST_USAGE}`);

  const decoder = new Decoder(await encodingOf(check));
  const lines = withoutLogPrefixes(decoder.file(await buffer(process.stdin))).split(/\r\n?|\n/);
  if (lines.at(-1) === '') lines.pop();
  const bases = () => [check.directory];
  return explainMatches(matchers, lines, {
    repository: new DiskRepository(findRoot(check.directory, check.workspace)).withSourceRoots(
      check.settings['source-root'],
    ),
    source: 'standard input',
    tool: matchers.tool ?? 'lintpin',
    bases,
    cargoBases: bases,
    report: () => true,
    buildStopped: () => undefined,
    toolStopped: () => undefined,
    note: () => undefined,
    countTests: () => undefined,
  });
}
