import type { Finding } from '../../model/finding.js';
import type { Repository } from '../../model/repository.js';
import { lineHashes } from '../../paths/line-hash.js';
import type { Located } from './result.js';

/** Each finding's `primaryLocationLineHash`. Findings are grouped so that each file is read once. */
export function hashFindings(findings: readonly Located<Finding>[], repository: Repository): Map<Finding, string> {
  const files = new Map<string, Finding[]>();
  for (const finding of findings) {
    const siblings = files.get(finding.path);
    if (siblings) siblings.push(finding);
    else files.set(finding.path, [finding]);
  }

  const hashOf = new Map<Finding, string>();
  for (const [path, inFile] of files) {
    const text = repository.text(path);
    const lastLine = inFile.reduce((last, { line = 1 }) => Math.max(last, line), 1);
    const hashes = text === undefined ? [] : lineHashes(text, lastLine);
    for (const finding of inFile) {
      const { line = 1 } = finding;
      // A line that is not on disk still needs a steady value, or each upload would open a new alert.
      hashOf.set(finding, hashes[line - 1] ?? lineHashes(`${line}:${path}`, 1).join(''));
    }
  }
  return hashOf;
}
