import { JsonNode } from '../json-node.js';
import {
  badReport,
  CUT_SHORT,
  describeOffset,
  HEAD_LENGTH,
  MAX_DEPTH,
  TOO_DEEP,
  type Origin,
  type Outline,
} from './formats.js';

type Expected = 'a value' | 'a value or "]"' | 'a key' | 'a key or "}"' | '":"' | '"," or a closing bracket';

const SCALAR = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const CUT_TOKEN = /(?:[a-z]{1,4}|[-.eE+]{1,2}|\\(?:u[\da-fA-F]{0,3})?)?\s*$/y;
const SKETCH_DEPTH = 6;
const SKETCH_LENGTH = 200;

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

/** Checks JSON's grammar piece by piece. `JSON.parse` can neither stream, nor limit depth, nor always name a place. */
export class JsonOutline implements Outline {
  readonly syntax = 'json';
  readonly sketch = new Map<string, string>();
  state: Outline['state'] = 'open';
  /** Why the document is not whole. */
  fault = CUT_SHORT;
  /** True once there was a quoted key and its colon, which ordinary text does not open with. */
  hasKey = false;
  private expected: Expected = 'a value';
  private readonly closers: string[] = [];
  private readonly paths: string[] = [];
  private key = '';

  /** `sketchBudget` is how many characters go into the sketch. */
  constructor(private sketchBudget = HEAD_LENGTH) {}

  feed(text: string, start = 0): number {
    let at = start;
    while (at < text.length && this.state === 'open') {
      const code = text.charCodeAt(at);
      const next = code === 32 || code === 10 || code === 13 || code === 9 ? at + 1 : this.token(text, at);
      this.sketchBudget -= next - at;
      at = next;
    }
    return at;
  }

  private token(text: string, at: number): number {
    const character = text.charAt(at);
    const { expected } = this;
    const mayClose = expected !== 'a value' && expected !== 'a key' && expected !== '":"';
    if (mayClose && character === this.closers.at(-1)) {
      this.closers.pop();
      this.paths.pop();
      return this.valueEnded(at + 1);
    }
    if (expected === 'a value' || expected === 'a value or "]"') return this.value(text, at);
    if (expected === '":"' && character === ':') {
      this.hasKey = true;
      this.expected = 'a value';
      return at + 1;
    }
    if (expected === '"," or a closing bracket' && character === ',') {
      this.expected = this.closers.at(-1) === '}' ? 'a key' : 'a value';
      return at + 1;
    }
    if ((expected === 'a key' || expected === 'a key or "}"') && character === '"') {
      const end = this.string(text, at);
      if (this.sketchBudget > 0) this.key = text.slice(at + 1, Math.min(end - 1, at + SKETCH_LENGTH));
      this.expected = '":"';
      return end;
    }
    return this.fail(text, at, `${expected} was expected`);
  }

  private value(text: string, at: number): number {
    const character = text.charAt(at);
    if (character === '{' || character === '[') {
      if (this.closers.length >= MAX_DEPTH) return this.fail(text, at, TOO_DEEP);
      this.paths.push(this.note(text, at, at + 1));
      this.closers.push(character === '{' ? '}' : ']');
      this.expected = character === '{' ? 'a key or "}"' : 'a value or "]"';
      return at + 1;
    }
    SCALAR.lastIndex = at;
    if (character !== '"' && !SCALAR.test(text)) return this.fail(text, at, 'a value was expected');
    const end = character === '"' ? this.string(text, at) : SCALAR.lastIndex;
    this.note(text, at, end);
    return this.state === 'open' ? this.valueEnded(end) : end;
  }

  /** Adds a value to the sketch, and returns its path. */
  private note(text: string, start: number, end: number): string {
    if (this.sketchBudget <= 0 || this.paths.length > SKETCH_DEPTH) return '';
    const parent = this.paths.at(-1);
    const isMember = this.closers.at(-1) === ']';
    const key = isMember ? '[]' : this.key;
    const path = parent ? `${parent}/${key}` : key;
    if (!this.sketch.has(path)) this.sketch.set(path, text.slice(start, Math.min(end, start + SKETCH_LENGTH)));
    return isMember ? (parent ?? '') : path;
  }

  private valueEnded(end: number): number {
    if (this.closers.length === 0) this.state = 'closed';
    this.expected = '"," or a closing bracket';
    return end;
  }

  private string(text: string, start: number): number {
    let at = start + 1;
    for (let code = text.charCodeAt(at); code >= 32; code = text.charCodeAt(at)) {
      if (code === 34) return at + 1;
      if (code === 92) {
        ESCAPE.lastIndex = at;
        if (!ESCAPE.test(text)) return this.fail(text, at, 'a string has a bad escape');
        at = ESCAPE.lastIndex;
      } else at++;
    }
    return this.fail(text, at, 'a string has a line break or a control character');
  }

  private fail(text: string, at: number, fault: string): number {
    CUT_TOKEN.lastIndex = at;
    this.state = 'broken';
    this.fault = CUT_TOKEN.test(text) ? CUT_SHORT : fault;
    return at;
  }
}
