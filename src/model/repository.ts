/** The one way to turn a tool's path into a repository path, and to read the file behind it. */
export interface Repository {
  /** Absolute, with symlinks resolved. */
  readonly root: string;
  /**
   * The repository path of a file that a tool named. A relative name is tried in each of `bases` in turn, and a path
   * that leads to no file is looked up by its ending. Undefined when that gives no file or several, or the file lies
   * outside the repository, or is generated or third-party code. Cached.
   */
  resolve(printed: string, bases: readonly string[]): string | undefined;
  /** The file that `resolve` gives, or the several that it would not choose between. */
  candidates(printed: string, bases: readonly string[]): readonly string[];
  /** As `resolve`, without the search by ending: for a name that lintpin made up to see whether it exists. */
  fileAt(path: string, bases: readonly string[]): string | undefined;
  /** The tracked files with this name, in any folder and letter case. The first call lists the repository. */
  filesNamed(name: string): readonly string[];
  /** The same repository, for a tool that sees it under other names. */
  withSourceRoots(sourceRoots: readonly SourceRoot[]): Repository;
  /** The file decoded as UTF-8, with its BOM and line ends as they are. Undefined if unreadable, outside or huge. */
  text(path: string): string | undefined;
  /** The file's lines, without BOM or line ends. After a final line break comes one empty line. */
  lines(path: string): readonly string[] | undefined;
}

/** A folder as a tool prints it, such as a container's `/app`, and the folder of the repository that it stands for. */
export interface SourceRoot {
  printed: string;
  /** Relative to the repository's root. */
  folder: string;
}
