import type { InputError } from '../common/errors.js';

/** The document that a tree of nodes was parsed from. */
export interface JsonSource {
  /** Names a place in the document. `path` is such as `.runs[0].tool`, and empty for the root. */
  where(path: string): string;
  fault(where: string, cause: string): InputError;
  /** Read as the runner reads a matcher file: keys in any case, and a lone value as a list of one. */
  isLenient?: boolean;
}

/** A JSON value that knows its path, so that a wrong type is an error naming the place. Null counts as absent. */
export class JsonNode {
  constructor(
    readonly value: unknown,
    private readonly source: JsonSource,
    readonly parent?: JsonNode,
    readonly key?: string | number,
  ) {}

  get exists(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  get isList(): boolean {
    return Array.isArray(this.value);
  }

  get isObject(): boolean {
    return typeof this.value === 'object' && this.exists && !this.isList;
  }

  /** This node's place, for an error message. */
  get where(): string {
    return this.source.where(this.path);
  }

  fault(cause: string): InputError {
    return this.source.fault(this.where, cause);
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
    if (!this.exists && !this.source.isLenient) return this.child(key, undefined);
    const record = this.record();
    const own = this.source.isLenient
      ? (Object.keys(record).findLast((name) => name.toLowerCase() === key.toLowerCase()) ?? key)
      : key;
    return this.child(own, Object.hasOwn(record, own) ? record[own] : undefined);
  }

  /** Whether this is an object with one of these keys. */
  has(...keys: string[]): boolean {
    return this.isObject && keys.some((key) => this.get(key).exists);
  }

  entries(): [string, JsonNode][] {
    return Object.entries(this.record()).map(([key, value]) => [key, this.child(key, value)]);
  }

  /** The members of a list. An absent list has none. */
  items(): JsonNode[] {
    if (this.source.isLenient && this.exists && !this.isList) return [this];
    return this.list().map((item, index) => this.child(index, item));
  }

  at(index: number | undefined): JsonNode {
    return this.child(index ?? 0, index === undefined ? undefined : this.list()[index]);
  }

  string(): string | undefined {
    if (typeof this.value === 'string') return this.value;
    if (this.exists) throw this.fault('it must be a string');
    return undefined;
  }

  requiredString(): string {
    return this.required().string() ?? '';
  }

  /** A string, or a number as a string. Empty when it is absent. */
  text(): string {
    return typeof this.value === 'number' ? String(this.value) : (this.string() ?? '');
  }

  /** Takes quoted digits too, which protobuf's JSON allows. */
  number(): number | undefined {
    const { value } = this;
    if (typeof value === 'number' || (typeof value === 'string' && /^\d+$/.test(value))) return Number(value);
    if (this.exists) throw this.fault('it must be a number');
    return undefined;
  }

  boolean(): boolean | undefined {
    if (typeof this.value === 'boolean') return this.value;
    if (this.exists) throw this.fault('it must be true or false');
    return undefined;
  }

  /** A boolean that may also be written as a word or as 0 or 1. False when it is absent. */
  flag(): boolean {
    const word = typeof this.value === 'string' ? this.value.toLowerCase() : this.value;
    if (word === 'true' || word === 1) return true;
    return word !== 'false' && word !== 0 && this.boolean() === true;
  }

  oneOf<Word extends string | number>(words: readonly Word[]): Word {
    const word = words.find((valid) => valid === this.value);
    if (word === undefined) throw this.fault(`it must be one of ${words.join(', ')}`);
    return word;
  }

  private get path(): string {
    const { parent, key = '' } = this;
    return parent ? parent.path + (typeof key === 'number' ? `[${key}]` : `.${key}`) : '';
  }

  child(key: string | number, value: unknown): JsonNode {
    return new JsonNode(value, this.source, this, key);
  }

  private record(): Record<string, unknown> {
    if (!this.isObject) throw this.fault('it must be an object, in { }');
    return this.value as Record<string, unknown>;
  }

  private list(): readonly unknown[] {
    if (Array.isArray(this.value)) return this.value;
    if (this.exists) throw this.fault('it must be a list, in [ ]');
    return [];
  }
}
