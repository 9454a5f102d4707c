import { LEVELS } from '../common/constants.js';
import type { Finding } from '../model/finding.js';
import type { Outcome } from '../model/outcome.js';

const TIERS = { blocking: 0, 'changed-line': 1, 'changed-file': 2, elsewhere: 3 };
const TIER_COUNT = Object.keys(TIERS).length;

/**
 * By level; then blocking findings, changed lines, changed files and the rest; then one finding of every rule before a
 * second of any; then the tool's order.
 */
export function rank(findings: readonly Finding[], nearness: Outcome['nearness']): Finding[] {
  const groups = Array.from({ length: LEVELS.length * TIER_COUNT }, () => ({
    seen: new Map<string, number>(),
    rounds: [] as Finding[][],
  }));
  for (const finding of findings) {
    const tier = TIERS[finding.blocking ? 'blocking' : (nearness?.(finding) ?? 'elsewhere')];
    const group = groups[LEVELS.indexOf(finding.level) * TIER_COUNT + tier];
    if (!group) continue;
    const rule = finding.rule ?? finding.tool;
    const round = group.seen.get(rule) ?? 0;
    group.seen.set(rule, round + 1);
    // An array that starts empty makes room for 17 at its first push, and most rounds are short.
    if (round < group.rounds.length) group.rounds[round]?.push(finding);
    else group.rounds.push([finding]);
  }
  const ranked = [];
  for (const { rounds } of groups) for (const round of rounds) for (const finding of round) ranked.push(finding);
  return ranked;
}
