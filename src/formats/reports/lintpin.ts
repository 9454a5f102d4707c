import { CHECK_STATUSES, LEVELS, REPORT_VERSION, TAGS } from '../../common/constants.js';
import { InputError } from '../../common/errors.js';
import type { Edit, Finding, Place } from '../../model/finding.js';
import type { CheckResult, ReportOrigin, TestCounts } from '../../model/outcome.js';
import { badReport } from './formats.js';
import type { JsonNode } from '../json-node.js';
import { jsonDocuments } from './json.js';

export type SavedCheck = Pick<
  CheckResult,
  'name' | 'command' | 'status' | 'exitCode' | 'seconds' | 'tests' | 'coverage'
>;

/** What `json-file` wrote. Its paths are the repository's already, so reading it needs no checkout. */
export interface SavedReport {
  passed: boolean;
  setAside: number;
  origin: ReportOrigin;
  checks: SavedCheck[];
  findings: Finding[];
}

export function parseSavedReport(text: string, source: string): SavedReport {
  const origin = { source, format: { title: 'a lintpin report' }, firstLine: 1 } as const;
  const [root, second] = jsonDocuments(text, origin);
  if (!root || second) throw badReport(origin, 'its end', 'a second document follows the first');
  const version = root.get('version').required().number();
  if (version !== REPORT_VERSION) {
    throw new InputError(
      `${source} is a report of version ${String(version)}, and this lintpin reads version ${REPORT_VERSION}. ` +
        'Use the same release of lintpin in every job.',
    );
  }
  return {
    passed: root.get('passed').required().boolean() === true,
    setAside: root.get('setAside').number() ?? 0,
    origin: toOrigin(root),
    checks: root.get('checks').items().map(toCheck),
    findings: root.get('findings').required().items().map(toFinding),
  };
}

function toOrigin(root: JsonNode): ReportOrigin {
  const pullRequest = root.get('pullRequest').optional();
  return {
    commit: root.get('commit').string(),
    pullRequest: pullRequest && {
      number: pullRequest.get('number').required().number() ?? 0,
      head: pullRequest.get('head').requiredString(),
    },
  };
}

function toCheck(node: JsonNode): SavedCheck {
  return {
    name: node.get('name').requiredString(),
    command: node.get('command').string(),
    status: node.get('status').oneOf(CHECK_STATUSES),
    exitCode: node.get('exitCode').number(),
    seconds: node.get('seconds').number() ?? 0,
    tests: toTests(node.get('tests').optional()),
    coverage: node.get('coverage').optional()?.oneOf(['whole', 'part', 'broken']) ?? 'whole',
  };
}

function toTests(node: JsonNode | undefined): TestCounts | undefined {
  if (!node) return undefined;
  const count = (kind: keyof TestCounts) => Math.max(0, Math.trunc(node.get(kind).number() ?? 0));
  return { passed: count('passed'), failed: count('failed'), skipped: count('skipped'), flaky: count('flaky') };
}

function toFinding(node: JsonNode): Finding {
  const list = <Item>(key: string, toItem: (item: JsonNode) => Item) => node.get(key).optional()?.items().map(toItem);
  return {
    tool: node.get('tool').requiredString(),
    level: node.get('level').oneOf(LEVELS),
    rule: node.get('rule').string(),
    message: node.get('message').requiredString(),
    detail: node.get('detail').string(),
    ...toPlace(node),
    url: node.get('url').string(),
    blocking: node.get('blocking').boolean() ?? false,
    tags: list('tags', (tag) => tag.oneOf(TAGS)),
    fingerprint: node.get('fingerprint').string(),
    related: list('related', (other) => ({ ...toPlace(other), message: other.get('message').string() ?? '' })),
    fixes: list('fixes', (fix) => ({
      description: fix.get('description').string() ?? '',
      safe: fix.get('safe').boolean() ?? false,
      edits: fix.get('edits').items().map(toEdit),
    })),
    legs: list('legs', (leg) => leg.requiredString()),
  };
}

function toPlace(node: JsonNode): Place {
  const path = node.get('path').string();
  if (path !== undefined && /^$|^\/|^[A-Za-z]:[\\/]|(?:^|[\\/])\.\.(?:[\\/]|$)/.test(path)) {
    throw node.get('path').fault('a path inside the repository was expected');
  }
  const [line, column, endLine, endColumn] = ['line', 'column', 'endLine', 'endColumn'].map((key) => {
    const value = node.get(key).number();
    if (value === undefined || (Number.isInteger(value) && value >= 1)) return value;
    throw node.get(key).fault('a whole number from 1 was expected');
  });
  return { path, line, column, endLine, endColumn };
}

function toEdit(node: JsonNode): Edit {
  const { path, line, column, endLine, endColumn } = toPlace(node);
  if (!path || !line || !column || !endLine || !endColumn) throw node.fault('a path and a whole range were expected');
  return { path, line, column, endLine, endColumn, text: node.get('text').requiredString() };
}
