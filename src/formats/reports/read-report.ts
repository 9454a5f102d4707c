import { withoutBom } from '../../common/decode.js';
import { InputError } from '../../common/errors.js';
import { stripEscapes } from '../../common/text.js';
import type { ReadContext } from '../reader.js';
import { lineAt, MAX_REPORT_BYTES, tooLarge, type ReportFormat } from './formats.js';

const JSON_BOUNDS = { opening: /^(?:\{|\[\s*[{\]])/m, closing: /[}\]]\r*$/ };
const XML_BOUNDS = { opening: /^<[?\w]/m, closing: />\r*$/ };

/** Reads a whole report, which is already decoded. Throws `InputError` for one that is not whole and well formed. */
export async function readReport(format: ReportFormat, text: string, context: ReadContext): Promise<void> {
  if (!format.load) throw new InputError(`format: ${format.title} is read from a file. Use input-file.`);
  if (text.length > MAX_REPORT_BYTES) throw tooLarge(context.source);
  const clean = stripEscapes(withoutBom(text));
  const [start, end] = format.syntax === 'lines' ? [0, clean.length] : documentRange(format, clean);
  const read = await format.load();
  read(clean.slice(start, end), { source: context.source, format, firstLine: lineAt(clean, start) }, context);
}

/** Leaves out what a script runner prints around a report: npm's `> lint` before it, yarn's `Done` after it. */
function documentRange(format: ReportFormat, text: string): [number, number] {
  const { opening, closing } = format.syntax === 'xml' ? XML_BOUNDS : JSON_BOUNDS;
  const first = Math.max(0, text.search(/\S/));
  const start = '{[<'.includes(text.charAt(first)) ? first : text.search(opening);
  if (start <= first) return [first, text.length];
  let end = text.length;
  while (end > start) {
    const lineStart = text.lastIndexOf('\n', end - 1) + 1;
    const line = text.slice(lineStart, end);
    if (closing.test(line) || /^\s*["{[<]/.test(line)) break;
    end = lineStart - 1;
  }
  return [start, end];
}
