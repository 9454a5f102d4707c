import { clip, stripEscapes, truncate } from '../../common/text.js';
import type { Edit, Finding, Fix, Level, Place, Related } from '../../model/finding.js';
import { encodePath, inlineText, link, webUrl } from '../markdown.js';

const SARIF_LEVELS: Record<Level, string> = { error: 'error', warning: 'warning', notice: 'note' };
const SEVERITIES: Record<Level, string> = { error: 'error', warning: 'warning', notice: 'recommendation' };
export const MAX_NAME = 255;
export const MAX_RELATED = 100;
/** lintpin's own limit, which keeps one huge message from crowding the others out of the file. */
const MAX_MESSAGE = 16_384;

export type Located<Item extends Place> = Item & { path: string };

export function isLocated<Item extends Place>(item: Item): item is Located<Item> {
  return item.path !== undefined;
}

/** In SARIF a brace opens a placeholder, and `[text](target)` is a link. */
function message(raw: string): { text: string } {
  const text = truncate(stripEscapes(raw), MAX_MESSAGE).replace(/[{}]/g, '$&$&');
  if (text.trim() === '') return { text: '(no message)' };
  return { text: text.includes('](') ? text.replace(/[\\[\]]/g, '\\$&') : text };
}

/** Code scanning groups results by rule, so findings that have none share one for their tool and level. */
export function ruleIdOf({ rule, tool, level }: Finding): string {
  return clip(rule ?? `${tool}/${level}`, MAX_NAME);
}

/**
 * GitHub titles every alert of a rule with the rule's description. A message names one case ("unused variable `x`"),
 * so it cannot stand for the rule.
 */
export function toRule(finding: Finding, url: string | undefined): object {
  const id = ruleIdOf(finding);
  const tool = clip(finding.tool, MAX_NAME / 2);
  const title = finding.rule === undefined ? `${tool} ${finding.level}` : id;
  const description =
    finding.rule === undefined ? `Reported by ${tool}, with no rule named.` : `Reported by ${tool} as ${id}.`;
  const helpUri = webUrl(url);
  const markdown = [inlineText(description), helpUri && `${link('Read its documentation', helpUri)}.`];
  return {
    id,
    name: id,
    shortDescription: message(title),
    fullDescription: message(description),
    helpUri,
    help: {
      ...message(helpUri ? `${description} See ${helpUri}` : description),
      markdown: markdown.filter(Boolean).join(' ').replace(/[{}]/g, '$&$&'),
    },
    defaultConfiguration: { level: SARIF_LEVELS[finding.level] },
    properties: { 'problem.severity': SEVERITIES[finding.level], tags: finding.tags && [...new Set(finding.tags)] },
  };
}

function artifactLocation(path: string): object {
  return { uri: encodePath(path), uriBaseId: '%SRCROOT%' };
}

/** Code scanning needs a line, so a finding about a whole file goes on its first. */
function region({ line = 1, column, endLine, endColumn }: Place): object {
  return { startLine: line, startColumn: column, endLine, endColumn };
}

function physicalLocation(place: Located<Place>): object {
  return { artifactLocation: artifactLocation(place.path), region: region(place) };
}

function toRelatedLocation(related: Located<Related>, index: number): object {
  return { id: index + 1, physicalLocation: physicalLocation(related), message: message(related.message) };
}

function toFix({ description, safe, edits }: Fix): object {
  const files = new Map<string, Edit[]>(edits.map(({ path }) => [path, []]));
  for (const edit of edits) files.get(edit.path)?.push(edit);
  const artifactChanges = [...files].map(([path, inFile]) => ({
    artifactLocation: artifactLocation(path),
    replacements: inFile.map((edit) => ({ deletedRegion: region(edit), insertedContent: { text: edit.text } })),
  }));
  return { description: message(description), artifactChanges, properties: { safe } };
}

function fixesAndRelatedOf({ related, fixes }: Finding): object {
  const relatedLocations = related?.filter(isLocated).slice(0, MAX_RELATED).map(toRelatedLocation);
  // The schema forbids two equal fixes.
  const distinct = fixes && [...new Map(fixes.map(toFix).map((fix) => [JSON.stringify(fix), fix])).values()];
  return {
    relatedLocations: relatedLocations?.length ? relatedLocations : undefined,
    fixes: distinct?.length ? distinct : undefined,
  };
}

export function toResult(
  finding: Located<Finding>,
  {
    ruleIndex,
    lineHash,
    withFixesAndRelated,
  }: { ruleIndex: number; lineHash: string | undefined; withFixesAndRelated: boolean },
): object {
  return {
    ruleId: ruleIdOf(finding),
    ruleIndex,
    level: SARIF_LEVELS[finding.level],
    message: message(finding.message),
    locations: [{ physicalLocation: physicalLocation(finding) }],
    partialFingerprints: { primaryLocationLineHash: lineHash },
    ...(withFixesAndRelated && fixesAndRelatedOf(finding)),
  };
}

/** One result without a location fails a whole upload, so a finding with no file becomes a notification. */
export function toNotification(finding: Finding): object {
  const text = finding.rule === undefined ? finding.message : `${finding.rule}: ${finding.message}`;
  return { level: SARIF_LEVELS[finding.level], message: message(text) };
}
