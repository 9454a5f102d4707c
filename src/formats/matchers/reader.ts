import type { LineReader, ReadContext } from '../reader.js';
import { Block } from './block.js';
import type { Detector } from './detector.js';
import { Locator } from './locate.js';
import { Match } from './match.js';
import type { Matcher } from './matcher.js';
import { fieldsOf, linesOf, Sequence, type Chain } from './sequence.js';

/** Only this much of a line is matched. */
export const MAX_LINE_LENGTH = 16_384;
/** How far back a detected matcher of several patterns can catch up. A power of two. */
const RECENT_LINES = 8;
const NONE: readonly Matcher[] = [];

/** Hears what a matcher made of the current line. */
export type Trace = (matcher: Matcher, event: string, match?: Match) => void;

interface OpenBlock {
  block: Block;
  detected: boolean;
  /** The matchers whose blocks began on the same line and came to nothing. */
  failed: readonly Matcher[];
}

/** Reads one stream: with the chosen matchers as the runner would, and then with those that the detector suggests. */
export class MatcherReader implements LineReader {
  private readonly sequences: Sequence[];
  private readonly locator: Locator;
  private pending: Match | undefined;
  private open: OpenBlock | undefined;
  /** A detected matcher in the middle of its loop. */
  private looping: Sequence | undefined;
  /** The text since the last match, as a ring. An entry is a line, or a run of skipped lines. */
  private readonly recent: string[] = new Array<string>(RECENT_LINES).fill('');
  private recentCount = 0;

  constructor(
    chosen: readonly Matcher[],
    /** Called at the first line of text, so that a stream of JSON or nothing never pays for the catalogue. */
    private readonly detector: (() => Detector) | undefined,
    private readonly context: ReadContext,
    private readonly guard: (work: () => void) => void,
    private readonly trace?: Trace,
  ) {
    this.sequences = chosen.filter(({ options }) => !options.runnerOnly).map((matcher) => new Sequence(matcher));
    this.locator = new Locator(context);
  }

  read(whole: string): boolean {
    const line = whole.length > MAX_LINE_LENGTH ? whole.slice(0, MAX_LINE_LENGTH) : whole;
    while (this.open) {
      const part = this.open.block.offer(line);
      if (part !== 'after') this.trace?.(this.open.block.matcher, 'is part of the block');
      if (part !== 'inside') this.closeBlock(this.open, part === 'last');
      if (part !== 'after') return true;
    }
    return (this.pending && this.extend(this.pending, line)) || this.begin(line, NONE);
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
  }

  /** False when the line is not the match's, which is then complete. */
  private extend(pending: Match, line: string): boolean {
    const part = pending.extend(line);
    if (part) this.trace?.(pending.matcher, `adds to the ${part}`);
    else this.flush();
    return part !== undefined;
  }

  /** Reads a line that belongs to no earlier finding. */
  private begin(line: string, failed: readonly Matcher[]): boolean {
    let withoutFile: [Match, Sequence] | undefined;
    for (const sequence of this.sequences) {
      const { matcher } = sequence;
      if (matcher.block) {
        if (!withoutFile && this.openBlock(matcher, line, false, failed)) return true;
        continue;
      }
      const chain = sequence.feed(line);
      if (!chain) {
        if (this.trace && sequence.reachedBy(line))
          this.trace(matcher, `matches pattern ${sequence.reachedBy(line)} of ${matcher.steps.length}`);
        continue;
      }
      const match = this.matchOf(matcher, chain);
      if (!this.counts(match, false)) this.resetAllBut(sequence);
      else if (match.file.found || match.file.path === undefined || matcher.dialect.exact)
        return this.accept(match, sequence);
      // Another matcher may split the line so that its file exists.
      else withoutFile ??= [match, sequence];
    }
    if (this.detector && this.detect(this.detector(), line, failed, withoutFile !== undefined)) return true;
    return withoutFile ? this.accept(...withoutFile) : false;
  }

  /** With `needsFile`, a chosen matcher has the line unless a detected one finds a file on it. */
  private detect(detector: Detector, line: string, failed: readonly Matcher[], needsFile: boolean): boolean {
    if (this.looping && this.feedDetected(this.looping, line, needsFile)) return true;
    this.looping = undefined;
    return this.tryCandidates(detector.candidates(line), line, failed, needsFile);
  }

  private remember(lines: string): void {
    this.recent[this.recentCount++ % RECENT_LINES] = lines;
  }

  private tryCandidates(
    candidates: readonly Matcher[],
    line: string,
    failed: readonly Matcher[],
    needsFile: boolean,
  ): boolean {
    for (const matcher of candidates) {
      if (matcher.block) {
        if (!needsFile && this.openBlock(matcher, line, true, failed)) return true;
        continue;
      }
      const { lastStep: step } = matcher;
      const match = step?.regex.exec(line);
      if (!step || !match) continue;
      const isAccepted =
        matcher.steps.length === 1
          ? this.acceptDetected(matcher, { step, match, before: undefined }, needsFile)
          : this.feedDetected(this.catchUp(matcher), line, needsFile);
      if (!isAccepted) continue;
      return true;
    }
    this.remember(line);
    return false;
  }

  private catchUp(matcher: Matcher): Sequence {
    const sequence = new Sequence(matcher);
    const entries = [];
    for (let index = Math.max(0, this.recentCount - RECENT_LINES); index < this.recentCount; index++) {
      entries.push(this.recent[index % RECENT_LINES]?.slice(-MAX_LINE_LENGTH));
    }
    for (const line of entries.join('\n').split('\n').slice(-RECENT_LINES)) sequence.feed(line);
    return sequence;
  }

  private feedDetected(sequence: Sequence, line: string, needsFile: boolean): boolean {
    const chain = sequence.feed(line);
    if (!chain || !this.acceptDetected(sequence.matcher, chain, needsFile)) return false;
    if (sequence.matcher.loops) this.looping = sequence;
    return true;
  }

  private acceptDetected(matcher: Matcher, chain: Chain, needsFile: boolean): boolean {
    const match = this.matchOf(matcher, chain);
    return this.counts(match, true) && (!needsFile || match.file.found) && this.accept(match, undefined);
  }

  private matchOf(matcher: Matcher, chain: Chain): Match {
    const fields = fieldsOf(chain);
    return new Match(matcher, fields, this.locator.locate(matcher, fields), linesOf(chain));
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
    this.recentCount = 0;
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
    if (this.counts(match, detected)) {
      this.accept(match, undefined);
      if (!atItsLastLine) this.flush();
      return;
    }
    // A false start must not hide what other matchers would have found in its lines.
    const [first = '', ...rest] = block.lines;
    this.begin(first, [...failed, block.matcher]);
    for (const line of rest) this.read(line);
  }
}
