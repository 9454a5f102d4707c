// Validates a mapping file and compiles it. docs/writing-mappings.md describes each key.
import { LEVELS } from '../../../common/constants.js';
import { didYouMean } from '../../../common/errors.js';
import type { FailRule } from '../../../model/failure.js';
import type { ColumnUnit, Level } from '../../../model/finding.js';
import type { TestCounts } from '../../../model/outcome.js';
import type { JsonNode } from '../../json-node.js';
import { UserExpression } from '../../matchers/expression.js';
import { failRuleOf } from '../../matchers/user/options.js';
import { compileRegex } from '../../matchers/user/translate.js';
import { valuePattern, type Signature } from '../signatures.js';
import {
  CONVERSION_NAMES,
  CONVERSIONS,
  ExpressionParser,
  topOf,
  type Condition,
  type Path,
  type Template,
} from './expressions.js';

/** Only `json-lines` may be empty. */
const SYNTAXES = ['json', 'json-lines', 'xml'] as const;
const PLACE_KEYS = ['path', 'line', 'column', 'endLine', 'endColumn', 'offset', 'endOffset'] as const;
const TEXT_KEYS = ['tool', 'level', 'rule', 'message', 'detail', 'url', 'test', 'stack'] as const;
const UNIT_KEYS = ['columns', 'offsets', 'firstLine', 'firstColumn', 'inclusiveEnd'];
const FINDING_KEYS = [
  ...PLACE_KEYS,
  ...TEXT_KEYS,
  ...UNIT_KEYS,
  'levels',
  'blocking',
  'unfinished',
  'related',
  'fixes',
];
const FILE_KEYS = ['title', 'command', 'syntax', 'detect', 'lookups', 'fails', 'tests', 'findings', ...FINDING_KEYS];
const TEST_KINDS = ['passed', 'failed', 'skipped', 'flaky'] as const;

type Templates<Key extends string> = Partial<Record<Key, Template>>;

export interface PlaceRule extends Templates<(typeof PLACE_KEYS)[number]> {
  each: Path;
  units: Units;
}

/** How a report counts positions. */
export interface Units {
  /** `tabStops` counts code points, and a tab as reaching the next multiple of 8. */
  columns: ColumnUnit | 'tabStops';
  /** Absent when offsets count what columns do. */
  offsets?: 'bytes';
  firstLine: 0 | 1;
  firstColumn: 0 | 1;
  inclusiveEnd: boolean;
}

export interface FixRule extends Templates<'description'> {
  each: Path;
  safe: Condition;
  edits: (PlaceRule & Templates<'text'>)[];
}

export interface FindingRule extends PlaceRule, Templates<(typeof TEXT_KEYS)[number]> {
  levels: { pattern: RegExp; level: Level }[];
  blocking: Condition;
  unfinished: Condition;
  related: (PlaceRule & Templates<'message'>)[];
  fixes: FixRule[];
}

/** The keys that are needed to recognise a report. */
export interface MappingHead {
  title: string;
  /** A command that writes the report, for the docs. */
  command?: string;
  syntax?: (typeof SYNTAXES)[number];
  detect: Signature[];
}

export interface Mapping extends MappingHead {
  /** Whether a record has one of the `detect` signatures. */
  fits: Condition;
  findings: FindingRule[];
  tests: [keyof TestCounts, Path[]][];
  fails?: FailRule;
  hasRegex: boolean;
}

/** Gives the node of a key, which an entry may inherit from the file's top level. */
type Getter = (key: string) => JsonNode;

export function compileMapping(root: JsonNode, name: string): Mapping {
  return new Compiler().mapping(root, name);
}

class Compiler {
  private readonly lookups = new Map<string, Path>();
  private hasRegex = false;

  mapping(root: JsonNode, name: string): Mapping {
    const get = keysOf(root, FILE_KEYS);
    for (const [key, node] of get('lookups').optional()?.entries() ?? []) this.lookups.set(key, this.lookup(node));
    const signatures = get('detect')
      .items()
      .map((signature) => signature.items());
    if (signatures.length === 0 || signatures.some(({ length }) => length === 0)) {
      throw root.fault('it needs "detect", the keys that every such report has, as in [["issues", "summary"]].');
    }
    const conditions = signatures.map((signature) => signature.map((node) => this.signatureCondition(node)));
    const findings = get('findings')
      .items()
      .map((node) => this.finding(node, get));
    if (findings.length === 0)
      throw root.fault('it needs "findings", as in [{ "each": "issues", "message": "{text}" }].');
    const counted = get('tests').exists ? keysOf(get('tests'), TEST_KINDS) : undefined;
    return {
      title: get('title').text() || `a ${name} report`,
      syntax: get('syntax').optional()?.oneOf(SYNTAXES),
      detect: signatures.map((signature) => signature.map((node) => node.text())),
      fits: (record) => conditions.some((all) => all.every((holds) => holds(record))),
      findings,
      tests: counted
        ? TEST_KINDS.map((kind) => [
            kind,
            counted(kind)
              .items()
              .map((node) => this.path(node)),
          ])
        : [],
      fails: failRuleOf(get('fails')),
      hasRegex: this.hasRegex,
    };
  }

  /** Unlike other conditions, a signature asks only that its last key is there, even with null or an empty list. */
  private signatureCondition(node: JsonNode): Condition {
    const [, holder = '.', key, value] = /^(?:([^=[\]*!]+)\/)?([^/=[\]*!]+)(=.*)?$/s.exec(node.text()) ?? [];
    if (key === undefined) throw node.fault('it must be plain keys joined by /, which =value may follow.');
    if (value !== undefined && value !== '=[]') return this.parser(node).wholeCondition();
    const holders = this.path(node.child(0, holder));
    return (record) => holders(record).some((found) => found.isObject && found.get(key).value !== undefined);
  }

  private lookup(node: JsonNode): Path {
    const get = keysOf(node, ['in', 'key', 'by']);
    const [table, keyOf, wanted] = [
      this.path(get('in')),
      this.template(get('key').required()),
      this.template(get('by').required()),
    ];
    const indexes = new WeakMap<JsonNode, Map<string | undefined, JsonNode>>();
    return (from) => {
      const top = topOf(from);
      let index = indexes.get(top);
      if (!index) indexes.set(top, (index = new Map(table(top).map((row) => [keyOf(row), row]))));
      const key = wanted(from);
      const row = key === undefined ? undefined : index.get(key);
      return row ? [row] : [];
    };
  }

  private finding(node: JsonNode, ofFile: Getter): FindingRule {
    const own = keysOf(node, ['each', ...FINDING_KEYS]);
    // An entry's null takes back what the top level sets.
    const get: Getter = (key) => (own(key).value === undefined && key !== 'each' ? ofFile(key) : own(key));
    if (!get('message').exists && !get('test').exists) throw node.fault('it needs "message", as in "{text}".');
    const part = (keys: string[], item: JsonNode): Getter => {
      const ofPart = keysOf(item, ['each', ...PLACE_KEYS, ...UNIT_KEYS, ...keys]);
      return (key) => (UNIT_KEYS.includes(key) && !ofPart(key).exists ? get(key) : ofPart(key));
    };
    return {
      ...this.place(get, TEXT_KEYS),
      levels: (get('levels').optional()?.entries() ?? []).map(([words, level]) => ({
        pattern: valuePattern(words),
        level: level.oneOf(LEVELS),
      })),
      blocking: this.condition(get('blocking')),
      unfinished: this.condition(get('unfinished')),
      related: get('related')
        .items()
        .map((item) => this.place(part(['message'], item), ['message'])),
      fixes: get('fixes')
        .items()
        .map((item) => {
          const ofFix = keysOf(item, ['each', 'description', 'safe', 'edits']);
          return {
            each: this.each(ofFix),
            ...this.templates(ofFix, ['description']),
            safe: this.condition(ofFix('safe')),
            edits: ofFix('edits')
              .required()
              .items()
              .map((edit) => this.place(part(['text'], edit), ['text'])),
          };
        }),
    };
  }

  private place<Key extends string>(get: Getter, others: readonly Key[]): PlaceRule & Templates<Key> {
    const units: Units = {
      columns:
        get('columns')
          .optional()
          ?.oneOf(['codePoints', 'utf16', 'bytes', 'tabStops'] as const) ?? 'codePoints',
      offsets: get('offsets')
        .optional()
        ?.oneOf(['bytes'] as const),
      firstLine:
        get('firstLine')
          .optional()
          ?.oneOf([0, 1] as const) ?? 1,
      firstColumn:
        get('firstColumn')
          .optional()
          ?.oneOf([0, 1] as const) ?? 1,
      inclusiveEnd: get('inclusiveEnd').flag(),
    };
    return { each: this.each(get), units, ...this.templates(get, PLACE_KEYS), ...this.templates(get, others) };
  }

  private each(get: Getter): Path {
    const paths = get('each')
      .items()
      .map((node) => this.path(node));
    return paths.length === 0 ? (node) => [node] : (node) => paths.flatMap((path) => path(node));
  }

  private templates<Key extends string>(get: Getter, keys: readonly Key[]): Templates<Key> {
    const templates: Templates<Key> = {};
    for (const key of keys) if (get(key).exists) templates[key] = this.template(get(key));
    return templates;
  }

  /** Of a list, the first that gives a text counts. */
  private template(node: JsonNode): Template {
    const choices = node
      .items()
      .map((item) => (item.isObject ? this.refined(item) : this.parser(item).wholeTemplate()));
    return (from) => choices.reduce<string | undefined>((text, choice) => text ?? choice(from), undefined);
  }

  /** A template that holds only `when` a condition does, or whose text is changed. */
  private refined(node: JsonNode): Template {
    const get = keysOf(node, ['value', 'when', 'match', 'as', 'convert']);
    const value = this.template(get('value').required());
    const holds = get('when').exists ? this.condition(get('when')) : undefined;
    const regex = get('match').exists ? this.regex(get('match')) : undefined;
    const result = get('as').text() || '$1';
    const conversion = get('convert').optional()?.oneOf(CONVERSION_NAMES);
    return (from) => {
      let text = holds?.(from) === false ? undefined : value(from);
      if (regex && text !== undefined) {
        const groups = regex.exec(text);
        text = groups ? result.replace(/\$(\d)/g, (_, number: string) => groups[Number(number)] ?? '') : undefined;
      }
      return (text && conversion ? CONVERSIONS[conversion](text) : text) || undefined;
    };
  }

  private regex(node: JsonNode): UserExpression {
    this.hasRegex = true;
    compileRegex(node.text(), 'javascript', node.where);
    return new UserExpression(new RegExp(node.text(), 's'), [], `${node.where}: the regex "${node.text()}"`);
  }

  /** Of a list, one must hold. An absent condition never does. */
  private condition(node: JsonNode): Condition {
    const conditions = node.items().map((item): Condition => {
      const { value } = item;
      return typeof value === 'boolean' ? () => value : this.parser(item).wholeCondition();
    });
    return (from) => conditions.some((holds) => holds(from));
  }

  private path(node: JsonNode): Path {
    return this.parser(node).wholePath();
  }

  private parser(node: JsonNode): ExpressionParser {
    return new ExpressionParser(node, this.lookups);
  }
}

/** Refuses an object that has other keys than these. */
function keysOf(node: JsonNode, keys: readonly string[]): Getter {
  for (const [key] of node.entries()) {
    if (!keys.includes(key)) throw node.fault(`the key "${key}" means nothing here.${didYouMean(key, keys)}`);
  }
  return (key) => node.get(key);
}
