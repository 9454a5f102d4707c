import { isAbsolute, join } from 'node:path';
import { escapeRegex, firstLine } from '../../../common/text.js';
import type { Draft, Place, Related } from '../../../model/finding.js';
import type { ReadContext } from '../../reader.js';
import { isMiriMessage, miriPlace } from '../miri.js';
import { crateRoots, type Packages, type TargetHint } from '../packages.js';
import { parseHeading } from '../text-diagnostics.js';
import type { AssertionReport } from './assertions.js';
import { explainDoctest } from './doctests.js';
import { DOCTEST_NAME } from './libtest.js';
import type { TestOutput } from './output.js';
import { parseLocation, type Location, type Panic } from './panics.js';
import { TestSources, type TestFunction } from './source.js';

export interface FailedTest {
  tool: string;
  context: ReadContext;
  bases: readonly string[];
  /** Absent when a binary died and nothing says in which test. */
  name?: string;
  /** As in `Draft.testId`. */
  id?: string;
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
  related?: Related[];
}

/** Where a test is defined. Each part is there only when just one fits. */
interface Definition {
  /** Its package's. */
  folder?: string;
  place?: Place;
  function?: TestFunction;
}

/** What a thread says when all it knows is that another one panicked. */
export const PASSED_ON = /Any \{ \.\. \}|: Any$|^a scoped thread panicked|JoinError::Panic/;
/** What the runtime adds on its way from a panic to an abort. */
const ABORTING = /^panic in a (?:function that cannot unwind|destructor during cleanup)/;
/** proptest and quickcheck catch each panic while they shrink the input, and then panic with their own verdict. */
const PROPERTY_VERDICT =
  /^Test (?:failed|aborted): [^]*\n\tsuccesses: |minimal failing input|^\[quickcheck\] TEST FAILED \(/;
/** `prop_assert!` does not panic, and puts its place in the verdict. So does `prop_assume!`, when it rejects too much. */
const PROPERTY_PLACE = / at (\S.*?\.rs:\d+)[.;]\s+minimal failing input|\t\d+ times at (.+?\.rs:\d+:\d+): /;
const PROPERTY_STATISTIC = /\n\t(?:successes|local rejects|global rejects): \d+/g;
const TRYBUILD_VERDICT = /^(\d+) of \d+ tests failed$|^successfully created new stderr files for (\d+)/;
const MAX_SHOWN_REPORTS = 3;

/** Turns each failed test into its one finding. */
export class TestFindings {
  private readonly sources = new TestSources();

  /** `uncaptured` holds what assertion crates printed outside any test's own output. */
  constructor(
    private readonly packages: Packages,
    private readonly uncaptured: readonly AssertionReport[] = [],
  ) {}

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
      testId: test.id,
    };
  }

  /** A panic's own line wins. Else the assertion that a crate names does, and last the test's function. */
  explain(test: FailedTest): Explanation {
    const definition = this.define(test);
    const found = explainEnd(test, definition);
    const reports = test.output.assertions.length > 0 ? test.output.assertions : this.claim(test, definition, found);
    const reason = found.reason ?? reports[0]?.reason ?? '';
    const shown = reports.map((report) => report.shown.text()).filter((text) => !reason.includes(text));
    const more = shown.length > MAX_SHOWN_REPORTS ? [`and ${shown.length - MAX_SHOWN_REPORTS} more`] : [];
    const assertion =
      reports.find(({ location }) => isOurs(test, location))?.location ??
      lineWith(definition.function, reports.find(({ crate }) => crate === 'expect-test')?.file) ??
      snapshotLine(test, definition, reason);
    // trybuild runs its cases when they are dropped, so its frame is the function's closing brace.
    const frame = TRYBUILD_VERDICT.test(reason) && definition.place ? undefined : found.frame;
    const place = found.place ?? assertion ?? frame ?? definition.place;
    const files = reports.flatMap((report) => relatedFile(test, definition, report));
    return {
      reason: [reason, ...shown.slice(0, MAX_SHOWN_REPORTS), ...more].join('\n').trimEnd(),
      place,
      // Where a crate raises its own panic is of no help to anyone.
      related: [...(reports.length > 0 && !found.place ? [] : (found.related ?? [])), ...files],
    };
  }

  /** The reports outside captured output that are this test's: those in its function, or on the cases that it names. */
  private claim(test: FailedTest, { function: own, folder = '' }: Definition, { reason = '' }: Explanation) {
    if (!own) return [];
    const { repository } = test.context;
    const [, failed, created = failed] = TRYBUILD_VERDICT.exec(reason) ?? [];
    if (created === undefined) {
      const isInside = ({ path, line }: Location) =>
        join(repository.root, repository.resolve(path, test.bases) ?? '') === own.path &&
        line >= own.line &&
        line < own.line + own.text.length;
      return this.uncaptured.filter(({ crate, location, file }) =>
        location ? isInside(location) : crate === 'expect-test' && lineWith(own, file) !== undefined,
      );
    }
    const byFile = new Map(this.uncaptured.map((report) => [report.file, report]));
    const cases = [...byFile.values()].filter(
      ({ crate, file = '' }) => crate === 'trybuild' && repository.fileAt(file, [folder]) !== undefined,
    );
    const patterns = [...own.text.join('\n').matchAll(/"([^"\n]+)"/g)].map(([, glob = '']) => globPattern(glob));
    const named = cases.filter(({ file = '' }) => patterns.some((pattern) => pattern.test(file.replaceAll('\\', '/'))));
    return named.length === 0 && cases.length === Number(created) ? cases : named;
  }

  private define({ context: { repository }, bases, hint, name }: FailedTest): Definition {
    const crates = this.packages.under(repository, bases, hint.package).flatMap((owner) =>
      crateRoots(owner, hint).flatMap((path) => {
        const root = repository.fileAt(path, [owner.folder]);
        if (root === undefined) return [];
        const functions = name === undefined ? [] : this.sources.find(repository, root, name);
        return [{ folder: owner.folder, root, functions }];
      }),
    );
    const defining = crates.filter(({ functions }) => functions.length > 0);
    const [crate, ...rivals] = defining.length > 0 ? defining : crates;
    if (!crate || rivals.length > 0) return {};
    const { folder, root, functions } = crate;
    if (name === undefined) return { folder, place: { path: join(repository.root, root) } };
    const [only, other] = functions;
    if (only && !other) return { folder, place: { path: only.path, line: only.line }, function: only };
    // A harness that makes a test of each input file names the test after that file.
    const input = repository.fileAt(name.replace(/^.*::/, ''), [folder, join(folder, 'tests')]);
    return { folder, place: input === undefined ? undefined : { path: join(repository.root, input) } };
  }
}

/** A program's panic, when it has a line in the repository. `folder` is where the program ran. */
export function explainPanic(program: FailedTest, folder: string | undefined): Explanation {
  const { reason, place, frame, related } = explainEnd(program, { folder });
  return { reason, place: place ?? frame, related };
}

/** How the test itself ended. `frame` is our innermost call, for a panic in somebody else's code. */
function explainEnd(test: FailedTest, { folder }: Definition): Explanation & { frame?: Place } {
  const { output, name } = test;
  const note = output.note?.text();
  if (note?.startsWith('test did not panic')) {
    const [reason, at = ''] = note.split(/ at (.*)/);
    const location = parseLocation(at);
    return { reason, place: isOurs(test, location) ? location : undefined };
  }

  const panics = output.panics().filter((panic) => !ABORTING.test(panic.message.text()));
  const own = panics.findLast((panic) => panic.thread === name);
  if (!own && output.error && test.death === undefined && !panics.some((panic) => panic.thread === 'main')) {
    return { reason: `returned Err: ${output.error.text()}` };
  }
  const last = own ?? panics.at(-1);
  if (!last) return { reason: note, ...explainMiri(test) };
  if (PROPERTY_VERDICT.test(last.message.text())) return explainProperty(test, last, panics);

  const isPassedOn = PASSED_ON.test(last.message.text());
  const cause = panics.find((panic) => isPassedOn && panic.thread !== last.thread && isOurs(test, panic.location));
  const { location, message, frames } = cause ?? last;
  const reason = note ?? message.text();
  if (isOurs(test, location)) {
    const related = cause && last.location && [{ ...last.location, message: 'the panic reached the test here' }];
    return { reason, place: location, related };
  }
  const frame = frames
    .map((call) => (folder === undefined || isAbsolute(call.path) ? call : { ...call, path: join(folder, call.path) }))
    .find(({ path }) => test.context.repository.resolve(path, []) !== undefined);
  return { reason, frame, related: location && [{ ...location, message: 'panicked' }] };
}

function explainProperty(test: FailedTest, verdict: Panic, panics: readonly Panic[]): Explanation {
  const text = verdict.message.text();
  const [, asserted, assumed = asserted] = PROPERTY_PLACE.exec(text) ?? [];
  const caught = [...panics, verdict.earlier].findLast(
    (panic) => panic !== verdict && panic?.thread === verdict.thread,
  );
  const location = assumed === undefined ? caught?.location : parseLocation(assumed);
  const cause = firstLine(caught?.message.text() ?? '');
  const reason = text.replace(PROPERTY_STATISTIC, '') + (text.includes(cause) ? '' : `\n${cause}`);
  return { reason, place: isOurs(test, location) ? location : undefined };
}

/** Under nextest, Miri's diagnostic is part of the test's output. */
function explainMiri(test: FailedTest): Explanation {
  const lines = test.output.transcript.lines();
  const start = lines.findIndex((line) => isMiriMessage(parseHeading(line)?.message ?? ''));
  if (start < 0) return {};
  const place = miriPlace(lines.slice(start), (location) => isOurs(test, location));
  return { reason: parseHeading(lines[start] ?? '')?.message, place };
}

function isOurs({ context, bases }: FailedTest, location: Location | undefined): boolean {
  return location !== undefined && context.repository.resolve(location.path, bases) !== undefined;
}

/** The line of a test's function that names a file. */
function lineWith(own: TestFunction | undefined, file: string | undefined): Place | undefined {
  const index = file === undefined ? -1 : (own?.text.findIndex((line) => line.includes(`"${file}"`)) ?? -1);
  return own && index >= 0 ? { path: own.path, line: own.line + index } : undefined;
}

/** With its output turned off, insta gives only a line. It counts if the test's file has an assertion there. */
function snapshotLine({ context }: FailedTest, { function: own }: Definition, reason: string): Place | undefined {
  const line = Number(/^snapshot assertion for .* failed in line (\d+)$/m.exec(reason)?.[1]);
  const file = own && line > 0 ? context.repository.fileAt(own.path, []) : undefined;
  const isAssertion = file !== undefined && context.repository.lines(file)?.[line - 1]?.includes('snapshot!');
  return isAssertion ? { path: own?.path, line } : undefined;
}

function relatedFile(test: FailedTest, { folder }: Definition, { crate, file }: AssertionReport): Related[] {
  const { repository } = test.context;
  const path = file === undefined ? file : repository.fileAt(file, [...(folder ? [folder] : []), ...test.bases]);
  const message = crate === 'trybuild' ? 'the case that failed' : 'the snapshot';
  return path === undefined ? [] : [{ path: join(repository.root, path), message }];
}

function globPattern(glob: string): RegExp {
  const parts = glob.replace(/^\.\//, '').split(/(\*\*\/|\*+)/);
  const sources = parts.map((part, index) =>
    index % 2 === 0 ? escapeRegex(part) : part === '**/' ? '(?:.*/)?' : '[^/]*',
  );
  return new RegExp(`^(?:\\./)?${sources.join('')}$`);
}
