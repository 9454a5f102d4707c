import type { Secrets } from '../common/secrets.js';
import type { Finding, Fix } from '../model/finding.js';
import type { CheckResult, Outcome } from '../model/outcome.js';

/**
 * The one redaction step, which every output's data passes before it is shortened, escaped or encoded. Paths and
 * fingerprints stay as they are. The outcome is copied, since the terminal and a later run need the tool's own words.
 */
export class Redaction {
  private readonly findings = new Map<Finding, Finding>();
  /** Thousands of findings share their tool, rule, link and often their message. */
  private readonly texts = new Map<string, string>();

  constructor(private readonly secrets: Secrets) {}

  outcome(outcome: Outcome): Outcome {
    return {
      ...outcome,
      name: this.text(outcome.name),
      checks: outcome.checks.map((check) => this.check(check)),
      findings: outcome.findings.map(this.finding),
      notes: outcome.notes.map(this.text),
    };
  }

  /** Gives the same object each time for one finding, which is the finding itself if it holds no secret. */
  readonly finding = (finding: Finding): Finding => {
    const known = this.findings.get(finding);
    if (known) return known;
    const { tool, rule, message, url, detail, related, fixes, legs } = finding;
    const texts = {
      tool: this.text(tool),
      rule: rule && this.text(rule),
      message: this.text(message),
      // A link with *** in it leads nowhere.
      url: url && this.text(url) === url ? url : undefined,
      detail: detail && this.secrets.redact(detail),
      related: mapChanged(related, (other) => this.withText(other, 'message')),
      fixes: mapChanged(fixes, (fix) => this.fix(fix)),
      legs: mapChanged(legs, this.text),
    } satisfies Partial<Finding>;
    const isSame = (Object.keys(texts) as (keyof typeof texts)[]).every((key) => texts[key] === finding[key]);
    const redacted = isSame ? finding : { ...finding, ...texts };
    this.findings.set(finding, redacted);
    return redacted;
  };

  readonly text = (text: string): string => {
    let redacted = this.texts.get(text);
    if (redacted === undefined) this.texts.set(text, (redacted = this.secrets.redact(text)));
    return redacted;
  };

  private check(check: CheckResult): CheckResult {
    return {
      ...check,
      name: this.text(check.name),
      tool: this.text(check.tool),
      command: check.command && this.text(check.command),
      reason: check.reason && this.text(check.reason),
      findings: check.findings.map(this.finding),
      unfiltered: check.unfiltered.map(this.finding),
    };
  }

  /** A fix that would write a secret is left out, since with *** in its place it would corrupt the code. */
  private fix(fix: Fix): Fix | undefined {
    return fix.edits.every(({ text }) => this.text(text) === text) ? this.withText(fix, 'description') : undefined;
  }

  private withText<Key extends string, Item extends Record<Key, string>>(item: Item, key: Key): Item {
    const text = this.text(item[key]);
    return text === item[key] ? item : { ...item, [key]: text };
  }
}

/** Maps a list and leaves out undefined results. Returns the list itself when nothing changed. */
function mapChanged<Item>(items: Item[] | undefined, map: (item: Item) => Item | undefined): Item[] | undefined {
  const mapped = items?.map(map);
  return mapped?.some((item, index) => item !== items?.[index]) ? mapped.filter((item) => item !== undefined) : items;
}
