import { detach, truncate } from '../../common/text.js';
import type { Place } from '../../model/finding.js';
import type { LineReader, ReadContext } from '../reader.js';
import { indentOf, MAX_LINE_LENGTH, parsePlace, reportFailure, splitAt, type Failure } from './failure.js';
import { PERL_FAILURE, UNNAMED } from './scripting.js';

const MAX_LINES = 2000;
const OPENING = /^\s*(?:(?:not )?ok\b|# Subtest\b|TAP version |1\.\.\d|Bail out!|Files=\d)/;
const COMMENT = /^\s*# /;
const POINT = /^\s*(not )?ok(?: (\d+))?(?: (?:- ?)?(.*))?$/;
const DIRECTIVE = /(?:^|\s)#\s*(?:(todo|skip)|time=)/i;

/** A test point, with the YAML block or the comments that follow it. */
interface Point {
  indent: number;
  /** With the names of its parents. */
  name: string;
  ownName: string;
  hasFailed: boolean;
  hasFailedSubtest: boolean;
  lines: string[];
  /** The comments before it, where Node puts the output of a test file that crashed. */
  comments: string[];
  inYaml: boolean;
}

/** Reads the Test Anything Protocol. */
export class TapReader implements LineReader {
  readonly starts = [OPENING, COMMENT];
  private isTap = false;
  private hasPoints = false;
  private point: Point | undefined;
  private previousIndent = 0;
  private parents: { indent: number; name: string }[] = [];
  /** The indentation of the latest failed point whose parent has not come yet. */
  private failedAt = -1;
  private comments: string[] = [];
  /** Failures without diagnostics. Perl prints those on stderr, and they then make the better finding. */
  private readonly bare: Pick<Point, 'name' | 'ownName'>[] = [];

  constructor(
    private readonly context: ReadContext,
    private readonly reported: readonly string[],
  ) {}

  isBusy(): boolean {
    return this.point !== undefined;
  }

  read(line: string): boolean {
    if (this.point && this.extend(this.point, line)) return true;
    this.endPoint();
    if (OPENING.test(line) && this.readOpening(truncate(line, MAX_LINE_LENGTH))) return true;
    if (this.isTap && COMMENT.test(line) && this.comments.length < MAX_LINES) this.comments.push(line);
    return false;
  }

  finish(): void {
    this.endPoint();
  }

  conclude(): void {
    const described = new Set(this.reported);
    for (const { name, ownName } of this.bare) {
      if (!described.has(ownName || UNNAMED))
        reportFailure({ tool: 'tap', name, message: [], output: [] }, this.context);
    }
  }

  private readOpening(line: string): boolean {
    const text = line.trim();
    const indent = indentOf(line);
    if (/^(?:TAP version \d+$|1\.\.\d+(?:$| #))/.test(text)) return (this.isTap = true);
    if (text.startsWith('# Subtest')) {
      const name = unescape(text.slice('# Subtest: '.length));
      this.parents = [...this.parents.filter((parent) => parent.indent < indent), { indent, name }];
      return true;
    }
    if (text.startsWith('Bail out!') && this.isTap) {
      const message = [text.slice('Bail out!'.length)];
      reportFailure({ tool: 'tap', name: 'The tests bailed out', message, output: [] }, this.context);
      return true;
    }
    // prove shows no points unless it is verbose.
    const total = /^Files=\d+, Tests=(\d+),/.exec(text)?.[1];
    if (total !== undefined && !this.hasPoints) {
      this.context.countTests({
        passed: Math.max(0, Number(total) - this.reported.length),
        failed: this.reported.length,
      });
    }
    const [point, not, number, description = ''] = POINT.exec(line) ?? [];
    // Without a plan or a number, "ok" could be any program's word.
    if (point === undefined || !(this.isTap || (number !== undefined && (not !== undefined || number === '1'))))
      return false;
    this.beginPoint(line, not !== undefined, number, description);
    return true;
  }

  private beginPoint(line: string, isNotOk: boolean, number: string | undefined, description: string): void {
    const indent = indentOf(line);
    const directive = DIRECTIVE.exec(description);
    const isSkipped = directive?.[1] !== undefined;
    const hasFailed = isNotOk && !isSkipped;
    const ownName = unescape(description.slice(0, directive?.index).trim());
    const parents = this.parents.filter((parent) => parent.indent < indent).map(({ name }) => name);
    const name = [...parents, ownName || `Test ${number ?? 'without a name'}`].join(' > ');
    const hasSubtests = this.hasPoints && this.previousIndent > indent;
    if (!hasSubtests) this.context.countTests({ [isSkipped ? 'skipped' : hasFailed ? 'failed' : 'passed']: 1 });
    const hasFailedSubtest = this.failedAt > indent;
    this.point = {
      indent,
      name,
      ownName,
      hasFailed,
      hasFailedSubtest,
      lines: [line],
      comments: this.comments,
      inYaml: false,
    };
    if (hasFailed) this.failedAt = indent;
    else if (hasFailedSubtest) this.failedAt = -1;
    this.comments = [];
    this.previousIndent = indent;
    this.isTap = this.hasPoints = true;
  }

  private extend(point: Point, line: string): boolean {
    const text = line.trim();
    const isInside = indentOf(line) > point.indent;
    if (point.inYaml) {
      if (!isInside && text !== '') return false;
      point.inYaml = !(text === '...' && indentOf(line) === indentOf(point.lines[1] ?? ''));
    } else if (point.lines.length === 1 && isInside && text === '---') {
      point.inYaml = true;
    } else {
      const isComment =
        text.startsWith('#') &&
        !/^# (?:Subtest|Looks like|(?:tests|pass|fail) +\d)/.test(text) &&
        !PERL_FAILURE.test(text);
      if (!point.hasFailed || !isComment || point.lines[1]?.trim() === '---') return false;
    }
    if (point.lines.length < MAX_LINES) point.lines.push(truncate(line, MAX_LINE_LENGTH));
    return true;
  }

  private endPoint(): void {
    const { point } = this;
    this.point = undefined;
    if (!point?.hasFailed) return;
    // A parent fails with its subtests. Node says when it has a fault of its own too.
    const hasOwnFault = point.lines.some((line) => /^\s*failureType: '(?!subtestsFailed)/.test(line));
    if (point.hasFailedSubtest && !hasOwnFault) return;
    if (point.lines.length === 1) this.bare.push({ name: detach(point.name), ownName: detach(point.ownName) });
    else reportFailure(failureOf(point), this.context);
  }
}

function unescape(name: string): string {
  return name.replace(/\\([#\\])/g, '$1');
}

function failureOf({ name, lines: output, comments }: Point): Failure {
  const [, first, ...rest] = output;
  if (first?.trim() !== '---') return { tool: 'tap', name, output, ...fromComments(output.slice(1)) };

  const yaml = topLevelValues(rest.filter((line) => line.trim() !== '...'));
  const get = (...keys: string[]) => keys.flatMap((key) => yaml.get(key) ?? []);
  const tool = yaml.has('duration_ms') ? 'node-test' : 'tap';
  const place = placeIn(get('location', 'at'));
  if (yaml.has('exitCode')) {
    const crash = comments.map((line) => line.trim().slice('# '.length));
    const message = [crash.find((line) => /^\w*Error\b/.test(line)) ?? get('error').join()];
    return {
      tool,
      name,
      message,
      output: [...comments, ...output],
      frames: crash.filter((line) => /^\s+at /.test(line)),
      place,
    };
  }
  const said = get('error', 'message', 'diff', 'details').map((line) => line.replace(/^'(.*)': \|-$/, '$1'));
  const compared = ['expected', 'wanted', 'actual', 'found', 'got'].flatMap((key) =>
    yaml.has(key)
      ? `${key}: ${get(key)
          .map((line) => line.trim())
          .join(' ')}`
      : [],
  );
  const message = said.filter(Boolean).length > 1 ? said : [...said, ...compared];
  const frames = get('stack').map((line) => line.replace(/^\s*(?:at )?/, '    at '));
  return { tool, name, message, output, frames, place };
}

/** The lines of each top-level key of a YAML block. Producers' YAML is often not valid, so no parser is used. */
function topLevelValues(lines: readonly string[]): Map<string, string[]> {
  const indent = indentOf(lines[0] ?? '');
  const entries = splitAt(lines, (line) => indentOf(line) === indent && /^\s*\w+:/.test(line)).map(
    ([first = '', ...rest]) => {
      const key = first.slice(indent, first.indexOf(':'));
      const inline = first.slice(first.indexOf(':') + 1).trim();
      const value = /^[|>]?[-+]?$/.test(inline) ? [] : [inline.replace(/^(['"])(.*)\1$/, '$2')];
      return [key, [...value, ...rest.map((line) => line.slice(Math.min(indent + 2, indentOf(line))))]] as [
        string,
        string[],
      ];
    },
  );
  return new Map(entries);
}

/** The value of `at` or `location`: a place, a frame, or a map with a file and a line. */
function placeIn(lines: readonly string[]): Place | undefined {
  const text = lines.join('\n');
  const field = (names: string) => new RegExp(`^\\s*(?:${names}): *['"]?([^'"\n]+)`, 'm').exec(text)?.[1];
  const path = field('file|fileName');
  if (path !== undefined)
    return { path, line: Number(field('line|lineNumber')), column: Number(field('column|columnNumber')) };
  return text.includes('node_modules') ? undefined : parsePlace(/\((.+)\)$/.exec(text)?.[1] ?? text);
}

/** Bats names the test's own line last, after those of the functions that it called. */
function fromComments(comments: readonly string[]): Pick<Failure, 'message' | 'frames' | 'place'> {
  const lines = comments.map((line) => line.trim().replace(/^# ?/, ''));
  const places = lines.map((line) => /(?:\bfile|^\s*at) (.+?),? line (\d+)[.,)]?$/.exec(line));
  const [, path, line] = places.findLast(Boolean) ?? [];
  const message = lines.filter((_, index) => !places[index]);
  return path === undefined ? { message, frames: lines } : { message, place: { path, line: Number(line) } };
}
