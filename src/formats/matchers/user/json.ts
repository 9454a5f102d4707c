import JSON5 from 'json5';
import { InputError, messageOf } from '../../../common/errors.js';

const COMMENT_OR_STRING = /\/\/.*|\/\*[^]*?(?:\*\/|$)|"(?:\\[^]|[^"\\])*"?|'(?:\\[^]|[^'\\])*'?/g;

/** A value in a user's file, which knows its place there. Keys are read in any case, as the runner reads them. */
export class JsonNode {
  constructor(
    readonly value: unknown,
    private readonly label: string,
    private readonly path = '',
  ) {}

  /** Opens an error message: `matcher: my.json, at problemMatcher[0].owner`. */
  get where(): string {
    return this.path ? `${this.label}, at ${this.path}` : this.label;
  }

  get exists(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  get isList(): boolean {
    return Array.isArray(this.value);
  }

  get isObject(): boolean {
    return typeof this.value === 'object' && this.exists && !this.isList;
  }

  fault(text: string): InputError {
    return new InputError(`${this.where}: ${text}`);
  }

  entries(): [string, JsonNode][] {
    if (!this.isObject) throw this.fault('it must be an object, in { }.');
    return Object.entries(this.value as object).map(([key, value]) => [key, this.child(key, value)]);
  }

  get(key: string): JsonNode {
    return (
      this.entries().findLast(([name]) => name.toLowerCase() === key.toLowerCase())?.[1] ?? this.child(key, undefined)
    );
  }

  has(...keys: string[]): boolean {
    return this.isObject && keys.some((key) => this.get(key).exists);
  }

  /** The members of a list. Any other value is a list of one, and a missing one of none. */
  items(): JsonNode[] {
    if (!Array.isArray(this.value)) return this.exists ? [this] : [];
    return this.value.map((item, index) => new JsonNode(item, this.label, `${this.path}[${index}]`));
  }

  /** Empty when it is missing. */
  text(): string {
    const { value } = this;
    if (typeof value === 'string' || typeof value === 'number') return String(value);
    if (this.exists) throw this.fault('it must be a string.');
    return '';
  }

  flag(): boolean {
    const word = typeof this.value === 'string' ? this.value.toLowerCase() : (this.value ?? false);
    if (word === true || word === 'true' || word === 1) return true;
    if (word === false || word === 'false' || word === 0) return false;
    throw this.fault('it must be true or false.');
  }

  /** The number of one of a regex's `groupCount` groups, or 0 for the whole match. */
  group(groupCount: number): number | undefined {
    if (!this.exists) return undefined;
    const given = typeof this.value === 'string' ? this.value : JSON.stringify(this.value);
    if (/^\d+$/.test(given) && Number(given) <= groupCount) return Number(given);
    throw this.fault(`${given} is not a group of the regex. Give a number from 0 to ${groupCount}.`);
  }

  private child(key: string, value: unknown): JsonNode {
    return new JsonNode(value, this.label, this.path ? `${this.path}.${key}` : key);
  }
}

/** Parses what the runner's Json.NET does: comments, trailing commas, single quotes and bare keys, but not "\d". */
export function parseLenientJson(text: string, label: string): JsonNode {
  let isEmpty = true;
  let end = 0;
  for (const { 0: token, index } of text.matchAll(COMMENT_OR_STRING)) {
    if (!token.startsWith('/') || text.slice(end, index).trim()) isEmpty = false;
    end = index + token.length;
    if (!token.startsWith('/')) checkEscapes(token, text, index, label);
  }
  if (isEmpty && !text.slice(end).trim()) return new JsonNode({}, label);
  try {
    return new JsonNode(JSON5.parse(text), label);
  } catch (error) {
    const fault = messageOf(error).replace(/^JSON5: (.*) at (\d+):(\d+)$/s, '$1 at line $2, column $3');
    throw new InputError(`${label} is not valid JSON: ${fault}. Correct it there.`);
  }
}

/** JSON5 would read "\d" as "d", and so change the regex without a word. */
function checkEscapes(literal: string, text: string, offset: number, label: string): void {
  for (const { 0: escape, index } of literal.matchAll(/\\[^]/g)) {
    if (/^.[btnfru\\/"']/.test(escape)) continue;
    const before = text.slice(0, offset + index).split('\n');
    const place = `line ${before.length}, column ${(before.at(-1) ?? '').length + 1}`;
    throw new InputError(`${label} is not valid JSON: ${escape} at ${place} is no JSON escape. Write \\${escape}.`);
  }
}
