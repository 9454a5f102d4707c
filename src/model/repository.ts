/** The one way to turn a tool's path into a repository path, and to read the file behind it. */
export interface Repository {
  /** Absolute, with symlinks resolved. */
  readonly root: string;
  /**
   * The repository path of a file that a tool named, trying a relative name in each of `bases` in turn. Undefined
   * when the file does not exist, lies outside the repository, or is generated or third-party code. Cached.
   */
  resolve(printed: string, bases: readonly string[]): string | undefined;
  /** The file decoded as UTF-8, with its BOM and line ends as they are. Undefined if unreadable, outside or huge. */
  text(path: string): string | undefined;
  /** The file's lines, without BOM or line ends. After a final line break comes one empty line. */
  lines(path: string): readonly string[] | undefined;
}
