import { hash } from 'node:crypto';
import { firstLine } from '../common/text.js';
import type { Finding } from '../model/finding.js';
import type { Repository } from '../model/repository.js';

// Stored baselines depend on every detail here: a change needs a new report version and a migration.
const POSITION_IN_MESSAGE = /(?<=\blines? |:)\d+|(?<=\(at )\d+(?=:\d+\) \|)/g;
const MAX_SOURCE_LENGTH = 500;

/** A fingerprint is `CONTENT:FILE:N`: what was found and on what code, in which file, and which of its like there. */
export function splitFingerprint(fingerprint: string): { content: string; file: string } {
  const [content = '', file = ''] = fingerprint.split(':');
  return { content, file };
}

/** Gives a fingerprint to each finding that does not bring one from a saved report. */
export function assignFingerprints(findings: readonly Finding[], repository: Repository): void {
  const byFile = new Map<string, Finding[]>();
  const taken = new Set<string>();
  for (const finding of findings) {
    if (finding.fingerprint !== undefined) taken.add(finding.fingerprint);
    else if (!byFile.get(finding.path ?? '')?.push(finding)) byFile.set(finding.path ?? '', [finding]);
  }
  for (const [path, inFile] of byFile) {
    const lines = path === '' ? undefined : repository.lines(path);
    const file = hash('sha256', path).slice(0, 8);
    const counts = new Map<string, number>();
    inFile.sort((a, b) => (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0));
    for (const finding of inFile) {
      const content = contentHash(finding, lines);
      let count = counts.get(content) ?? 0;
      do finding.fingerprint = `${content}:${file}:${++count}`;
      while (taken.has(finding.fingerprint));
      counts.set(content, count);
    }
  }
}

/** False when a finding's fingerprint, as from a saved report, shows that its line has changed since. */
export function fitsSource(finding: Finding, repository: Repository): boolean {
  if (finding.fingerprint === undefined || finding.path === undefined) return true;
  return splitFingerprint(finding.fingerprint).content === contentHash(finding, repository.lines(finding.path));
}

function contentHash(finding: Finding, lines: readonly string[] | undefined): string {
  const source = lines?.[(finding.line ?? 0) - 1]?.slice(0, MAX_SOURCE_LENGTH).replace(/\s+/g, '') ?? '';
  const headline = firstLine(finding.message).replace(POSITION_IN_MESSAGE, '');
  return hash('sha256', `${finding.rule ?? ''}\n${headline}\n${source}`).slice(0, 16);
}
