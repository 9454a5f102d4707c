import { SaxesParser } from 'saxes';
import { stripEscapes, truncate } from '../../common/text.js';
import { badReport, CUT_SHORT, MAX_DEPTH, TOO_DEEP, type Origin } from './formats.js';

export interface XmlElement {
  name: string;
  attributes: Partial<Record<string, string>>;
  text: string;
  parent?: XmlElement;
}

/** Test runners copy control characters from a test's output, although XML forbids them. */
const TOLERATED = /disallowed character\.$|malformed character entity/;

/**
 * Calls `visit` as each element ends, so that no tree is kept. Only XML's five entities are known: a DOCTYPE is
 * skipped, and nothing is fetched or expanded. `visit` may call `fail` to refuse the element.
 */
export function walkXml(
  text: string,
  origin: Origin,
  visit: (element: XmlElement, fail: (cause: string) => never) => void,
): void {
  const parser = new SaxesParser();
  const fail = (cause: string): never => {
    throw badReport(origin, `line ${origin.firstLine + parser.line - 1}, column ${parser.column || 1}`, cause);
  };
  let current: XmlElement | undefined;
  let depth = 0;
  let hasEnded = false;
  const addText = (piece: string) => {
    if (current) current.text += piece;
  };
  parser.on('error', ({ message }) => {
    if (TOLERATED.test(message)) return;
    fail(hasEnded ? CUT_SHORT : `the XML is malformed (${truncate(message.replace(/^\d+:\d+: |\.$/g, ''), 100)})`);
  });
  parser.on('opentag', ({ name, attributes }) => {
    if (++depth > MAX_DEPTH) fail(TOO_DEEP);
    if (!current && !origin.format.keys?.includes(name)) fail(`the root element is <${truncate(name, 60)}>`);
    current = { name, attributes, text: '', parent: current };
  });
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('closetag', () => {
    depth--;
    if (current) visit(current, fail);
    current = current?.parent;
  });
  if (text.trim() === '') fail('it is empty');
  parser.write(text);
  hasEnded = true;
  parser.close();
}

/** Removes colours, whose escape character writers spell `&#27;` or, as pytest does, `#x1B`. */
export function plainText(text: string): string {
  return stripEscapes(text.replace(/(?:&#27;|&#x1b;|#x1b)(?=[[(\]])/gi, '\x1b')).trim();
}

export function numberOf(attribute: string | undefined): number | undefined {
  return attribute !== undefined && /^\d+$/.test(attribute) ? Number(attribute) : undefined;
}
