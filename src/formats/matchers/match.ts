// A finding while its lines are being read: its captures, its file, and the draft that it becomes.
import { isAbsolute, join, resolve, win32 } from 'node:path';
import { detach } from '../../common/text.js';
import type { Draft } from '../../model/finding.js';
import type { LatestLines } from '../latest-lines.js';
import type { ReadContext } from '../reader.js';
import type { BlockOptions, Fields } from './format.js';
import type { Matcher } from './matcher.js';
import { placeOfPythonName } from './python-names.js';

/** Of a block, and of what is kept of the lines that follow a match. */
const MAX_LINES = 500;
const MAX_MESSAGE_LINES = 20;
/** Without a terminal, tools break their lines a little before column 80. */
const MIN_WRAP_WIDTH = 70;
const PLACEHOLDER = /\$\{(code|message|continuation)\}/g;

/** A complete match, which the lines after it may still extend. */
export class Match {
  private addedLines = 0;
  /** The tool's own place is outside the repository, and no later line has given a better one. */
  private seeksOrigin: boolean;

  constructor(
    readonly matcher: Matcher,
    readonly fields: Fields,
    public file: Located,
    private readonly lines: string[],
    /** The lines say more than the message does. */
    private hasDetail = false,
  ) {
    this.seeksOrigin = !file.found && matcher.options.origin !== undefined;
  }

  /** Moves a match in a library's file to the last place in the repository that the lines before it name. */
  seekOriginBefore(earlier: LatestLines, locator: Locator): void {
    const line = this.seeksOrigin ? earlier.all.findLast((text) => this.moveTo(text, locator)) : undefined;
    if (line !== undefined) this.lines.unshift(line);
  }

  /** The first such place in the lines after it wins over that. */
  seekOriginAfter(line: string, locator: Locator): void {
    if (this.seeksOrigin && this.moveTo(line, locator)) this.seeksOrigin = false;
  }

  private moveTo(text: string, locator: Locator): boolean {
    const place: Fields | undefined = this.matcher.exec(this.matcher.options.origin, text)?.groups;
    const file = place && locator.locate(this.matcher, place);
    if (!place || !file?.found) return false;
    Object.assign(this.fields, { line: place.line, column: place.column, endLine: undefined, endColumn: undefined });
    this.file = file;
    return (this.hasDetail = true);
  }

  get isExtensible(): boolean {
    const { options, overrides } = this.matcher;
    return (options.continuation ?? options.detail ?? overrides.continuation) !== undefined;
  }

  /** Takes a line that belongs to this match, and says as what. */
  extend(line: string): 'message' | 'detail' | undefined {
    const { matcher, fields } = this;
    const continued = matcher.overrides.continuation?.exec(line) ?? matcher.exec(matcher.options.continuation, line);
    if (!continued && !matcher.exec(matcher.options.detail, line)) return undefined;
    const groups: Fields & { wrapped?: string } = continued?.groups ?? {};
    if (groups.wrapped !== undefined && !groups.code && !this.endsMidSentence(groups.wrapped)) return undefined;
    fields.code ||= groups.code;
    if (++this.addedLines <= MAX_LINES) {
      this.lines.push(line);
      const text = continued && (groups.wrapped ?? ('message' in groups ? groups.message : line))?.trimEnd();
      const separator = matcher.options.wrapped || groups.wrapped !== undefined ? ' ' : '\n';
      if (text) fields.message = `${fields.message?.trimEnd() ?? ''}${separator}${text}`;
      if (!continued && line.trim()) this.hasDetail = true;
    } else if (this.addedLines === MAX_LINES + 1) {
      this.lines.push('…');
      if (continued) fields.message = `${fields.message ?? ''}\n…`;
    }
    return continued ? 'message' : 'detail';
  }

  /** Whether the first word of `rest` did not fit on the last line. A message ends at its code. */
  private endsMidSentence(rest: string): boolean {
    const [word = ''] = rest.split(' ', 1);
    const width = (this.lines.at(-1) ?? '').length + word.length;
    return word !== '' && !this.fields.code && !this.hasDetail && width >= MIN_WRAP_WIDTH;
  }

  toDraft(defaultTool: string): Draft {
    const { matcher, fields, file } = this;
    const { options } = matcher;
    const message = options.message === undefined ? (fields.message ?? '') : fillMessage(options.message, fields);
    const level = matcher.levelOf(fields);
    const code = fields.code?.trim();
    const rule = code ? matcher.ruleOf(code) : undefined;
    const shift = options.firstColumn === 0 ? 1 : 0;
    return {
      tool: options.tool || defaultTool,
      level,
      rule: rule?.name,
      message: detach(matcher.dialect.exact ? message : message.trim()),
      detail: this.hasDetail ? detach(this.lines.join('\n').trimEnd()) : undefined,
      // The finding keeps only a path that was not found, in its message.
      path: file.found || file.path === undefined ? file.path : detach(file.path),
      line: this.position(fields.line, 0),
      column: this.position(fields.column, shift),
      endLine: this.position(fields.endLine, 0),
      endColumn: this.position(fields.endColumn, shift + (options.inclusiveEnd ? 1 : 0)),
      url: rule?.url,
      blocking: level === 'error' && matcher.blocks(rule?.name),
      bases: file.bases,
      columnUnit: options.columns,
      fails: options.fails,
    };
  }

  private position(text: string | undefined, shift: number): number | undefined {
    if (text === undefined) return undefined;
    return /^\d+$/.test(this.matcher.dialect.exact ? text : text.trim()) ? Number(text) + shift : undefined;
  }
}

function fillMessage(template: string, { code = '', message = '' }: Fields): string {
  const values = { code, message, continuation: message.slice(message.indexOf('\n') + 1) };
  return template.replace(PLACEHOLDER, (_, name: keyof typeof values) => values[name]);
}

type Groups = Fields & { title?: string };

/** A finding whose lines are not adjacent, such as a traceback, while it is being read. */
export class Block {
  readonly lines: string[] = [];
  private readonly messages: string[] = [];
  /** Of these three, the first capture counts. */
  private title: string | undefined;
  private code: string | undefined;
  private severity: string | undefined;
  private latestFile: string | undefined;
  private best: { place: Fields; file: Located; rank: number } | undefined;

  constructor(
    readonly matcher: Matcher,
    private readonly options: BlockOptions,
    private readonly locator: Locator,
    start: RegExpExecArray,
  ) {
    this.add(start.input, start);
  }

  /** One of its lines has named a file of the repository. */
  get hasFile(): boolean {
    return this.best?.file.found === true;
  }

  /** Takes the line, unless it comes after the block. */
  offer(line: string): 'inside' | 'last' | 'after' {
    const { matcher, options } = this;
    if (this.lines.length >= MAX_LINES || matcher.exec(options.start, line)) return 'after';
    const last = matcher.exec(options.last, line);
    if (!last && matcher.exec(options.end, line)) return 'after';
    let match = last;
    for (const source of options.lines ?? []) match ??= matcher.exec(source, line);
    this.add(line, match);
    return last ? 'last' : 'inside';
  }

  toMatch(): Match {
    const { title, code, severity } = this;
    const message = (title && this.messages.length > 0 ? [title, ...this.messages] : this.messages).join('\n');
    const file = this.best?.file ?? this.locator.locate(this.matcher, {});
    return new Match(this.matcher, { ...this.best?.place, code, severity, message }, file, this.lines, true);
  }

  private add(line: string, match: RegExpExecArray | null): void {
    this.lines.push(line);
    const groups: Groups | undefined = match?.groups;
    if (!groups) return;
    this.title ||= groups.title?.trim();
    this.code ||= groups.code?.trim();
    this.severity ||= groups.severity?.trim();
    const message = groups.message?.trimEnd();
    if (message && this.messages.length < MAX_MESSAGE_LINES) this.messages.push(message);
    if (groups.file || groups.line) this.consider(groups);
  }

  private consider({ file: named, line, column, endLine, endColumn }: Groups): void {
    this.latestFile = named || this.latestFile;
    const place = { file: this.latestFile, line, column, endLine, endColumn };
    const file = this.locator.locate(this.matcher, place);
    const rank = (file.found ? 2 : 0) + (line ? 1 : 0);
    const toBeat = this.best?.rank ?? -1;
    if (rank > toBeat || (rank === toBeat && this.options.place === 'last')) this.best = { place, file, rank };
  }
}

/** The file of a match, in the form that a draft needs. */
export interface Located {
  path: string | undefined;
  bases: readonly string[];
  /** It names a file of the repository, or one of several that cannot be told apart. */
  found: boolean;
}

/** `fromPath` names a file, unless it ends in a slash. */
export function folderOf(fromPath: string): string {
  return fromPath.slice(0, Math.max(fromPath.lastIndexOf('/'), fromPath.lastIndexOf('\\')) + 1).replaceAll('\\', '/');
}

/** Finds the files that matches name. */
export class Locator {
  constructor(private readonly context: ReadContext) {}

  locate(matcher: Matcher, { file = '', fromPath = matcher.entry.fromPath }: Fields): Located {
    let bases = this.context.bases();
    if (!file.trim()) return { path: undefined, bases, found: false };
    const path = matcher.dialect.exact ? file : file.trim();
    if (fromPath) {
      const folder = folderOf(fromPath);
      // A folder of another system is kept as it is, rather than taken for a relative one.
      if (win32.isAbsolute(folder) && !isAbsolute(folder))
        return this.at(win32.isAbsolute(path) ? path : folder + path, bases);
      bases = bases.map((base) => resolve(base, folder));
    }
    return matcher.options.search ? this.search(path, bases) : this.at(path, bases);
  }

  /** Turns the Python name in a match's `file` into a path, and a docstring's line into the file's. */
  withPythonPlace(fields: Fields): Fields {
    const { repository } = this.context;
    const find = (printed: string) => {
      const { path = printed, bases } = this.search(printed, this.context.bases());
      const file = repository.resolve(path, bases);
      return file === undefined ? undefined : { path, lines: () => repository.lines(file) ?? [] };
    };
    return { ...fields, ...placeOfPythonName(fields, find) };
  }

  private at(path: string, bases: readonly string[]): Located {
    return { path, bases, found: this.context.repository.candidates(path, bases).length > 0 };
  }

  /** For a tool that prints paths from a folder which it does not name, below the one where it runs. */
  private search(path: string, bases: readonly string[]): Located {
    const { repository } = this.context;
    const parts = path.split(/[\\/]/);
    // A bare name that exists right here may still mean a namesake further down.
    if (win32.isAbsolute(path) || (parts.length > 1 && repository.fileAt(path, bases))) return this.at(path, bases);
    const files = repository.filesNamed(parts.at(-1) ?? '').map((file) => join(repository.root, file));
    for (const base of bases) {
      const below = files.filter((file) => file.startsWith(join(base, '/')) && file.endsWith(join('/', ...parts)));
      if (below.length > 0) return below.length === 1 ? this.at(below[0] ?? path, bases) : this.at(path, []);
    }
    return this.at(path, bases);
  }
}
