import { isAbsolute, join } from 'node:path';
import type { Draft, Place } from '../../../model/finding.js';
import type { ReadContext } from '../../reader.js';
import { explainDoctest } from './doctests.js';
import { DOCTEST_NAME } from './libtest.js';
import { crateRoots, type Packages, type TargetHint } from '../packages.js';
import { parseLocation, type Location, type Panic } from './panics.js';
import type { TestOutput } from './output.js';
import { TestSources, type SourceLine } from './source.js';

export interface FailedTest {
  tool: string;
  context: ReadContext;
  bases: readonly string[];
  /** Absent when a binary died and nothing says in which test. */
  name?: string;
  hint: TargetHint;
  /** Names its binary. */
  label?: string;
  output: TestOutput;
  /** A phrase such as `timed out`, for a test that did not end by itself. */
  death?: string;
}

/** Why a test failed, and where, if its output says so. */
export interface Explanation {
  reason?: string;
  place?: Place;
  related?: Draft['related'];
}

/** What a thread says when all it knows is that another one panicked. */
export const PASSED_ON = /Any \{ \.\. \}|: Any$|^a scoped thread panicked|JoinError::Panic/;
/** What the runtime adds on its way from a panic to an abort. */
const ABORTING = /^panic in a (?:function that cannot unwind|destructor during cleanup)/;

/** Turns each failed test into its one finding. */
export class TestFindings {
  private readonly sources = new TestSources();

  constructor(private readonly packages: Packages) {}

  draft(test: FailedTest): Draft {
    const { tool, name, label, death, bases, output } = test;
    const isDoctest = name !== undefined && DOCTEST_NAME.test(name);
    const { reason, place, related } = isDoctest ? explainDoctest(test) : this.explain(test);
    const subject = name === undefined ? 'test binary' : `${isDoctest ? 'doctest' : 'test'} ${name}`;
    // Without a line, only the binary tells two tests of one name apart.
    const binary = label !== undefined && (name === undefined || place?.line === undefined) ? ` (${label})` : '';
    return {
      tool,
      rule: 'test-failure',
      level: 'error',
      blocking: true,
      message: `${subject}${binary} ${death ?? 'failed'}${reason ? `: ${reason}` : ''}`,
      detail: output.transcript.text(),
      ...place,
      related,
      bases,
    };
  }

  private explain(test: FailedTest): Explanation {
    const { output, name } = test;
    const isOurs = (location?: Location) =>
      location !== undefined && test.context.repository.resolve(location.path, test.bases) !== undefined;

    const note = output.note?.text();
    if (note?.startsWith('test did not panic')) {
      const [reason, at = ''] = note.split(/ at (.*)/);
      const location = parseLocation(at);
      return { reason, place: isOurs(location) ? location : this.locate(test).place };
    }

    const panics = output.panics().filter((panic) => !ABORTING.test(panic.message.text()));
    const own = panics.findLast((panic) => panic.thread === name);
    if (!own && output.error && test.death === undefined && !panics.some((panic) => panic.thread === 'main')) {
      return { reason: `returned Err: ${output.error.text()}`, place: this.locate(test).place };
    }

    const last = own ?? panics.at(-1);
    const isPassedOn = last !== undefined && PASSED_ON.test(last.message.text());
    const cause = isPassedOn
      ? panics.find((panic) => panic.thread !== last.thread && isOurs(panic.location))
      : undefined;
    const panic = cause ?? last;
    const reason = note ?? panic?.message.text();
    if (!isOurs(panic?.location)) return { reason, ...this.placeOutside(test, panic) };
    const related = cause && last?.location && [{ ...last.location, message: 'the panic reached the test here' }];
    return { reason, place: panic?.location, related };
  }

  /** For a panic in somebody else's code: the innermost call from ours, or else the test's function. */
  private placeOutside(test: FailedTest, panic: Panic | undefined): Explanation {
    const { place, folder } = this.locate(test);
    const frame = panic?.frames
      .map((call) =>
        folder === undefined || isAbsolute(call.path) ? call : { ...call, path: join(folder, call.path) },
      )
      .find(({ path }) => test.context.repository.resolve(path, []) !== undefined);
    return { place: frame ?? place, related: panic?.location && [{ ...panic.location, message: 'panicked' }] };
  }

  /** The test's function and its package's folder, each only if there is just one that fits. */
  private locate({ context: { repository }, bases, hint, name }: FailedTest): { place?: Place; folder?: string } {
    const crates = this.packages.under(repository, bases, hint.package).flatMap((owner) =>
      crateRoots(owner, hint).flatMap((path) => {
        const root = repository.fileAt(path, [owner.folder]);
        if (root === undefined) return [];
        const lines: SourceLine[] = name === undefined ? [] : this.sources.find(repository, root, name);
        return [{ folder: owner.folder, root, lines }];
      }),
    );
    const defining = crates.filter(({ lines }) => lines.length > 0);
    const [crate, ...rivals] = defining.length > 0 ? defining : crates;
    if (!crate || rivals.length > 0) return {};
    const { folder, root, lines } = crate;
    if (name === undefined) return { folder, place: { path: join(repository.root, root) } };
    return { folder, place: lines.length === 1 ? lines[0] : undefined };
  }
}
