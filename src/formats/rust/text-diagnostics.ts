import { win32 } from 'node:path';
import { ancestorsOf } from '../../common/files.js';
import type { Draft, Level, Place, Related } from '../../model/finding.js';
import type { ReadContext } from '../reader.js';
import { manifestLintOf, placeInManifest } from './manifest-lints.js';
import { isMiriMessage, miriPlace } from './miri.js';
import type { Packages } from './packages.js';
import { parseLocation, type Location } from './tests/panics.js';
import { describeRustRule, type LintNames } from './rules.js';

export interface Heading {
  level: Level;
  code?: string;
  message: string;
}

const HEADING = /^(error|warning)(?:\[([\w:]+)\])?: (.*)$/;
const ARROW = /^ *(-->|:::) (.+)$/;
const SOURCE_ROW = /^ *(\d+) \| ?(.*)$/;
const CHILD = /^(?:note|help|warning): (.*)$/;
const CARGO_FILE = /(?:^|[\\/])(?:Cargo\.toml|\.cargo[\\/]config(?:\.toml)?)$/;

export function parseHeading(line: string): Heading | undefined {
  const [, level, code, message] = HEADING.exec(line) ?? [];
  return message === undefined ? undefined : { level: level === 'error' ? 'error' : 'warning', code, message };
}

/** The place on a ` --> ` or ` ::: ` line. */
export function parseArrow(line: string): Location | undefined {
  const place = ARROW.exec(line)?.[2];
  // rustfmt's own errors give two columns.
  return place === undefined ? undefined : parseLocation(place.replace(/(:\d+:\d+):\d+$/, '$1'));
}

export function isCargoFile(path: string): boolean {
  return CARGO_FILE.test(path);
}

/** What a code says about a diagnostic. Only an error that is not a lint blocks. */
export function classify(level: Level, rule: string | undefined): Omit<Draft, 'message'> {
  const { tool, url, tags, isLint } = describeRustRule(rule);
  return { tool, level, rule, url, tags, blocking: level === 'error' && !isLint };
}

/** Reads a diagnostic in the long format, which cargo uses for its manifests too. `lines` starts at the heading. */
export function diagnosticDraft(
  heading: Heading,
  lines: string[],
  context: ReadContext,
  lints: LintNames,
  packages: Packages,
): Draft {
  const detail = lines.join('\n').trimEnd();
  const bodyStart = indexOr(lines, (line, index) => index > 0 && /^ *(?:-->|\||= |note: |help: )/.test(line));
  const firstChild = indexOr(lines, (line, index) => index >= bodyStart && CHILD.test(line));
  const main = lines.slice(bodyStart, firstChild);
  const locations = main.flatMap((line) => parseArrow(line) ?? []);

  const rule = heading.code ?? manifestLintOf(heading.message) ?? lints.of(heading.message, detail);
  const draft = { ...classify(heading.level, rule), detail };
  if (heading.code === 'internal') Object.assign(draft, { tool: 'rustfmt', url: undefined });
  const isCargos = draft.tool === 'rustc' && isCargoFile(locations[0]?.path ?? '');
  if (isCargos) Object.assign(draft, { tool: 'cargo', url: undefined });
  const bases = isCargos ? context.bases() : basesShowing(main, locations[0], context, packages);

  // In a macro of another crate the first place is the macro's, and a later one is our call.
  const isOurs = ({ path }: Location) => context.repository.resolve(path, bases) !== undefined;
  const isMiris = isMiriMessage(heading.message);
  if (isMiris) draft.tool = 'miri';
  const location = locations.find(isOurs) ?? (isMiris ? miriPlace(lines, isOurs) : undefined) ?? locations[0];
  const path = location && context.repository.resolve(location.path, bases);
  const source = path === undefined ? undefined : context.repository.lines(path);
  const label = main.map((line) => /^ *\|[ |_^-]*\^-* (?!help: )([^ ^|-].*)$/.exec(line)?.[1]).find(Boolean);
  const more = lines.slice(1, bodyStart).map((line) => line.trim());
  const whole = {
    ...draft,
    message: [heading.message, ...more, location ? label : linkerErrors(lines)].filter(Boolean).join('\n'),
    ...location,
    ...(location && location === locations[0] ? endOfSpan(main, location, source?.[location.line - 1]) : {}),
    related: relatedIn(lines.slice(firstChild)),
    bases,
  };
  return placeInManifest(whole, context.repository, packages);
}

/** A script may have run cargo in another folder. The source line that is shown tells which file is meant. */
function basesShowing(main: string[], location: Location | undefined, context: ReadContext, packages: Packages) {
  const { repository } = context;
  const expected = context.cargoBases();
  const shown = excerptOf(main, location?.line)?.replace(/\s/g, '');
  if (!location || !shown) return expected;
  const fits = (bases: readonly string[]) => {
    const path = repository.resolve(location.path, bases);
    return path !== undefined && repository.lines(path)?.[location.line - 1]?.replace(/\s/g, '') === shown;
  };
  if (fits(expected) || win32.isAbsolute(location.path)) return expected;
  const folders = new Set(packages.under(repository, [repository.root]).flatMap(({ folder }) => ancestorsOf(folder)));
  const fitting = [...folders].filter((folder) => fits([folder]));
  return fitting.length === 1 ? fitting : expected;
}

/** The text of the source line that a diagnostic shows for `line`. */
export function excerptOf(lines: readonly string[], line: number | undefined): string | undefined {
  return lines.map((text) => SOURCE_ROW.exec(text)).find((row) => Number(row?.[1]) === line)?.[2];
}

function indexOr(lines: string[], test: (line: string, index: number) => boolean): number {
  const index = lines.findIndex(test);
  return index < 0 ? lines.length : index;
}

/** Carets count cells of a terminal, so they give a column only under plain text that is shown as it is on disk. */
function endOfSpan(main: string[], { line, column = 0 }: Location, sourceLine: string | undefined): Place {
  const closing = main.findIndex((row) => /^ *\|[ |]*\|_+\^/.test(row));
  if (closing >= 0) {
    const endLine = main.slice(0, closing).flatMap((row) => SOURCE_ROW.exec(row)?.[1] ?? []);
    return { endLine: Number(endLine.at(-1)) };
  }
  if (sourceLine === undefined || excerptOf(main, line) !== sourceLine) return {};
  const markers = main[main.findIndex((row) => Number(SOURCE_ROW.exec(row)?.[1]) === line) + 1] ?? '';
  const carets = /^\^+(?![\^-])/.exec(markers.slice(markers.indexOf('|') + 1 + column))?.[0];
  const endColumn = column + (carets?.length ?? 0);
  return carets && /^[ -~]*$/.test(sourceLine.slice(0, endColumn - 1)) ? { endColumn } : {};
}

function relatedIn(children: string[]): Related[] {
  return children.flatMap((line, index) => {
    const message = CHILD.exec(line)?.[1];
    const location = parseArrow(children[index + 1] ?? '');
    return message === undefined || !location ? [] : [{ ...location, message }];
  });
}

/** A failed link says only that it failed. The reason is among the linker's own lines. */
function linkerErrors(lines: string[]): string {
  const reasons = lines.slice(1).filter((line) => /undefined |cannot find |unable to find |LNK\d+/i.test(line));
  return reasons
    .slice(0, 5)
    .map((line) => line.replace(/^ *(?:= note: )?/, ''))
    .join('\n');
}
