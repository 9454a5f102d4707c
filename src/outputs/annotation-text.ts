import { describePlace } from '../common/findings.js';
import { firstLine, truncate } from '../common/text.js';
import type { Finding } from '../model/finding.js';

const MAX_RELATED = 5;
const MAX_FIXES = 3;
const MAX_REPLACEMENT_LENGTH = 120;

export function annotationTitle({ tool, rule }: Finding): string {
  if (rule === undefined) return tool;
  return rule.startsWith(`${tool}::`) ? rule : `${tool}: ${rule}`;
}

/** The message with its related places, fixes and the rule's link. The caller shortens it to its own limit. */
export function annotationMessage({ message, related = [], fixes = [], legs, url }: Finding): string {
  const lines = [message.trim() === '' ? '(no message)' : message];
  for (const other of related.slice(0, MAX_RELATED)) {
    lines.push(other.path === undefined ? other.message : `${describePlace(other)}: ${other.message}`);
  }
  for (const { description, edits } of fixes.slice(0, MAX_FIXES)) {
    const replacement = edits.length === 1 ? (edits[0]?.text.trim() ?? '') : '';
    const isShort = replacement !== '' && replacement === truncate(firstLine(replacement), MAX_REPLACEMENT_LENGTH);
    lines.push(`help: ${description}${isShort ? `: \`${replacement}\`` : ''}`);
  }
  if (legs) lines.push(`Seen in: ${legs.join('; ')}`);
  if (url !== undefined) lines.push(url);
  return lines.join('\n');
}
