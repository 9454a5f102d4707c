import { firstLine } from '../common/text.js';
import type { Finding } from '../model/finding.js';

/** Findings without their repeats, in the order in which they came. */
export class FindingSet {
  readonly all: Finding[] = [];
  private readonly pathNumbers = new Map<string | undefined, number>();
  /**
   * Most findings are alone at their place. Those need no identity, which is slow to make and to look up. Null for a
   * place with several.
   */
  private readonly aloneByPlace = new Map<number, Finding | null>();
  private readonly byIdentity = new Map<string, Finding>();

  /** Returns the finding that the set now has: this one, or an equal one from before. */
  add(finding: Finding): Finding {
    const place = this.hashOfPlace(finding);
    const alone = this.aloneByPlace.get(place);
    if (alone !== null) this.aloneByPlace.set(place, alone ? null : finding);
    if (alone) this.byIdentity.set(identityOf(alone), alone);
    if (alone !== undefined) {
      const identity = identityOf(finding);
      const equal = this.byIdentity.get(identity);
      if (equal) return equal;
      this.byIdentity.set(identity, finding);
    }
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

/**
 * Equal for two reports of one finding. An exact range and a first line are enough, since the notes below a message
 * can differ from one build target to the next.
 */
function identityOf({ path, line, column, endLine, endColumn, level, rule, message }: Finding): string {
  const text = endColumn === undefined ? message : firstLine(message);
  return [line, column, endLine, endColumn, level, path, rule, text].join('\0');
}
