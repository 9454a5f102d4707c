import { withoutBom } from '../../common/decode.js';
import { InputError } from '../../common/errors.js';
import { stripEscapes, truncate } from '../../common/text.js';
import { CUT_SHORT, describeOffset, HEAD_LENGTH, linesOf, recognise, TOO_DEEP, type ReportFormat } from './formats.js';
import { JsonOutline } from './json.js';
import { reportFormat, reportFormats } from './registry.js';
import { XmlOutline } from './xml-outline.js';

type Sniffed = ReportFormat | undefined;

const ADVICE =
  'Have the tool write SARIF, Checkstyle, JUnit or plain text, describe the report in a mapping file for "matcher", ' +
  'or set "format: text" to read it as a log.';

/**
 * Tells a file's format from its first 64 KiB. Undefined means a log, which may still have reports inside. Throws
 * for a JSON or XML document of no known kind, which would otherwise pass as a log with no findings.
 */
export function sniffReport(head: string, source = 'The input', formats = reportFormats): Sniffed {
  const text = stripEscapes(withoutBom(head.slice(0, HEAD_LENGTH)));
  const first = text.trimStart().charAt(0);
  if (first === '{' || first === '[') return sniffJson(text, source, formats);
  if (first === '<') return sniffXml(text, source, formats);
  const lines = [...linesOf(text)];
  // The head may end in the middle of a line.
  if (lines.length > 1 && !text.endsWith('\n')) lines.pop();
  return formats().find((format) => format.syntax === 'lines' && format.recognises(lines));
}

/** Refuses a file that was read as a log and had no line that a reader knew, if it is a row of JSON documents. */
export function refuseJsonLines(head: string, source: string): void {
  const text = stripEscapes(withoutBom(head.slice(0, HEAD_LENGTH))).trim();
  const opening = /\s*(?=\{|\[\s*[{"\]])/y;
  let at = 0;
  do {
    opening.lastIndex = at;
    if (!opening.test(text)) return;
    const outline = new JsonOutline(0);
    at = outline.feed(text, at);
    // The last document may be cut short, by the tool or by the end of the head.
    if (outline.state === 'broken' && outline.fault !== CUT_SHORT) return;
    if (outline.state !== 'closed') break;
  } while (at < text.length);
  throw new InputError(`${source} is JSON Lines, but not a kind of report that lintpin reads. ${ADVICE}`);
}

function sniffJson(text: string, source: string, formats: () => readonly ReportFormat[]): Sniffed {
  if (/^\s*\{\s*"(?:reason|\$message_type)"\s*:/.test(text)) return undefined;
  const outline = new JsonOutline();
  const end = outline.feed(text);
  const { state, fault } = outline;
  const format = recognise(formats(), outline, 'file');
  const rest = text.slice(end).replaceAll('\0', '').trim();
  if (state === 'closed' && rest) return /^(?:\{|\[\s*[{\]])/.test(rest) ? format : undefined;
  if (format) return format;
  if (state === 'closed') {
    // Many tools write an empty list for a clean run, and any of their readers will do.
    if (/^\s*\[\s*\]/.test(text)) return reportFormat('eslint-json');
    throw new InputError(`${source} is JSON, but not a kind of report that lintpin reads. ${ADVICE}`);
  }
  if (!outline.hasKey && fault !== TOO_DEEP && !/^\s*(?:\[\s*)?(?:\{\s*(?:"[^\n]*(?:\n\s*)?)?)?$/.test(text))
    return undefined;
  throw unknownKind(source, 'JSON', describeOffset(text, end), fault);
}

function sniffXml(text: string, source: string, formats: () => readonly ReportFormat[]): Sniffed {
  const outline = new XmlOutline();
  const end = outline.feed(text);
  const { state, root } = outline;
  const format = recognise(formats(), outline, 'file');
  const rest = text.slice(end).trim();
  if (format) return rest === '' || rest.startsWith('<!--') ? format : undefined;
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
