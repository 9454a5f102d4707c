import { byPosition, overlaps } from '../../common/edits.js';
import type { Draft, Edit, Fix, Level, Related } from '../../model/finding.js';
import type { Repository } from '../../model/repository.js';
import { describeRustRule } from './rules.js';

// The parts of rustc's JSON that lintpin reads.

export interface Span {
  file_name: string;
  line_start: number;
  line_end: number;
  column_start: number;
  column_end: number;
  is_primary: boolean;
  label?: string | null;
  suggested_replacement?: string | null;
  suggestion_applicability?: string | null;
  expansion?: { span: Span; macro_decl_name: string } | null;
}

export interface Diagnostic {
  message: string;
  level: string;
  code?: { code: string } | null;
  spans: Span[];
  children?: Diagnostic[];
  rendered?: string | null;
}

const TOTAL = /^(?:aborting due to|\d+ warnings? emitted|could not compile|For more information about)/;
/** Notes on why a lint is on. Only its first finding in a crate has them. */
const LEVEL_NOTE =
  /^(?:`#\[\w+\(.*(?:on by default|implied by)|`-+[\w-]+ .*implied by|to override `|requested on the command line|the lint level is defined here)/;
const LINK_NOTE = 'for further information visit ';

/** The finding in a rustc diagnostic, if it is one. Its paths are relative to `bases`. */
export function toDraft(diagnostic: Diagnostic, repository: Repository, bases: readonly string[]): Draft | undefined {
  const { spans, children = [] } = diagnostic;
  const level = levelOf(diagnostic);
  if (level === undefined) return undefined;
  const rule = diagnostic.code?.code;
  const { tool, url, tags, isLint } = describeRustRule(rule);
  // Outwards from a macro's body to where it was called. The span itself comes first, as the macro may be ours.
  const locate = (span: Span): Span | undefined =>
    repository.resolve(span.file_name, bases) !== undefined
      ? span
      : span.expansion
        ? locate(span.expansion.span)
        : undefined;

  const primaries = spans.filter((span) => span.is_primary);
  const primary = primaries.find(locate) ?? primaries[0];
  const at = primary && (locate(primary) ?? primary);
  const lines = [diagnostic.message];
  if (primary?.label) lines.push(primary.label);
  const related: Related[] = [];
  const relate = (span: Span, message: string) => {
    const place = locate(span);
    if (place) related.push({ ...placeOf(place), message });
    return place;
  };
  for (const span of spans) {
    if (span !== primary) relate(span, span.label || (span.is_primary ? 'also here' : 'related'));
  }
  if (at?.expansion) relate(at.expansion.span, `in this expansion of ${at.expansion.macro_decl_name}`);

  const fixes: Fix[] = [];
  let link: string | undefined;
  for (const child of children) {
    if (child.message.startsWith(LINK_NOTE)) link = child.message.slice(LINK_NOTE.length);
    else if (!LEVEL_NOTE.test(child.message)) {
      const suggested = fixesOf(child);
      fixes.push(...suggested);
      const places =
        suggested.length > 0 ? [] : child.spans.filter((span) => relate(span, span.label || child.message));
      if (suggested.length === 0 && places.length === 0) lines.push(`${child.level}: ${child.message}`);
    }
  }
  return {
    tool,
    level,
    rule,
    message: lines.join('\n'),
    detail: diagnostic.rendered ?? undefined,
    path: at?.file_name,
    line: at?.line_start,
    column: at?.column_start,
    endLine: at?.line_end,
    endColumn: at?.column_end,
    url: link ?? url,
    blocking: level === 'error' && !isLint,
    tags,
    related,
    fixes,
    bases,
  };
}

function levelOf({ level, spans, code, message }: Diagnostic): Level | undefined {
  if (level === 'failure-note' || (spans.length === 0 && !code && TOTAL.test(message))) return undefined;
  if (level.startsWith('error')) return 'error';
  return level === 'warning' ? 'warning' : 'notice';
}

/** A span, then each call site that it was expanded from. */
export function expansionsOf(span: Span): Span[] {
  const chain = [span];
  for (let { expansion } = span; expansion; { expansion } = expansion.span) chain.push(expansion.span);
  return chain;
}

function placeOf(span: Span): Omit<Edit, 'text'> {
  return {
    path: span.file_name,
    line: span.line_start,
    column: span.column_start,
    endLine: span.line_end,
    endColumn: span.column_end,
  };
}

/** One child's spans are the parts of one edit, except that a span over text already edited opens an alternative. */
function fixesOf({ message, spans }: Diagnostic): Fix[] {
  const alternatives: Edit[][] = [];
  for (const span of spans) {
    if (typeof span.suggested_replacement !== 'string') continue;
    const edit = { ...placeOf(span), text: span.suggested_replacement };
    const current = alternatives.at(-1);
    if (current && !current.some((other) => overlaps(other, edit))) current.push(edit);
    else alternatives.push([edit]);
  }
  const safe =
    alternatives.length === 1 && spans.every((span) => span.suggestion_applicability === 'MachineApplicable');
  return alternatives.map((edits) => ({
    description: message,
    safe,
    edits: edits.sort(byPosition),
  }));
}

/** Far more than rustc's recursion limit lets macros nest by default. */
const MAX_DEPTH = 2000;

type Unchecked<Shape> = Partial<Record<keyof Shape, unknown>>;

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

function isAbsent(value: unknown): boolean {
  return value === undefined || value === null;
}

function isOptionalText(value: unknown): boolean {
  return isAbsent(value) || typeof value === 'string';
}

export function isDiagnostic(value: unknown, depth = 0): value is Diagnostic {
  if (!isObject(value) || depth > MAX_DEPTH) return false;
  const { message, level, code, spans, children = [], rendered }: Unchecked<Diagnostic> = value;
  return (
    typeof message === 'string' &&
    typeof level === 'string' &&
    isOptionalText(rendered) &&
    (isAbsent(code) || (isObject(code) && 'code' in code && typeof code.code === 'string')) &&
    Array.isArray(spans) &&
    spans.every((span) => isSpan(span, depth)) &&
    Array.isArray(children) &&
    children.every((child) => isDiagnostic(child, depth + 1))
  );
}

/** Positions are checked when the finding is placed. */
function isSpan(value: unknown, depth: number): boolean {
  if (!isObject(value) || depth > MAX_DEPTH) return false;
  const { file_name: file, label, expansion }: Unchecked<Span> = value;
  if (typeof file !== 'string' || !isOptionalText(label)) return false;
  return isAbsent(expansion) || (isObject(expansion) && 'span' in expansion && isSpan(expansion.span, depth + 1));
}
