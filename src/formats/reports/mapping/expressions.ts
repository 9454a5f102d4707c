// The paths, conditions and templates of a mapping file. docs/writing-mappings.md describes them.
import { didYouMean } from '../../../common/errors.js';
import type { JsonNode } from '../../json-node.js';
import { valuePattern } from '../signatures.js';

/** Each of these starts from one node of a report. */
export type Path = (node: JsonNode) => JsonNode[];
export type Condition = (node: JsonNode) => boolean;
export type Template = (node: JsonNode) => string | undefined;

/** By name, the paths that `#name` stands for. */
export type Lookups = ReadonlyMap<string, Path>;

/** The key under which an XML element keeps its text. */
export const TEXT_KEY = '#text';

const NAME = /[^/[\]{}=!]+/y;
const INDEX = /\d+(?=\])/y;
const OPERATOR = /!?=/y;
const VALUES = /[^\]]*/y;
const LITERAL = /(?:[^{}]|\{\{|\}\})+/y;

const ESCAPED: Record<string, string> = { n: '\n', r: '', t: '\t' };

export const CONVERSION_NAMES = ['lowerCase', 'fromBase64', 'unescape'] as const;
export const CONVERSIONS: Record<(typeof CONVERSION_NAMES)[number], (text: string) => string> = {
  lowerCase: (text) => text.toLowerCase(),
  fromBase64: (text) => Buffer.from(text, 'base64').toString(),
  unescape: (text) => text.replace(/\\([nrt"\\])/g, (_, character: string) => ESCAPED[character] ?? character),
};

/** A node's value as text. An empty string, and an object that is no XML element, have none. */
export function textOf({ value, isObject }: JsonNode): string | undefined {
  const own: unknown = isObject ? Reflect.get(value as object, TEXT_KEY) : value;
  return typeof own === 'number' || typeof own === 'boolean' || (typeof own === 'string' && own !== '')
    ? String(own)
    : undefined;
}

/** Lists are transparent: a path that reaches one goes on from each of its members. */
export function membersOf(node: JsonNode): JsonNode[] {
  return node.isList ? follow(node.items(), membersOf) : node.exists ? [node] : [];
}

/** The object that holds a node. */
function holderOf({ parent }: JsonNode): JsonNode | undefined {
  return parent?.isList ? holderOf(parent) : parent;
}

export function topOf(node: JsonNode): JsonNode {
  const holder = holderOf(node);
  return holder ? topOf(holder) : node;
}

/** The key that a node, or the list around it, has in its holder. */
function keyOf(node: JsonNode): JsonNode[] {
  if (typeof node.key === 'string') return [node.child('#key', node.key)];
  return node.parent ? keyOf(node.parent) : [];
}

function valuesOf(node: JsonNode): JsonNode[] {
  return node.isObject ? node.entries().flatMap(([, value]) => membersOf(value)) : [];
}

/** A mapping asks for these once for each kind of finding and of test, and a report may have a million. */
const knownObjects = new WeakMap<JsonNode, JsonNode[]>();

/** Every object from here down, for suites that hold suites. */
function selfAndBelow(top: JsonNode): JsonNode[] {
  const known = knownObjects.get(top);
  if (known) return known;
  const objects: JsonNode[] = [];
  const visit = (node: JsonNode) => {
    if (node.isObject) objects.push(node);
    for (const [key, value] of Object.entries(node.value ?? {})) {
      if (typeof value === 'object') visit(node.child(node.isList ? Number(key) : key, value));
    }
  };
  if (top.isObject) visit(top);
  knownObjects.set(top, objects);
  return objects;
}

/** As `flatMap`, which is several times slower on the single values that most steps give. */
function follow(nodes: readonly JsonNode[], step: Path): JsonNode[] {
  const reached: JsonNode[] = [];
  for (const node of nodes) for (const next of step(node)) reached.push(next);
  return reached;
}

function isSet(node: JsonNode): boolean {
  return node.value !== false && node.value !== '';
}

/** Compiles the string in `source`, a node of the mapping file, which its errors point to. */
export class ExpressionParser {
  private readonly text: string;
  private at = 0;

  constructor(
    private readonly source: JsonNode,
    private readonly lookups: Lookups,
  ) {
    this.text = source.required().text();
  }

  wholePath(): Path {
    return this.toEnd(this.path());
  }

  wholeCondition(): Condition {
    return this.toEnd(this.condition());
  }

  /** Text with `{path}` in it. It gives nothing when one of its paths does. */
  wholeTemplate(): Template {
    const parts: Template[] = [];
    while (this.at < this.text.length) {
      const literal = this.match(LITERAL)?.replace(/([{}])\1/g, '$1');
      if (literal !== undefined) parts.push(() => literal);
      else {
        this.expect('{');
        const path = this.path();
        this.expect('}');
        parts.push((node) =>
          path(node)
            .map(textOf)
            .find((text) => text !== undefined),
        );
      }
    }
    return (node) => {
      const texts = parts.map((part) => part(node));
      return texts.includes(undefined) ? undefined : texts.join('');
    };
  }

  private path(): Path {
    const isFromTop = this.take('/');
    const steps: Path[] = [];
    do steps.push(this.step());
    while (this.take('/'));
    return (node) => steps.reduce<JsonNode[]>(follow, [isFromTop ? topOf(node) : node]);
  }

  private step(): Path {
    let step = this.named(this.match(NAME) ?? this.fail('a key'));
    while (this.take('[')) {
      const before = step;
      const index = this.match(INDEX);
      if (index === undefined) {
        const holds = this.condition();
        step = (node) => before(node).filter(holds);
      } else step = (node) => before(node).slice(Number(index), Number(index) + 1);
      this.expect(']');
    }
    return step;
  }

  private named(name: string): Path {
    if (name === '.') return (node) => [node];
    if (name === '..') return (node) => [holderOf(node)].filter((holder) => holder !== undefined);
    if (name === '#key') return keyOf;
    if (name === '*') return valuesOf;
    if (name === '**') return selfAndBelow;
    if (!name.startsWith('#')) return (node) => (node.isObject ? membersOf(node.get(name)) : []);
    const lookup = this.lookups.get(name.slice(1));
    if (lookup) return lookup;
    const known = ['#key', ...[...this.lookups.keys()].map((key) => `#${key}`)];
    throw this.source.fault(`"${name}" is not under "lookups".${didYouMean(name, known)}`);
  }

  private condition(): Condition {
    const isNegated = this.take('!');
    const path = this.path();
    const operator = this.match(OPERATOR);
    const pattern = operator && valuePattern(this.match(VALUES) ?? '');
    const fits = pattern ? (node: JsonNode) => pattern.test(textOf(node) ?? '') : isSet;
    const wanted = isNegated === (operator === '!=');
    return (node) => path(node).some(fits) === wanted;
  }

  private take(token: string): boolean {
    const isThere = this.text.startsWith(token, this.at);
    if (isThere) this.at += token.length;
    return isThere;
  }

  private expect(token: string): void {
    if (!this.take(token)) this.fail(`"${token}"`);
  }

  private match(token: RegExp): string | undefined {
    token.lastIndex = this.at;
    const [found] = token.exec(this.text) ?? [];
    this.at += found?.length ?? 0;
    return found;
  }

  private toEnd<Result>(result: Result): Result {
    return this.at < this.text.length ? this.fail('the end') : result;
  }

  private fail(expected: string): never {
    throw this.source.fault(`in "${this.text}", ${expected} was expected at character ${this.at + 1}.`);
  }
}
