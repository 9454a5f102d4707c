import { firstLine } from '../common/text.js';
import type { Finding } from '../model/finding.js';
import type { Outcome } from '../model/outcome.js';
import { splitFingerprint } from '../paths/fingerprint.js';

export interface BaselineMatch {
  /** The findings that the baseline has too. */
  known: Set<Finding>;
  /** The baseline's findings that are gone. */
  gone: Finding[];
}

/**
 * Pairs findings with the baseline's, one to one: in the same file, and then with those of files that no longer exist,
 * which is how a renamed file looks. All findings need their fingerprints.
 */
export function matchBaseline(
  findings: readonly Finding[],
  baseline: readonly Finding[],
  exists: (path: string) => boolean,
  nearness: Outcome['nearness'],
): BaselineMatch {
  const known = new Set<Finding>();
  const gone = new Set(baseline);
  // Of several like findings, the new one is most likely that on a changed line.
  const isTouched = (finding: Finding) => nearness?.(finding) === 'changed-line';
  const oldestFirst = [...findings.filter((finding) => !isTouched(finding)), ...findings.filter(isTouched)];

  const pair = (earlier: Iterable<Finding>, keyOf: (parts: ReturnType<typeof splitFingerprint>) => string) => {
    const key = (finding: Finding) => keyOf(splitFingerprint(finding.fingerprint ?? ''));
    const waiting = new Map<string, Finding[]>();
    for (const finding of earlier) {
      if (!waiting.get(key(finding))?.push(finding)) waiting.set(key(finding), [finding]);
    }
    for (const finding of oldestFirst) {
      const twin = known.has(finding) ? undefined : waiting.get(key(finding))?.pop();
      if (twin && gone.delete(twin)) known.add(finding);
    }
  };
  pair(baseline, ({ content, file }) => `${content}:${file}`);
  pair(
    [...gone].filter(({ path }) => path !== undefined && !exists(path)),
    ({ content }) => content,
  );
  pairRefined(oldestFirst, known, gone);
  return { known, gone: [...gone] };
}

/** A rule in brackets at either end of a message. */
const RULE_IN_MESSAGE = /^\[([^\s[\]]+)\] | [[(]([^\s[\]()]+)[\])]$/;

/**
 * A baseline may come from a version that read less of a tool's output: it had the file but no line, or left the rule
 * in the message. Such a finding has another fingerprint now, and is known by its file, rule and message.
 */
function pairRefined(findings: readonly Finding[], known: Set<Finding>, gone: Set<Finding>): void {
  const waiting = new Map<string, Finding[]>();
  for (const earlier of gone) {
    const headline = firstLine(earlier.message);
    const inMessage = earlier.rule === undefined ? RULE_IN_MESSAGE.exec(headline) : null;
    if (earlier.path === undefined || (earlier.line !== undefined && !inMessage)) continue;
    const rule = inMessage ? (inMessage[1] ?? inMessage[2])?.split(',')[0] : earlier.rule;
    const key = JSON.stringify([earlier.path, rule, inMessage ? headline.replace(RULE_IN_MESSAGE, '') : headline]);
    if (!waiting.get(key)?.push(earlier)) waiting.set(key, [earlier]);
  }
  for (const finding of waiting.size > 0 ? findings : []) {
    const key = JSON.stringify([finding.path, finding.rule, firstLine(finding.message)]);
    const twin = known.has(finding) ? undefined : waiting.get(key)?.pop();
    if (twin && gone.delete(twin)) known.add(finding);
  }
}
