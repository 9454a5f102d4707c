import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describePlace } from '../../../src/common/findings.js';
import { firstLine } from '../../../src/common/text.js';
import { firstOf } from '../../../src/formats/reader.js';
import { diffReader, readReport, reportCapture, reportFormat } from '../../../src/formats/reports/index.js';
import { FIXTURES } from '../../support/folders.js';
import { feed, readContext } from '../../support/reading.js';

export const SAMPLE = join(FIXTURES, 'reports', 'project');

/** The format of each recorded file. */
export const RECORDED = {
  'bandit.sarif': 'sarif',
  'eslint.sarif': 'sarif',
  'ruff.sarif': 'sarif',
  'ruff.rdjson': 'rdjson',
  'eslint.json': 'eslint-json',
  'eslint-metadata.json': 'eslint-json',
  'shellcheck.xml': 'checkstyle',
  'go.xml': 'junit',
  'nextest.xml': 'junit',
  'node.xml': 'junit',
  'pytest.xml': 'junit',
  'pytest-xunit1.xml': 'junit',
  'ruff.junit': 'junit',
  'surefire.xml': 'junit',
  'black.diff': 'diff',
  'gofmt.diff': 'diff',
  'isort.diff': 'diff',
  'ruff.diff': 'diff',
  'shellcheck.diff': 'diff',
  'clippy.bacon-ls': 'locations',
  'rustc.bacon-ls': 'locations',
};

export const recorded = (name) => readFileSync(join(FIXTURES, 'reports', 'recorded', name), 'utf8');

/** The findings of a whole report, given as text or as a JSON value. */
export async function read(format, report, root = SAMPLE, options = {}) {
  const context = readContext(root, options);
  await readReport(reportFormat(format), typeof report === 'string' ? report : JSON.stringify(report), context);
  return context.findings;
}

export const readRecorded = (name, options = {}) => read(RECORDED[name], recorded(name), SAMPLE, options);

/** Reads mixed text by detection. `text` collects the lines that reach the text readers, in order. */
export function detection(root = SAMPLE) {
  const context = readContext(root);
  const text = [];
  const last = { read: (line) => text.push(line) > 0, finish() {} };
  const [capture, diffs] = [reportCapture(context, last.read), diffReader(context)];
  const chain = firstOf([capture, diffs, last]);
  const reader = { read: (line) => chain.read(line), finish: () => capture.finish().then(() => diffs.finish()) };
  return { findings: context.findings, text, reader };
}

export async function detect(log, root = SAMPLE) {
  const { findings, text, reader } = detection(root);
  await feed(reader, log);
  return { findings, text };
}

export const brief = (findings) =>
  findings.map((finding) =>
    [describePlace(finding), finding.level, finding.blocking && 'blocking', finding.rule, firstLine(finding.message)]
      .filter(Boolean)
      .join(' '),
  );

/** The text of the file that `fixes` edit, once they are applied. */
export function applied(fixes, root = SAMPLE) {
  const edits = fixes.flatMap((fix) => fix.edits).sort((a, b) => b.line - a.line || b.column - a.column);
  let text = readFileSync(join(root, edits[0].path), 'utf8').replace(/^\ufeff/, '');
  const lines = text.split(/(?<=\n)/);
  const offset = (line, column) =>
    lines.slice(0, line - 1).join('').length + [...(lines[line - 1] ?? '')].slice(0, column - 1).join('').length;
  for (const edit of edits) {
    text = text.slice(0, offset(edit.line, edit.column)) + edit.text + text.slice(offset(edit.endLine, edit.endColumn));
  }
  return text;
}
