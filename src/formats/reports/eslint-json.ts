import { withoutBom } from '../../common/decode.js';
import { plural } from '../../common/text.js';
import type { Fix, Level } from '../../model/finding.js';
import type { ReadContext } from '../reader.js';
import { reportedLevel } from './drafts.js';
import type { Origin } from './formats.js';
import type { JsonNode } from '../json-node.js';
import { jsonDocuments } from './json.js';
import { reportBases, sourceFiles, type SourceFile } from './sources.js';

/** Reads the output of ESLint's `json` and `json-with-metadata` formatters. */
export function readEslintJson(text: string, origin: Origin, context: ReadContext): void {
  const open = sourceFiles(context);
  const bases = reportBases(context);
  for (const document of jsonDocuments(text, origin)) {
    const isBare = Array.isArray(document.value);
    const rules = isBare ? undefined : document.get('metadata').get('rulesMeta');
    for (const result of (isBare ? document : document.get('results').required()).items()) {
      const path = result.get('filePath').requiredString();
      const messages = result.get('messages').required().items();
      const counted = result.get('errorCount').number() ?? 0;
      if (counted > 0 && messages.length === 0) {
        const message = `The report counts ${plural(counted, 'error')} in this file, but names none`;
        context.report({ tool: 'eslint', level: 'error', message, path, blocking: true, bases });
      }
      const file = messages.length > 0 ? unchangedFile(open(path), result) : undefined;
      for (const message of messages) {
        const rule = message.get('ruleId').string();
        const isFatal = message.get('fatal').value === true;
        context.report({
          tool: 'eslint',
          level: isFatal ? 'error' : levelOf(message.get('severity').text(), context),
          rule,
          message: message.get('message').requiredString(),
          path,
          line: message.get('line').number(),
          column: message.get('column').number(),
          endLine: message.get('endLine').number(),
          endColumn: message.get('endColumn').number(),
          url: rule && (rules?.get(rule).get('docs').get('url').string() ?? knownRuleUrl(rule)),
          blocking: isFatal,
          fixes: file && fixesOf(message, path, file),
          bases,
          columnUnit: 'utf16',
        });
      }
    }
  }
}

function levelOf(severity: string, context: ReadContext): Level {
  if (severity === '2') return 'error';
  return severity === '1' || severity === '' ? 'warning' : reportedLevel(severity, context);
}

/** Offsets hold only for the text that ESLint saw, which after `--fix-dry-run` or a later edit is not on disk. */
function unchangedFile(file: SourceFile | undefined, result: JsonNode): SourceFile | undefined {
  const linted = result.get('output').string() ?? result.get('source').string();
  return linted === undefined || withoutBom(linted) === file?.text ? file : undefined;
}

function knownRuleUrl(rule: string): string | undefined {
  const [, typescript] = /^@typescript-eslint\/([a-z\d-]+)$/.exec(rule) ?? [];
  if (typescript !== undefined) return `https://typescript-eslint.io/rules/${typescript}`;
  return /^[a-z-]+$/.test(rule) ? `https://eslint.org/docs/latest/rules/${rule}` : undefined;
}

function fixesOf(message: JsonNode, path: string, file: SourceFile): Fix[] {
  return [message, ...message.get('suggestions').items()].flatMap((owner) => {
    const fix = owner.get('fix');
    const [start, end] = [0, 1].map((index) => fix.get('range').at(index).number());
    const range = start === undefined || end === undefined ? undefined : file.range(start, end, 'utf16');
    if (!range) return [];
    const description = owner.get('desc').string() ?? "Apply ESLint's fix";
    return { description, safe: owner === message, edits: [{ path, ...range, text: fix.get('text').string() ?? '' }] };
  });
}
