import { firstLine, stripEscapes, truncate } from '../../../common/text.js';
import type { ColumnUnit, Draft, Edit, Fix, Level, Place } from '../../../model/finding.js';
import { byPosition } from '../../../common/edits.js';
import { JsonNode } from '../../json-node.js';
import { stopRunaways } from '../../matchers/expression.js';
import type { ReadContext } from '../../reader.js';
import { reportedLevel } from '../drafts.js';
import { badReport, type Origin, type ReadDocument } from '../formats.js';
import { jsonDocuments } from '../json.js';
import { sourceFiles, type SourceFile } from '../sources.js';
import { basesOfReport, fileOfReport, placeOfFailure } from '../stack-frames.js';
import { walkXml, type XmlElement } from '../xml.js';
import { membersOf, TEXT_KEY } from './expressions.js';
import type { FindingRule, FixRule, Mapping, PlaceRule } from './mapping.js';

const MAX_TEST_MESSAGE_LENGTH = 4000;
/** The time limit on a user's regexes holds for this many findings. */
const BATCH = 200;
const TAB_STOP = 8;
/** Where the frames of a JavaScript, JVM or .NET stack trace begin. */
const FIRST_FRAME = /\n[ \t]+at \S/;

/** `isTrusted` says that the mapping's regexes are known to take linear time. */
export function mappingReader(mapping: Mapping, isTrusted: boolean): ReadDocument {
  return (text, origin, context) => {
    if (mapping.syntax === 'json-lines' && text.trim() === '') return;
    const documents = mapping.syntax === 'xml' ? [xmlTree(text, origin)] : [...jsonDocuments(text, origin)];
    const records = documents.flatMap((document) => membersOf(document.required()));
    // A report of another kind would read as a clean run.
    if (records[0] && !records.some(mapping.fits)) {
      throw records[0].fault(`${mapping.detect[0]?.map((key) => `"${key}"`).join(' and ') ?? ''} was expected`);
    }
    const drafts = new DraftMaker(context);
    const found = records.flatMap((record) =>
      mapping.findings.flatMap((rule) => rule.each(record).map((node) => ({ rule, node }))),
    );
    for (let start = 0; start < found.length; start += BATCH) {
      const work = () => {
        for (const { rule, node } of found.slice(start, start + BATCH)) {
          context.report({ ...drafts.draftOf(rule, node), fails: mapping.fails });
          if (rule.unfinished(node)) context.toolStopped();
        }
      };
      if (isTrusted || !mapping.hasRegex) work();
      else stopRunaways(work);
    }
    for (const [kind, paths] of mapping.tests) {
      context.countTests({ [kind]: paths.flatMap((path) => records.flatMap(path)).length });
    }
  };
}

/** XML as JSON: an element is an object of its `@attributes`, its text, and a list for each name of a child. */
function xmlTree(text: string, origin: Origin): JsonNode {
  // The children of each open element, and under `undefined` the root.
  const children = new Map<XmlElement | undefined, Map<string, object[]>>();
  walkXml(text, origin, (element) => {
    const value: Record<string, unknown> = Object.fromEntries(children.get(element) ?? []);
    children.delete(element);
    for (const [name, given] of Object.entries(element.attributes)) value[`@${name}`] = given;
    value[TEXT_KEY] = element.text.trim();
    const siblings = children.get(element.parent) ?? new Map<string, object[]>();
    const named = siblings.get(element.name) ?? [];
    named.push(value);
    children.set(element.parent, siblings.set(element.name, named));
  });
  return new JsonNode(Object.fromEntries(children.get(undefined) ?? []), {
    where: (path) => path.replaceAll('.', '/') || 'the root',
    fault: (where, cause) => badReport(origin, where, cause),
  });
}

class DraftMaker {
  private readonly open: (printed: string) => SourceFile | undefined;
  private readonly bases: readonly string[];

  constructor(private readonly context: ReadContext) {
    this.bases = basesOfReport(context);
    this.open = sourceFiles(context, this.bases);
  }

  draftOf(rule: FindingRule, node: JsonNode): Draft {
    const text = (key: 'message' | 'detail' | 'stack' | 'test') => stripEscapes(rule[key]?.(node) ?? '').trim();
    const unit = rule.units.columns === 'tabStops' ? 'codePoints' : rule.units.columns;
    const [said, stack, test, name] = [text('message'), text('stack'), text('test'), rule.rule?.(node)];
    const message = rule.test ? failureMessage(test, said) : said || name;
    if (!message) throw node.fault('a finding has no message');
    const stated = this.placeOf(rule, node, unit);
    const blocking = rule.test !== undefined || rule.blocking(node) || rule.unfinished(node);
    const related = rule.related.flatMap((kind) =>
      kind.each(node).map((other) => ({
        ...this.placeOf(kind, other, unit, stated.path),
        message: kind.message?.(other) ?? 'Related code',
      })),
    );
    return {
      tool: rule.tool?.(node) ?? this.context.tool,
      level: blocking ? 'error' : this.levelOf(rule, node),
      rule: name,
      message,
      detail: text('detail') || (stack.includes(said) ? stack : stack && `${said}\n${stack}`),
      ...stated,
      url: rule.url?.(node),
      blocking,
      related: related.filter((other) => !isSamePlace(other, stated)),
      fixes: rule.fixes.flatMap((fix) => fix.each(node).flatMap((one) => this.fixOf(fix, one, unit, stated.path))),
      bases: this.bases,
      columnUnit: unit,
      ...(stack ? this.failingLine(stack, test, said, stated) : undefined),
    };
  }

  private levelOf({ level, levels }: FindingRule, node: JsonNode): Level {
    const word = level?.(node);
    if (word === undefined) return 'warning';
    return levels.find(({ pattern }) => pattern.test(word))?.level ?? reportedLevel(word, this.context);
  }

  /** A report tells where a test begins. A frame in the same file is better: it tells where the test failed. */
  private failingLine(stack: string, test: string, said: string, stated: Place): Partial<Draft> | undefined {
    const path = stated.path && fileOfReport(stated.path, this.context);
    // `Shop.CartTests.Adds(a: 1.5)` is the method `Adds` of the class before it.
    const method = test.split('(', 1)[0] ?? '';
    const dot = method.lastIndexOf('.');
    const isAssertion = /assert|expect|but was/i.test(firstLine(said));
    const failed = { name: method.slice(dot + 1), suite: method.slice(0, Math.max(dot, 0)), path, isAssertion };
    const frame = placeOfFailure(stack, failed, this.context);
    if (!frame || (frame.path !== path && path && stated.line)) return undefined;
    return { endLine: undefined, endColumn: undefined, ...frame, bases: [this.context.repository.root] };
  }

  /** Empty unless each of the fix's edits has a whole range. */
  private fixOf(rule: FixRule, node: JsonNode, unit: ColumnUnit, file: string | undefined): Fix[] {
    const edits = rule.edits.flatMap((edit) =>
      edit.each(node).map((one): Edit | undefined => {
        const { path, line, column, endLine = line, endColumn } = this.placeOf(edit, one, unit, file);
        const text = edit.text?.(one) ?? '';
        return path && line && column && endLine && endColumn
          ? { path, line, column, endLine, endColumn, text }
          : undefined;
      }),
    );
    if (edits.length === 0 || !edits.every((edit) => edit !== undefined)) return [];
    return [
      {
        description: rule.description?.(node) ?? 'Apply the fix',
        safe: rule.safe(node),
        edits: edits.sort(byPosition),
      },
    ];
  }

  /** `file` is the finding's own, which its edits and related places need not name again. */
  private placeOf(rule: PlaceRule, node: JsonNode, unit: ColumnUnit, file?: string): Place {
    const { columns, offsets, firstLine, firstColumn, inclusiveEnd } = rule.units;
    const number = (key: Exclude<keyof PlaceRule, 'each' | 'units'>, first: number) => {
      const text = rule[key]?.(node) ?? '';
      return /^\d+$/.test(text) && Number(text) >= first ? Number(text) - first + 1 : undefined;
    };
    const path = rule.path?.(node) ?? file;
    const [line, endLine] = [number('line', firstLine), number('endLine', firstLine)];
    const [offset, endOffset = offset] = [number('offset', 0), number('endOffset', 0)];
    if (path !== undefined && offset !== undefined && endOffset !== undefined) {
      const range = this.open(path)?.range(offset - 1, endOffset - 1, offsets ?? unit, unit);
      // Offsets that contradict the line were counted in another version of the file.
      if (range && range.line === (line ?? range.line)) return { path, ...range };
    }
    const last = number('endColumn', firstColumn);
    const column = (at: number | undefined, given: number | undefined) =>
      columns === 'tabStops' && path !== undefined && at && given
        ? withoutTabStops(this.open(path)?.line(at) ?? '', given)
        : given;
    return {
      path,
      line,
      column: column(line, number('column', firstColumn)),
      endLine,
      endColumn: column(endLine ?? line, last && last + (inclusiveEnd ? 1 : 0)),
    };
  }
}

function isSamePlace(one: Place, other: Place): boolean {
  return one.path === other.path && one.line === other.line && one.column === other.column;
}

function failureMessage(test: string, said: string): string {
  const summary = (said.split(FIRST_FRAME, 1)[0] ?? '').trim();
  const title = `${test || 'A test'} failed`;
  return truncate(summary ? `${title}: ${summary}` : title, MAX_TEST_MESSAGE_LENGTH);
}

/** Turns a column on screen into one of code points. */
function withoutTabStops(line: string, column: number): number {
  let [width, characters] = [0, 0];
  for (const character of line) {
    if (width >= column - 1) break;
    width += character === '\t' ? TAB_STOP - (width % TAB_STOP) : 1;
    characters++;
  }
  return characters + Math.max(0, column - 1 - width) + 1;
}
