import type { Changes } from '../model/changes.js';
import type { Finding } from '../model/finding.js';
import type { Settings } from '../settings/declaration.js';

/** From this many findings on, memory matters more than the time it takes to save it. */
const FLOOD = 10_000;
/** About as many findings as the summary has lines for. */
const FULL_FINDINGS = 4000;
/** More than one rule can get of the annotations. */
const FULL_PER_RULE = 12;

/**
 * In a flood of findings, lets go of the rendered text, fixes and related places that no output will show: those of
 * warnings and notices that are far down the ranking.
 */
export class Retention {
  private readonly keepsAll: boolean;
  private readonly perRule = new Map<string, number>();
  private readonly texts = new Map<string, string>();
  private count = 0;
  private changes: Changes | undefined;

  /** `showsAll` says that an output such as the JSON report takes every finding whole. */
  constructor(settings: Settings, changes: Promise<Changes>, showsAll: boolean) {
    // What these remove moves later findings up.
    const removes = settings.baseline !== undefined || settings.filter === 'new' || settings.ignore.length > 0;
    this.keepsAll = removes || showsAll;
    changes.then(
      (known) => (this.changes = known),
      () => undefined,
    );
  }

  trim(finding: Finding): void {
    if (++this.count > FLOOD) {
      finding.message = this.share(finding.message);
      finding.rule &&= this.share(finding.rule);
      finding.url &&= this.share(finding.url);
    }
    if (this.keepsAll || finding.level === 'error') return;
    const rule = finding.rule ?? finding.tool;
    const ofRule = this.perRule.get(rule) ?? 0;
    this.perRule.set(rule, ofRule + 1);
    if (this.count <= FULL_FINDINGS || ofRule < FULL_PER_RULE || !this.changes) return;
    if ((this.changes.diff?.nearness(finding) ?? 'elsewhere') !== 'elsewhere') return;
    finding.detail = finding.fixes = finding.related = undefined;
  }

  /** One copy of each text that many findings have. */
  private share(text: string): string {
    const known = this.texts.get(text);
    if (known === undefined) this.texts.set(text, text);
    return known ?? text;
  }
}
