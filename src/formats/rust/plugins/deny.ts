import { join } from 'node:path';
import { field, parseJsonOrNothing, textField as text } from '../../../common/data.js';
import type { Level, Place } from '../../../model/finding.js';
import type { LineReader, ReadContext } from '../../reader.js';
import { lineOf, placeInLockFile } from '../manifest.js';
import type { Packages } from '../packages.js';
import { parseLocation, type Location } from '../tests/panics.js';
import { keep, Transcript } from '../transcript.js';

const HEADING = /^ *(error|warning|bug|note|help)\[([a-z-]+)\]: (.*)$/;
const ARROW = /^ *┌─ (.+:\d+:\d+)$/;
/** Other tools draw their findings in the same way, so the file decides. */
const OWN_FILE = /(?:Cargo\.(?:toml|lock)|deny[\w.-]*\.toml|-synthesized\.toml):\d+:\d+$/;
const BODY = /^ *(?:\d* *[│·┌]|[├└] ?| {4})/;
const LOCK_ROW = /^ *\d+ │ (?:[╭│ ] )?([\w-]+) (\d\S*) \S/;
const GRAPH_TOP = /^ *[├=] ([\w-]+) v(\d\S*)(?: \(\*\))?$/;
const LABEL = /^ *│ [ │╰─━┘]*[━┘│ ] ?([^ │╰─━┘].*)$/;
const ADVICE = /^ *[├=] ((?:ID|Solution): .*)$/;
const ADVISORY_LINK = /^ *[├=] Advisory: (\S+)$/;
/** Without the graph, the path of a crate's manifest or the heading names the crate. */
const NAMED_CRATE =
  /[\\/#]([\w-]+?)[-@](\d+\.\d+\.\d+[\w.+-]*?)(?:[\\/]Cargo|-synthesized)\.toml$|([\w-]+) = (\d+\.\d+\.\d[\w.+-]*)/;
const CONFIG_FILES = ['deny.toml', '.deny.toml', '.cargo/deny.toml'];

interface Crate {
  name: string;
  version: string;
}

/** One diagnostic, from either format. */
interface Diagnostic {
  severity: string;
  code?: string;
  message: string[];
  location?: Location;
  /** The crates that it is about. */
  crates: Crate[];
  url?: string;
  detail?: string;
}

/** Reads cargo-deny, as text and with `--format json`. */
export class DenyReader implements LineReader {
  readonly starts = [HEADING, /\{"fields":/];
  private open?: { diagnostic: Diagnostic; transcript: Transcript; isConfirmed: boolean };

  constructor(
    private readonly context: ReadContext,
    private readonly packages: Packages,
    private readonly isExpected: boolean,
  ) {}

  isBusy(): boolean {
    return this.open !== undefined;
  }

  read(line: string): boolean {
    if (this.open) {
      if (this.extend(this.open, line)) return true;
      this.finish();
    }
    if (line.trimStart().startsWith('{"fields":')) return this.readJson(parseJsonOrNothing(line));
    const [, severity, code, message] = (line.includes(']: ') && HEADING.exec(keep(line))) || [];
    if (severity === undefined || message === undefined) return false;
    const diagnostic = { severity, code, message: [message], crates: [] };
    this.open = { diagnostic, transcript: new Transcript(40), isConfirmed: false };
    this.open.transcript.add(line);
    return false;
  }

  interrupt(): void {
    this.finish();
  }

  finish(): void {
    const { open } = this;
    this.open = undefined;
    if (!open?.isConfirmed) return;
    const { diagnostic, transcript } = open;
    const { crates, location, message } = diagnostic;
    const named = NAMED_CRATE.exec(location?.path ?? message[0] ?? '');
    const [name, version] = [named?.[1] ?? named?.[3], named?.[2] ?? named?.[4]];
    if (crates.length === 0 && name !== undefined && version !== undefined) crates.push({ name, version });
    this.report({ ...diagnostic, detail: transcript.text() });
  }

  private extend(open: NonNullable<DenyReader['open']>, printed: string): boolean {
    const { diagnostic, transcript } = open;
    const line = keep(printed);
    const arrow = ARROW.exec(line)?.[1];
    if (!open.isConfirmed) {
      const isOurs = this.isExpected || NAMED_CRATE.test(diagnostic.message[0] ?? '');
      const isAlike = line === '' || arrow !== undefined;
      open.isConfirmed = OWN_FILE.test(arrow ?? '') || GRAPH_TOP.test(line) || (isAlike && isOurs);
    }
    // An advisory's text has empty lines, but they are indented.
    if (!open.isConfirmed || !BODY.test(line) || HEADING.test(line)) return false;
    transcript.add(line);
    if (arrow !== undefined) diagnostic.location ??= parseLocation(arrow);
    const [, name, version] = LOCK_ROW.exec(line) ?? GRAPH_TOP.exec(line) ?? [];
    if (name !== undefined && version !== undefined) diagnostic.crates.push({ name, version });
    const more = (LABEL.exec(line) ?? ADVICE.exec(line))?.[1];
    if (more !== undefined && !diagnostic.message.includes(more)) diagnostic.message.push(more);
    diagnostic.url ??= ADVISORY_LINK.exec(line)?.[1];
    return true;
  }

  private readJson(event: unknown): boolean {
    const type = field(event, 'type');
    const list = (key: string): unknown[] => [field(event, 'fields', key) ?? []].flat();
    const [severity, message] = [text(event, 'fields', 'severity'), text(event, 'fields', 'message')];
    if (type !== 'diagnostic' || severity === undefined || message === undefined) return type === 'summary';
    const crates = list('graphs').map((graph) => ({
      name: text(graph, 'Krate', 'name') ?? '',
      version: text(graph, 'Krate', 'version') ?? '',
    }));
    const [label] = list('labels');
    const notes = list('notes').map((note) => `├ ${String(note)}`);
    const advice = notes.flatMap((note) => ADVICE.exec(note)?.[1] ?? []);
    this.report({
      severity,
      code: text(event, 'fields', 'code'),
      message: [message, text(label, 'message') ?? '', ...advice].filter(Boolean),
      location: this.findLabel(
        Number(field(label, 'line')),
        Number(field(label, 'column')),
        text(label, 'span'),
        crates,
      ),
      crates,
      url: notes.map((note) => ADVISORY_LINK.exec(note)?.[1]).find(Boolean),
    });
    return true;
  }

  /** The JSON names no file, so the file is the one that has the label's text at its position. */
  private findLabel(line: number, column: number, span: string | undefined, crates: Crate[]): Location | undefined {
    const { repository } = this.context;
    const bases = this.context.cargoBases();
    const manifests = this.ownPackage(crates[0]).map(({ folder }) => join(folder, 'Cargo.toml'));
    const path = [...manifests, ...CONFIG_FILES, 'Cargo.toml'].find((name) => {
      const row = repository.lines(repository.fileAt(name, bases) ?? '')?.[line - 1];
      return span && row?.startsWith(span.split('\n')[0] ?? '', column - 1);
    });
    return path === undefined ? undefined : { path, line, column };
  }

  private report({ severity, code, message, location, crates, url, detail }: Diagnostic): void {
    const { context } = this;
    const bases = context.cargoBases();
    // cargo-deny numbers the lines of its own list of crates, and not those of Cargo.lock.
    const lockFile = location?.path.endsWith('Cargo.lock') ? location.path : 'Cargo.lock';
    const isExact = location && location.path !== lockFile && context.repository.resolve(location.path, bases);
    const distinct = [...new Map(crates.map((crate) => [`${crate.name} ${crate.version}`, crate]))];
    const entries = distinct.flatMap(([label, crate]) => {
      const place = this.placeOf(crate, lockFile);
      return place ? { ...place, message: label } : [];
    });
    const place = isExact ? location : entries.shift();
    const level: Level = severity === 'warning' ? severity : /error|bug/.test(severity) ? 'error' : 'notice';
    const related = entries.filter(({ path }) => path?.endsWith('Cargo.lock'));
    const draft = { tool: 'cargo-deny', level, rule: code, url, detail, blocking: false, bases, related };
    context.report({ ...draft, ...place, message: message.join('\n') });
  }

  private placeOf(crate: Crate, lockFile: string): Place | undefined {
    const [own] = this.ownPackage(crate);
    if (own) return { path: join(own.folder, 'Cargo.toml'), line: lineOf(own.manifest, 'package')?.line };
    return placeInLockFile(this.context.repository, lockFile, this.context.cargoBases(), crate);
  }

  private ownPackage(crate: Crate | undefined) {
    return crate ? this.packages.under(this.context.repository, this.context.cargoBases(), crate.name).slice(0, 1) : [];
  }
}
