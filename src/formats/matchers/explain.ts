import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { describePlace } from '../../common/findings.js';
import { formatCount, plural, stripEscapes, truncate } from '../../common/text.js';
import type { Draft } from '../../model/finding.js';
import type { ReadContext } from '../reader.js';
import type { MatcherSet } from './index.js';
import { MAX_LINE_LENGTH } from './reader.js';

const SHOWN_LENGTH = 200;
const BATCH_LINES = 1000;

/** Shows each line with what the matchers made of it, then the findings, and why any of them has no file. */
export function explainMatches(set: MatcherSet, lines: readonly string[], context: ReadContext): string {
  const shown: string[] = [];
  const drafts: Draft[] = [];
  const width = String(lines.length).length;
  const note = (text: string) => shown.push(`${' '.repeat(width)}   -> ${text}`);
  const listener: ReadContext = {
    ...context,
    report(draft) {
      drafts.push(draft);
      return context.report(draft);
    },
  };
  const reader = set.reader(listener, ({ entry }, event, match) => {
    const captures = Object.entries<string | undefined>(match?.fields ?? {}).flatMap(([field, text]) =>
      text ? `${field}=${JSON.stringify(truncate(text, SHOWN_LENGTH))}` : [],
    );
    note(`${entry.owner} ${event}${captures.length > 0 ? `: ${captures.join(' ')}` : ''}`);
  });

  for (let start = 0; start < lines.length; start += BATCH_LINES) {
    set.guard(() => {
      for (const [offset, raw] of lines.slice(start, start + BATCH_LINES).entries()) {
        const line = stripEscapes(raw);
        shown.push(`${String(start + offset + 1).padStart(width)} | ${truncate(line, SHOWN_LENGTH)}`.trimEnd());
        if (line.length > MAX_LINE_LENGTH)
          note(`only the first ${formatCount(MAX_LINE_LENGTH)} characters are matched`);
        reader.read(line);
      }
    });
  }
  reader.finish?.();

  const total = `${plural(drafts.length, 'finding')} in ${plural(lines.length, 'line')}`;
  return [...shown, '', total, ...drafts.flatMap((draft) => describeDraft(draft, context)), ''].join('\n');
}

function describeDraft(draft: Draft, context: ReadContext): string[] {
  const bases = draft.bases ?? context.bases();
  const path = draft.path === undefined ? undefined : context.repository.resolve(draft.path, bases);
  const place = path === undefined ? '' : `${describePlace({ ...draft, path })}: `;
  const rule = draft.rule === undefined ? '' : ` [${draft.rule}]`;
  const headline = `  ${place}${draft.level}${rule}: ${draft.message.replaceAll('\n', '\n    ')}`;
  return path === undefined ? [headline, `    -> has no file, as ${whyNoFile(draft.path, bases)}`] : [headline];
}

function whyNoFile(printed: string | undefined, bases: readonly string[]): string {
  if (printed === undefined) return 'none was captured';
  const name = JSON.stringify(printed);
  if (bases.length === 0) return `several files end in ${name}`;
  const tried = [...new Set(bases.map((base) => resolve(base, printed)))];
  if (!tried.some((file) => existsSync(file))) return `${name} does not exist (tried ${tried.join(', ')})`;
  return `${name} is a folder, lies outside the repository, or is generated or third-party code`;
}
