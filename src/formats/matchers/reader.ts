import { plural, truncate } from '../../common/text.js';
import { LatestLines } from '../latest-lines.js';
import type { LineReader, ReadContext } from '../reader.js';
import { Block, Locator, Match } from './match.js';
import { fieldsOf, linesOf, Sequence, type Matcher, type PatternMatch } from './matcher.js';
import { Prefilter } from '../../input/prefilter/index.js';

/** Only this much of a line is matched. */
export const MAX_LINE_LENGTH = 16_384;
/** How far back a detected matcher of several patterns can catch up. */
const RECENT_LINES = 8;
/** No filter can set these errors aside, so a flood of them is counted rather than held. */
const MAX_UNPLACED = 1000;
/** How far back a match can look for its `origin`. */
const PREAMBLE_LINES = 64;
const NONE: readonly Matcher[] = [];

/** Hears what a matcher made of the current line. */
export type Trace = (matcher: Matcher, event: string, match?: Match) => void;

/** The matchers that read one source. The streams of a source share them. */
export interface Selection {
  /** Named by the user or selected by the command. They see the lines as the runner's matchers would. */
  chosen: readonly Matcher[];
  chosenFilter: Prefilter<Matcher>;
  /** Gives the matchers that may recognise a line of unknown origin, likeliest first. */
  detectionFilter?: () => Prefilter<Matcher>;
}

/** `detectable` is called at the first line of text, so that a stream of JSON never pays for the catalogue. */
export function selectionOf(matchers: readonly Matcher[], detectable?: () => Matcher[]): Selection {
  const chosen = matchers.filter(({ options }) => !options.runnerOnly && !options.list);
  const chosenFilter = new Prefilter(chosen, (matcher) => matcher.firstLiterals());
  if (!detectable) return { chosen, chosenFilter };
  let filter: Prefilter<Matcher> | undefined;
  const ranked = () =>
    detectable()
      .filter(({ options }) => options.detect && !options.runnerOnly)
      .sort((a, b) => (b.options.detect ?? 0) - (a.options.detect ?? 0));
  const detectionFilter = () => (filter ??= new Prefilter(ranked(), (matcher) => matcher.detectionLiterals()));
  return { chosen, chosenFilter, detectionFilter };
}

interface OpenBlock {
  block: Block;
  detected: boolean;
  /** The matchers whose blocks began on the same line and came to nothing. */
  failed: readonly Matcher[];
}

/** Reads one stream: with the chosen matchers as the runner would, and then by detection. */
export class MatcherReader implements LineReader {
  private readonly sequences: Sequence[];
  private readonly locator: Locator;
  private pending: Match | undefined;
  private open: OpenBlock | undefined;
  /** A detected matcher in the middle of its loop. */
  private looping: Sequence | undefined;
  /** The latest lines since the last match. */
  private readonly recent = new LatestLines(RECENT_LINES);
  /** The same, with the lines that the last match took as its own. */
  private readonly preamble = new LatestLines(PREAMBLE_LINES);
  /** The likeliest detected match on the current line whose file is unknown. */
  private unplaced: Match | undefined;
  private unplacedErrors = 0;

  constructor(
    private readonly selection: Selection,
    private readonly context: ReadContext,
    private readonly guard: (work: () => void) => void,
    private readonly trace?: Trace,
  ) {
    this.sequences = selection.chosen.map((matcher) => new Sequence(matcher));
    this.locator = new Locator(context);
  }

  read(whole: string): boolean {
    const line = truncate(whole, MAX_LINE_LENGTH);
    const isTaken = this.take(line);
    // A line as plain as `warning: ...` opens a detected block, which is only a guess until it names a file.
    if (this.open?.detected && !this.open.block.hasFile)
      this.context.mayHaveGuessed?.(() => !this.isPlacedByDetection(line));
    return isTaken;
  }

  /** Whether the line will give a finding if the block around it comes to nothing. */
  private isPlacedByDetection(line: string): boolean {
    return (this.selection.detectionFilter?.().candidates(line) ?? NONE).some((matcher) => {
      const [pattern, ...later] = matcher.patterns;
      const match = !matcher.block && later.length === 0 && pattern?.regex.exec(line);
      return pattern && match && this.matchOf(matcher, { pattern, match, before: undefined }).file.found;
    });
  }

  private take(line: string): boolean {
    while (this.open) {
      const part = this.open.block.offer(line);
      if (part !== 'after') this.trace?.(this.open.block.matcher, 'is part of the block');
      if (part !== 'inside') this.closeBlock(this.open, part === 'last');
      if (part !== 'after') return true;
    }
    const isTaken = (this.pending && this.extend(this.pending, line)) || this.begin(line, NONE);
    this.preamble.add(line);
    return isTaken;
  }

  /** A block stays open, as it does not need adjacent lines. */
  interrupt(): void {
    this.flush();
    this.resetAllBut(undefined);
  }

  finish(): void {
    this.guard(() => {
      while (this.open) this.closeBlock(this.open, false);
      this.flush();
    });
    if (this.unplacedErrors <= MAX_UNPLACED) return;
    const more = plural(this.unplacedErrors - MAX_UNPLACED, 'more error');
    const message = `${this.context.source} has ${more} in files that are not in the repository.`;
    this.context.report({ tool: this.context.tool, level: 'error', message, blocking: false });
  }

  /** False when the line is not the match's, which is then complete. */
  private extend(pending: Match, line: string): boolean {
    const part = pending.extend(line);
    if (part === 'message') pending.seekOriginAfter(line, this.locator);
    if (part) this.trace?.(pending.matcher, `adds to the ${part}`);
    else this.flush();
    return part !== undefined;
  }

  /** Reads a line that belongs to no earlier finding. */
  private begin(line: string, failed: readonly Matcher[]): boolean {
    let withoutFile: [Match, Sequence] | undefined;
    const candidates = this.sequences.length > 0 ? this.selection.chosenFilter.candidates(line) : NONE;
    for (const sequence of this.sequences) {
      const { matcher } = sequence;
      if (!candidates.includes(matcher) && !sequence.isUnderWay) continue;
      if (matcher.block) {
        if (!withoutFile && this.openBlock(matcher, line, false, failed)) return true;
        continue;
      }
      const matched = sequence.feed(line);
      if (!matched) {
        if (this.trace && sequence.reachedBy(line))
          this.trace(matcher, `matches pattern ${sequence.reachedBy(line)} of ${matcher.patterns.length}`);
        continue;
      }
      const match = this.matchOf(matcher, matched);
      if (!this.counts(match, false)) this.resetAllBut(sequence);
      else if (match.file.found || match.file.path === undefined || matcher.dialect.exact)
        return this.accept(match, sequence);
      // Another matcher may split the line so that its file exists.
      else withoutFile ??= [match, sequence];
    }
    if (this.detect(line, failed, withoutFile !== undefined)) return true;
    return withoutFile ? this.accept(...withoutFile) : false;
  }

  /** With `needsFile`, a chosen matcher has the line unless a detected one finds a file on it. */
  private detect(line: string, failed: readonly Matcher[], needsFile: boolean): boolean {
    const filter = this.selection.detectionFilter?.();
    if (!filter) return false;
    this.unplaced = undefined;
    const { looping } = this;
    this.looping = undefined;
    if (looping && this.feedDetected(looping, line, needsFile)) return true;
    for (const matcher of filter.candidates(line)) {
      const { hint } = matcher.options;
      if (hint !== undefined && !matcher.exec(hint, line)) continue;
      if (
        matcher.block
          ? !needsFile && this.openBlock(matcher, line, true, failed)
          : this.tryDetected(matcher, line, needsFile)
      )
        return true;
    }
    if (!needsFile && this.keepUnplaced()) return true;
    this.recent.add(line);
    return false;
  }

  /** An error counts even without its file, once no other matcher has found a file on the line. */
  private keepUnplaced(): boolean {
    const { unplaced } = this;
    if (!unplaced || !isErrorInSomeFile(unplaced)) return false;
    if (++this.unplacedErrors > MAX_UNPLACED) return true;
    this.trace?.(unplaced.matcher, 'gives a finding', unplaced);
    this.preamble.clear();
    this.pending = unplaced;
    if (!unplaced.isExtensible) this.flush();
    return true;
  }

  /** Detection starts from a matcher's last pattern, so the earlier patterns catch up on the recent lines. */
  private tryDetected(matcher: Matcher, line: string, needsFile: boolean): boolean {
    const pattern = matcher.patterns.at(-1);
    const match = pattern?.regex.exec(line);
    if (!pattern || !match) return false;
    if (matcher.patterns.length === 1)
      return this.acceptDetected(matcher, { pattern, match, before: undefined }, needsFile);
    const sequence = new Sequence(matcher);
    for (const earlier of this.recent.all) sequence.feed(earlier);
    return this.feedDetected(sequence, line, needsFile);
  }

  private feedDetected(sequence: Sequence, line: string, needsFile: boolean): boolean {
    const matched = sequence.feed(line);
    if (!matched) return false;
    const isAccepted = this.acceptDetected(sequence.matcher, matched, needsFile);
    // A loop goes on past a match in an unknown file, as a later one may be an error.
    if (sequence.matcher.loops && (isAccepted || this.unplaced?.matcher === sequence.matcher)) this.looping = sequence;
    return isAccepted;
  }

  private acceptDetected(matcher: Matcher, matched: PatternMatch, needsFile: boolean): boolean {
    const match = this.matchOf(matcher, matched);
    if (!match.file.found && matcher.faultOf(match.fields) === undefined) this.unplaced ??= match;
    return this.counts(match, true) && (!needsFile || match.file.found) && this.accept(match, undefined);
  }

  private matchOf(matcher: Matcher, matched: PatternMatch): Match {
    const fields = matcher.options.pythonNames ? this.locator.withPythonPlace(fieldsOf(matched)) : fieldsOf(matched);
    const match = new Match(matcher, fields, this.locator.locate(matcher, fields), linesOf(matched));
    match.seekOriginBefore(this.preamble, this.locator);
    return match;
  }

  private counts(match: Match, detected: boolean): boolean {
    const { matcher } = match;
    const isUnproven = detected && !match.file.found && !matcher.options.fileless;
    const fault = matcher.faultOf(match.fields) ?? (isUnproven ? 'detection needs a file that exists' : undefined);
    if (fault !== undefined) this.trace?.(matcher, `is dropped, as ${fault}`, match);
    return fault === undefined;
  }

  private accept(match: Match, by: Sequence | undefined): true {
    this.trace?.(match.matcher, 'gives a finding', match);
    this.resetAllBut(by);
    this.preamble.clear();
    this.pending = match;
    if (!match.isExtensible) this.flush();
    return true;
  }

  private flush(): void {
    const { pending } = this;
    this.pending = undefined;
    if (pending) this.context.report(pending.toDraft(this.context.tool));
  }

  private resetAllBut(kept: Sequence | undefined): void {
    for (const sequence of this.sequences) if (sequence !== kept) sequence.reset();
    this.looping = undefined;
    this.recent.clear();
  }

  private openBlock(matcher: Matcher, line: string, detected: boolean, failed: readonly Matcher[]): boolean {
    const options = matcher.block;
    const start = matcher.exec(options?.start, line);
    if (!options || !start || failed.includes(matcher)) return false;
    this.trace?.(matcher, 'opens a block');
    this.resetAllBut(undefined);
    this.open = { block: new Block(matcher, options, this.locator, start), detected, failed };
    return true;
  }

  private closeBlock({ block, detected, failed }: OpenBlock, atItsLastLine: boolean): void {
    this.open = undefined;
    const match = block.toMatch();
    if (this.counts(match, detected && !isErrorInSomeFile(match))) {
      this.accept(match, undefined);
      if (!atItsLastLine) this.flush();
      return;
    }
    // A false start must not hide what other matchers would have found in its lines.
    const [first = '', ...rest] = block.lines;
    this.begin(first, [...failed, block.matcher]);
    for (const line of rest) this.take(line);
  }
}

/** A path with an extension, which is no URL, address or host name. */
const FILE_PATH = /^(?!.*:\/\/)(?:\S*[\\/].*|\S+)\.(?!(?:com|net|org|io|dev|local|internal)$)[A-Za-z]\w{0,9}$/;

function isErrorInSomeFile({ matcher, fields }: Match): boolean {
  return matcher.levelOf(fields) === 'error' && FILE_PATH.test(fields.file?.trim().slice(0, 1000) ?? '');
}
