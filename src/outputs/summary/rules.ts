import { LEVELS } from '../../common/constants.js';
import { isAtLeast } from '../../common/findings.js';
import { formatCount, plural, truncate } from '../../common/text.js';
import type { Finding, Level } from '../../model/finding.js';
import { codeSpan, inlineText, link, tableRow } from '../markdown.js';
import type { Budget } from './budget.js';
import { LEVEL_MARKS, MAX_NAME } from './marks.js';

/** The rest are folded, so that the findings are not pushed far down the page. */
const OPEN_ROWS = 10;
const HEAD = '| Rule | Tool | Level | Count |\n| :-- | :-- | :-- | --: |\n';

interface Tally extends Pick<Finding, 'tool' | 'rule' | 'url'> {
  /** The worst that it was reported at. */
  level: Level;
  count: number;
}

function tallyRules(findings: readonly Finding[]): Tally[] {
  const tools = new Map<string, Map<string | undefined, Tally>>();
  for (const { tool, rule, url, level } of findings) {
    const rules = tools.get(tool) ?? new Map<string | undefined, Tally>();
    const tally = rules.get(rule) ?? { tool, rule, level, count: 0 };
    if (tally.count++ === 0) tools.set(tool, rules.set(rule, tally));
    if (isAtLeast(level, tally.level)) tally.level = level;
    tally.url ??= url;
  }
  const tallies = [...tools.values()].flatMap((rules) => [...rules.values()]);
  return tallies.sort((a, b) => LEVELS.indexOf(a.level) - LEVELS.indexOf(b.level) || b.count - a.count);
}

function ruleRow({ tool, rule, url, level, count }: Tally): string {
  return tableRow([
    rule === undefined ? 'no rule' : link(codeSpan(truncate(rule, MAX_NAME)), url),
    inlineText(truncate(tool, MAX_NAME)),
    `${LEVEL_MARKS[level]} ${level}`,
    formatCount(count),
  ]);
}

export function renderRules(findings: readonly Finding[], budget: Budget, cuts: string[]): string {
  const tallies = tallyRules(findings);
  // Failed tests and crashes are all listed above, and have no documentation to link to.
  if (findings.every(({ rule, url, blocking }) => rule === undefined || (blocking && url === undefined))) return '';
  const rows = budget.take(tallies, 0.2, ruleRow);
  if (rows.length < tallies.length) cuts.push(`the rows of ${plural(tallies.length - rows.length, 'rule')}`);
  if (rows.length === 0) return '';
  const open = `### By rule\n\n${HEAD}${rows.slice(0, OPEN_ROWS).join('')}\n`;
  const rest = rows.slice(OPEN_ROWS);
  if (rest.length === 0) return open;
  return `${open}<details><summary>${plural(rest.length, 'more rule')}</summary>\n\n${HEAD}${rest.join('')}\n</details>\n\n`;
}
