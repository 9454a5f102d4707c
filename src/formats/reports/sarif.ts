import type { Draft, Level } from '../../model/finding.js';
import { levelOfWord } from '../level-words.js';
import type { ReadContext } from '../reader.js';
import type { Origin } from './formats.js';
import type { JsonNode } from '../json-node.js';
import { jsonDocuments } from './json.js';
import { SarifPlaces } from './sarif-places.js';
import { messageText, SarifRules, type Rule } from './sarif-rules.js';
import { columnUnitOf, reportBases, sourceFiles } from './sources.js';
import { hasUnsafeFix } from './unsafe-fixes.js';

const NOTIFICATION_LISTS = ['toolExecutionNotifications', 'toolConfigurationNotifications'];

export function readSarif(text: string, origin: Origin, context: ReadContext): void {
  const open = sourceFiles(context);
  const bases = reportBases(context);
  for (const log of jsonDocuments(text, origin)) {
    const version = log.get('version');
    if (version.string()?.startsWith('2.') === false) throw version.fault('only version 2.1.0 is read');
    for (const run of log.get('runs').required().items()) {
      const tool = run.get('tool').required().get('driver').get('name').string() || context.tool;
      const stated = run.get('columnKind').string();
      const columnUnit = stated === 'unicodeCodePoints' ? 'codePoints' : stated ? 'utf16' : columnUnitOf(tool, 'utf16');
      const rules = new SarifRules(run);
      const places = new SarifPlaces(run, columnUnit, open);
      const report = (found: Found) => context.report({ ...found, tool, bases, columnUnit });
      for (const invocation of run.get('invocations').items()) faultsOf(invocation, rules, places).forEach(report);
      for (const result of run.get('results').items()) {
        if (isOpen(result.required())) report(findingOf(result, rules.ruleOf(result), places, tool));
      }
    }
  }
}

type Found = Omit<Draft, 'tool'>;

function isOpen(result: JsonNode): boolean {
  const kind = result.get('kind').string();
  if (kind === 'pass' || kind === 'notApplicable' || result.get('baselineState').string() === 'absent') return false;
  const suppressions = result.get('suppressions').items();
  const isAccepted = (suppression: JsonNode) => (suppression.get('status').string() ?? 'accepted') === 'accepted';
  return suppressions.length === 0 || !suppressions.every(isAccepted);
}

function findingOf(result: JsonNode, rule: Rule, places: SarifPlaces, tool: string): Found {
  const [first, ...others] = result.get('locations').items();
  const related = result.get('relatedLocations').items();
  const linked = new Set(related.map((location) => location.get('id').number()));
  const message = result.get('message').required();
  const text = messageText(message, rule) ?? rule.descriptor?.get('shortDescription').get('text').string();
  if (text === undefined) throw message.fault('there is neither a text nor the id of a known message');
  return {
    level: levelOf(result, rule),
    rule: rule.id,
    // A link to a related location is written `[text](id)`.
    message: text.replace(/\[([^[\]]*)\]\((\d+)\)/g, (link, label: string, id: string) =>
      linked.has(Number(id)) && !rule.isEscaped ? label : link,
    ),
    ...(first ? places.placeOf(first) : { path: places.pathOf(result.get('analysisTarget')) }),
    url: rule.descriptor?.get('helpUri').string(),
    blocking: false,
    related: [...others, ...related].map((location) => ({
      ...places.placeOf(location),
      message: messageText(location.get('message'), rule) ?? 'Related code',
    })),
    fixes: result
      .get('fixes')
      .items()
      .map((fix, _, alternatives) => ({
        description: messageText(fix.get('description'), rule) ?? 'Apply the fix',
        // SARIF has no word for safe, so a fix counts as that when it is the only one. lintpin's own files do say.
        safe:
          alternatives.length === 1 &&
          fix.get('properties').get('safe').value !== false &&
          !hasUnsafeFix(tool, result.get('ruleId').string()),
        edits: places.editsOf(fix),
      })),
  };
}

function levelOf(result: JsonNode, rule: Rule): Level {
  const isFailure = (result.get('kind').string() ?? 'fail') === 'fail';
  const word = result.get('level').string() ?? (isFailure ? (rule.level ?? 'warning') : 'none');
  return word === 'none' ? 'notice' : (levelOfWord(word) ?? 'warning');
}

/** A tool that broke off has not looked at everything, so its few results must not read as a pass. */
function faultsOf(invocation: JsonNode, rules: SarifRules, places: SarifPlaces): Found[] {
  const failed = invocation.get('executionSuccessful').value === false;
  const faults = NOTIFICATION_LISTS.flatMap((list) => invocation.get(list).items())
    .filter((notification) => notification.get('level').string() === 'error')
    .map((notification): Found => ({
      level: failed ? 'error' : 'warning',
      message: messageText(notification.get('message'), rules.noticeOf(notification)) ?? 'The tool met an error',
      ...places.placeOf(notification.get('locations').at(0)),
      blocking: failed,
    }));
  if (!failed || faults.length > 0) return faults;
  const exitCode = invocation.get('exitCode').number();
  const reason = invocation.get('exitCodeDescription').string() ?? (exitCode ? `exit code ${exitCode}` : undefined);
  return [
    { level: 'error', message: `The tool says that its run failed${reason ? `: ${reason}` : ''}`, blocking: true },
  ];
}
