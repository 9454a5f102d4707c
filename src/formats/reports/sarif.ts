import type { Draft, Level } from '../../model/finding.js';
import type { ReadContext } from '../reader.js';
import { reportedLevel, reportUnfinished } from './drafts.js';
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
      const invocations = run.get('invocations').items();
      const faults = invocations.flatMap((invocation) => faultsOf(invocation, rules, places));
      faults.forEach(report);
      // A fault in one file, such as a syntax error, leaves the others checked.
      if (faults.some(({ path }) => path === undefined)) context.toolStopped();
      if (faults.length === 0 && !run.get('results').exists)
        reportUnfinished(tool, whyNoResults(run, context), context);
      for (const result of run.get('results').items()) {
        if (!isOpen(result.required())) continue;
        const rule = rules.ruleOf(result);
        report({ ...findingOf(result, rule, places, tool), level: levelOf(result, rule, context) });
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

function findingOf(result: JsonNode, rule: Rule, places: SarifPlaces, tool: string): Omit<Found, 'level'> {
  const [first, ...others] = result.get('locations').items();
  const related = result.get('relatedLocations').items();
  const linked = new Set(related.map((location) => location.get('id').number()));
  const message = result.get('message').required();
  const text = messageText(message, rule) ?? rule.descriptor?.get('shortDescription').get('text').string();
  if (text === undefined) throw message.fault('there is neither a text nor the id of a known message');
  return {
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

function levelOf(result: JsonNode, rule: Rule, context: ReadContext): Level {
  const isFailure = (result.get('kind').string() ?? 'fail') === 'fail';
  const word = result.get('level').string() ?? (isFailure ? (rule.level ?? 'warning') : 'none');
  return word === 'none' ? 'notice' : reportedLevel(word, context);
}

/** SARIF writes an empty list for a clean run, and leaves `results` out when the tool could not start its analysis. */
function whyNoResults(run: JsonNode, { source }: ReadContext): string {
  return run.get('externalPropertyFileReferences').has('results')
    ? `${source} keeps its results in external property files, which lintpin does not read. Have the tool write them inline.`
    : `${source} has a run with no "results", which means that the tool did not finish`;
}

/** What an invocation says went wrong in the tool itself. */
function faultsOf(invocation: JsonNode, rules: SarifRules, places: SarifPlaces): Found[] {
  const faults = NOTIFICATION_LISTS.flatMap((list) => invocation.get(list).items()).flatMap((notification): Found[] => {
    const notice = rules.noticeOf(notification);
    const level =
      notification.get('level').string() ?? notice.descriptor?.get('defaultConfiguration').get('level').string();
    if (level !== 'error') return [];
    const message = messageText(notification.get('message'), notice) ?? 'The tool met an error';
    return [{ level, message, ...places.placeOf(notification.get('locations').at(0)), blocking: true }];
  });
  const signal = invocation.get('exitSignalName').text() || invocation.get('exitSignalNumber').text();
  const death = invocation.get('processStartFailureMessage').text() || (signal && `it was killed by signal ${signal}`);
  if (!death && (invocation.get('executionSuccessful').value !== false || faults.length > 0)) return faults;
  const exitCode = invocation.get('exitCode').number();
  const reason = death || invocation.get('exitCodeDescription').text() || (exitCode ? `exit code ${exitCode}` : '');
  const message = `The tool says that its run failed${reason && `: ${reason}`}`;
  return [...faults, { level: 'error', message, blocking: true }];
}
