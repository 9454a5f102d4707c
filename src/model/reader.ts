/** Reads one stream of text. Lines come without their line ends and without terminal escapes. */
export interface LineReader {
  /** With these, it is spared each line that none of them matches, unless it `isBusy`. */
  readonly starts?: readonly RegExp[];
  /** It is in the middle of something, so that any line or interrupt may matter to it. */
  isBusy?(): boolean;
  /** True when the line was this reader's, so that later readers do not see it. */
  read(line: string): boolean;
  /** An earlier reader took a line, so whatever needs adjacent lines ends here. */
  interrupt?(): void;
  /** The stream has ended: report what is pending. */
  finish?(): void;
  /** Called once the other readers of its chain have finished too. */
  conclude?(): void;
}

/** Picks JSON and XML out of a stream. A report's parser is loaded when the stream has ended. */
export interface StructuredReader extends Pick<LineReader, 'read' | 'interrupt'> {
  finish?(): Promise<void>;
}

/** Rules out lines by their literal text. */
export interface LineFilter<Item = unknown> {
  /** The items that may match the line. */
  candidates(line: string): readonly Item[];
}
