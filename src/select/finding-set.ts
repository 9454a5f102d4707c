import { firstLine } from '../common/text.js';
import type { Finding } from '../model/finding.js';

const MAX_AT_PLACE = 4;

/** Findings without their repeats, in the order in which they came. */
export class FindingSet {
  readonly all: Finding[] = [];
  private readonly pathNumbers = new Map<string | undefined, number>();
  /** The first few at each place are compared directly, as an identity is slow to make and to look up. */
  private readonly byPlace = new Map<number, Finding[]>();
  private readonly byIdentity = new Map<string, Finding>();

  /** Returns the finding that the set now has: this one, or an equal one from before. */
  add(finding: Finding): Finding {
    const place = this.hashOfPlace(finding);
    const near = this.byPlace.get(place);
    const identity = near?.length === MAX_AT_PLACE ? identityOf(finding) : undefined;
    const equal = near?.find((other) => isEqual(other, finding)) ?? (identity && this.byIdentity.get(identity));
    if (equal) return equal;
    if (identity) this.byIdentity.set(identity, finding);
    else this.byPlace.set(place, near ? [...near, finding] : [finding]);
    this.all.push(finding);
    return finding;
  }

  /** Small enough for V8 to store unboxed. */
  private hashOfPlace({ path, line = 0, column = 0 }: Finding): number {
    let number = this.pathNumbers.get(path);
    if (number === undefined) this.pathNumbers.set(path, (number = this.pathNumbers.size));
    return (Math.imul(number, 0x9e3779b1) + Math.imul(line, 509) + column) & 0x3fffffff;
  }
}

/** With an exact range the first line is enough, since the notes below it can differ from one build target to the next. */
function textOf({ endColumn, message }: Finding): string {
  return endColumn === undefined ? message : firstLine(message);
}

function isEqual(a: Finding, b: Finding): boolean {
  const isSameRange =
    a.line === b.line && a.column === b.column && a.endLine === b.endLine && a.endColumn === b.endColumn;
  return isSameRange && a.path === b.path && a.level === b.level && a.rule === b.rule && textOf(a) === textOf(b);
}

function identityOf(finding: Finding): string {
  const { path, line, column, endLine, endColumn, level, rule } = finding;
  return [line, column, endLine, endColumn, level, path, rule, textOf(finding)].join('\0');
}
