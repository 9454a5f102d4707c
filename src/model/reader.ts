/** Reads one stream of text. Lines come without their line ends and without terminal escapes. */
export interface LineReader {
  /** True when the line was this reader's, so that later readers do not see it. Every line of a log comes here, so start with a cheap test. */
  read(line: string): boolean;
  /** An earlier reader took a line, so whatever needs adjacent lines ends here. */
  interrupt?(): void;
  /** The stream has ended: report what is pending. */
  finish(): void | Promise<void>;
}
