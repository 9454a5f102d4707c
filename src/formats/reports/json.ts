import { JsonNode } from '../json-node.js';
import { badReport, describeOffset, type Origin } from './formats.js';
import { JsonOutline } from './json-outline.js';

/** The JSON documents of a text, in order. Throws if there is none. */
export function* jsonDocuments(text: string, origin: Origin): Generator<JsonNode> {
  // Code Climate's engines end each document with a NUL.
  const nonSpace = /[^ \t\r\n\0]/g;
  let start = nonSpace.exec(text)?.index;
  if (start === undefined) throw badReport(origin, `line ${origin.firstLine}`, 'it is empty');
  while (start !== undefined) {
    const outline = new JsonOutline(0);
    const end = outline.feed(text, start);
    if (outline.state !== 'closed') throw badReport(origin, describeOffset(text, end, origin.firstLine), outline.fault);
    const offset = start;
    yield new JsonNode(JSON.parse(text.slice(start, end)), {
      where: (path) => `$${path} of the document on ${describeOffset(text, offset, origin.firstLine)}`,
      fault: (where, cause) => badReport(origin, where, cause),
    });
    nonSpace.lastIndex = end;
    start = nonSpace.exec(text)?.index;
  }
}
