import { withoutBom } from '../../common/decode.js';
import { InputError } from '../../common/errors.js';
import { stripEscapes, truncate } from '../../common/text.js';
import { looksLikeDiff } from './diff-headers.js';
import { CUT_SHORT, describeOffset, HEAD_LENGTH, linesOf, TOO_DEEP, type ReportFormat } from './formats.js';
import { JsonOutline } from './json-outline.js';
import { looksLikeLocations } from './locations.js';
import { XmlOutline } from './xml-outline.js';

type Sniffed = ReportFormat | 'lintpin' | undefined;

const ADVICE =
  'Have the tool write SARIF, rdjson, Checkstyle, JUnit, ESLint JSON or plain text, or set "format" to say what it is.';

/**
 * Tells a file's format from its first 64 KiB. Undefined means a log, which may still have reports inside. Throws
 * for a JSON or XML document of no known kind, which would otherwise pass as a log with no findings.
 */
export function sniffReport(head: string, source = 'The input'): Sniffed {
  const text = stripEscapes(withoutBom(head.slice(0, HEAD_LENGTH)));
  const first = text.trimStart().charAt(0);
  if (first === '{' || first === '[') return sniffJson(text, source);
  if (first === '<') return sniffXml(text, source);
  const lines = [...linesOf(text)];
  // The head may end in the middle of a line.
  if (lines.length > 1 && !text.endsWith('\n')) lines.pop();
  if (looksLikeLocations(lines)) return 'locations';
  return looksLikeDiff(lines) ? 'diff' : undefined;
}

function sniffJson(text: string, source: string): Sniffed {
  if (/^\s*\{\s*"(?:reason|\$message_type)"\s*:/.test(text)) return undefined;
  const outline = new JsonOutline();
  const end = outline.feed(text);
  const { kind, state, fault } = outline;
  const rest = text.slice(end).trim();
  const isKnown = kind !== undefined && kind !== 'other';
  if (state === 'closed' && rest) return isKnown && /^(?:\{|\[\s*[{\]])/.test(rest) ? kind : undefined;
  if (isKnown) return kind;
  if (state === 'closed') {
    if (/^\s*\[\s*\]/.test(text)) return 'eslint-json';
    throw new InputError(`${source} is JSON, but not a kind of report that lintpin reads. ${ADVICE}`);
  }
  if (!outline.hasKey && fault !== TOO_DEEP && !/^\s*(?:\[\s*)?(?:\{\s*(?:"[^\n]*(?:\n\s*)?)?)?$/.test(text))
    return undefined;
  throw unknownKind(source, 'JSON', describeOffset(text, end), fault);
}

function sniffXml(text: string, source: string): Sniffed {
  const outline = new XmlOutline();
  const end = outline.feed(text);
  const { kind, state, root } = outline;
  const rest = text.slice(end).trim();
  if (kind !== undefined && kind !== 'other') return rest === '' || rest.startsWith('<!--') ? kind : undefined;
  // A log can open with `<stdin>:1:1: error`.
  const isPlainlyXml = /^\s*<(?:\?xml|!DOCTYPE|[\w:.-]+\s+[\w:.-]+=["'])/i.test(text) || (state === 'closed' && !rest);
  if (!isPlainlyXml && !/^\s*<[?\w]*\s*$/.test(text)) return undefined;
  // A name at the very end may itself be cut.
  if (root === undefined || text.endsWith(root)) {
    throw unknownKind(source, 'XML', describeOffset(text, end), state === 'open' ? CUT_SHORT : 'a tag was expected');
  }
  throw new InputError(
    `${source} is XML with the root <${truncate(root, 60)}>, not a kind of report that lintpin reads. ${ADVICE}`,
  );
}

function unknownKind(source: string, syntax: string, place: string, fault: string): InputError {
  const cause = fault === CUT_SHORT ? 'it is cut short, or its first 64 KiB end' : fault;
  return new InputError(
    `${source} opens as ${syntax} but shows no known kind of report: at ${place}, ${cause}. ${ADVICE}`,
  );
}
