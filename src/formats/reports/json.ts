import type { InputError } from '../../common/errors.js';
import { badReport, describeOffset, type Origin } from './formats.js';
import { JsonOutline } from './json-outline.js';

/** The JSON documents of a text, in order. Throws if there is none. */
export function* jsonDocuments(text: string, origin: Origin): Generator<JsonNode> {
  const nonSpace = /[^ \t\r\n]/g;
  let start = nonSpace.exec(text)?.index;
  if (start === undefined) throw badReport(origin, `line ${origin.firstLine}`, 'it is empty');
  while (start !== undefined) {
    const outline = new JsonOutline(0);
    const end = outline.feed(text, start);
    if (outline.state !== 'closed') throw badReport(origin, describeOffset(text, end, origin.firstLine), outline.fault);
    const offset = start;
    const fail = (path: string, cause: string) =>
      badReport(origin, `${path} of the document on ${describeOffset(text, offset, origin.firstLine)}`, cause);
    yield new JsonNode(JSON.parse(text.slice(start, end)), fail, '$');
    nonSpace.lastIndex = end;
    start = nonSpace.exec(text)?.index;
  }
}

/** A value that knows its path, so that a wrong type is an error naming the place. Null counts as absent. */
export class JsonNode {
  constructor(
    readonly value: unknown,
    private readonly parent: JsonNode | ((path: string, cause: string) => InputError),
    private readonly key: string | number,
  ) {}

  get exists(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  /** This node, or undefined when it is absent. */
  optional(): this | undefined {
    return this.exists ? this : undefined;
  }

  required(): this {
    if (!this.exists) throw this.fault('a value is missing');
    return this;
  }

  get(key: string): JsonNode {
    const { value } = this;
    if (!this.exists) return new JsonNode(undefined, this, key);
    if (!isRecord(value)) throw this.fault('an object was expected');
    return new JsonNode(Object.hasOwn(value, key) ? value[key] : undefined, this, key);
  }

  items(): JsonNode[] {
    return this.list().map((item, index) => new JsonNode(item, this, index));
  }

  at(index: number | undefined): JsonNode {
    return new JsonNode(index === undefined ? undefined : this.list()[index], this, index ?? 0);
  }

  string(): string | undefined {
    if (typeof this.value === 'string') return this.value;
    if (this.exists) throw this.fault('a string was expected');
    return undefined;
  }

  requiredString(): string {
    return this.required().string() ?? '';
  }

  /** Takes quoted digits too, which protobuf's JSON allows. */
  number(): number | undefined {
    const { value } = this;
    if (typeof value === 'number' || (typeof value === 'string' && /^\d+$/.test(value))) return Number(value);
    if (this.exists) throw this.fault('a number was expected');
    return undefined;
  }

  boolean(): boolean | undefined {
    if (typeof this.value === 'boolean') return this.value;
    if (this.exists) throw this.fault('true or false was expected');
    return undefined;
  }

  oneOf<Word extends string>(words: readonly Word[]): Word {
    const word = words.find((valid) => valid === this.value);
    if (word === undefined) throw this.fault(`one of ${words.join(', ')} was expected`);
    return word;
  }

  /** `below` is the path from this node down to the fault. */
  fault(cause: string, below = ''): InputError {
    const { parent, key } = this;
    if (typeof parent === 'function') return parent(`$${below}`, cause);
    return parent.fault(cause, (typeof key === 'number' ? `[${key}]` : `.${key}`) + below);
  }

  private list(): readonly unknown[] {
    if (Array.isArray(this.value)) return this.value;
    if (this.exists) throw this.fault('a list was expected');
    return [];
  }
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
