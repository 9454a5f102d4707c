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
