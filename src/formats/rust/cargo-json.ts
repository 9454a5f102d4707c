import { hash } from 'node:crypto';
import { dirname, isAbsolute, relative, sep } from 'node:path';
import { field, parseJsonOrNothing, textField } from '../../common/data.js';
import { InputError } from '../../common/errors.js';
import type { StructuredReader } from '../../model/reader.js';
import type { ReadContext } from '../reader.js';
import { placeInManifest } from './manifest-lints.js';
import { Packages } from './packages.js';
import { manifestFolders } from './workspace-root.js';
import { expansionsOf, isDiagnostic, toDraft, type Diagnostic } from './json-diagnostics.js';

const MESSAGE_OPENING = '{"reason":"';
const BUILD_REASON = /^(?:compiler|build|future|timing)-/;

export interface CargoJsonOptions {
  /** Puts the compiler's text in the log. */
  show: (text: string) => void;
  /** The subcommand, when lintpin started cargo itself and so knows its workspace. */
  subcommand?: string;
  /** The stream is a saved file, where a broken message means that the file is damaged. */
  lineNumber?: () => number;
}

/** Reads the JSON lines of cargo, and of rustc when it is run alone. */
export class CargoJsonReader implements StructuredReader {
  private readonly inferredRoots = new Map<string, string[]>();
  private readonly packages = new Packages();
  private readonly footers = new Set<string>();
  private testsAreRunning = false;
  private readonly digests = new Set<string>();
  /** That of the line that is read next. It counts only once the line has turned out to be a message. */
  private digest: string | undefined;

  constructor(
    private readonly context: ReadContext,
    private readonly options: CargoJsonOptions,
  ) {}

  /** `--all-targets` prints most messages twice, and a digest costs far less than parsing. */
  isRepeat(line: Buffer): boolean {
    const digest = hash('sha1', line, 'binary');
    const isKnown = this.digests.has(digest);
    this.digest = isKnown ? undefined : digest;
    return isKnown && !this.testsAreRunning;
  }

  read(line: string): boolean {
    const { digest } = this;
    this.digest = undefined;
    if (!line.startsWith('{') || this.testsAreRunning) return false;
    const isCargos = line.startsWith(MESSAGE_OPENING);
    if (isCargos && line.startsWith('compiler-artifact"', MESSAGE_OPENING.length) && line.endsWith('}')) return true;
    if (!isCargos && !/"(?:reason|\$message_type)"\s*:/.test(line)) return false;
    if (this.take(parseJsonOrNothing(line))) {
      if (digest !== undefined) this.digests.add(digest);
      return true;
    }
    if (!isCargos || !this.options.lineNumber || !BUILD_REASON.test(line.slice(MESSAGE_OPENING.length))) return false;
    throw new InputError(
      `${this.context.source}, line ${this.options.lineNumber()}: cargo's JSON message is cut short or malformed. ` +
        'Save the output again, with stdout in a file of its own.',
    );
  }

  /** False for anything but a whole message. */
  private take(message: unknown): boolean {
    const reason = field(message, 'reason');
    const rustcKind = field(message, '$message_type');
    if (reason === 'compiler-message' || rustcKind === 'diagnostic') {
      const diagnostic = reason === undefined ? message : field(message, 'message');
      if (!isDiagnostic(diagnostic)) return false;
      this.takeDiagnostic(diagnostic, textField(message, 'target', 'src_path'), textField(message, 'manifest_path'));
    } else if (reason === 'build-finished') {
      if (field(message, 'success') === false) this.context.buildStopped();
      // What tests print can look like anything.
      this.testsAreRunning = this.options.subcommand === 'test' || this.options.subcommand === 'bench';
    }
    return typeof reason === 'string' ? BUILD_REASON.test(reason) : rustcKind !== undefined;
  }

  private takeDiagnostic(diagnostic: Diagnostic, crateRoot?: string, manifest?: string): void {
    const { context } = this;
    const found = toDraft(diagnostic, context.repository, this.basesFor(diagnostic, crateRoot));
    const draft = found && placeInManifest(found, context.repository, this.packages, manifest && dirname(manifest));
    const text = diagnostic.rendered ?? `${diagnostic.level}: ${diagnostic.message}\n`;
    const isNew = draft ? context.report(draft) : this.footers.size < this.footers.add(text).size;
    if (isNew) this.options.show(text);
  }

  /**
   * No message names the workspace's root, and a script may have run cargo anywhere. But a module's path starts with
   * its crate root's folder as seen from there, and the message has the crate root's absolute path.
   */
  private basesFor({ spans }: Diagnostic, crateRoot: string | undefined): readonly string[] {
    if (this.options.subcommand !== undefined || crateRoot === undefined) return this.context.cargoBases();
    const known = this.inferredRoots.get(crateRoot);
    if (known) return known;
    const folder = dirname(crateRoot);
    const candidates = isAbsolute(folder) ? manifestFolders(folder) : [];
    const files = spans.flatMap(expansionsOf).map((span) => span.file_name.replaceAll('\\', '/'));
    const root = candidates.findLast((candidate) => {
      const prefix = relative(candidate, folder).replaceAll(sep, '/');
      return prefix !== '' && files.some((file) => file.startsWith(`${prefix}/`));
    });
    if (root === undefined) return candidates.length > 0 ? candidates : this.context.cargoBases();
    this.inferredRoots.set(crateRoot, [root]);
    return [root];
  }
}
