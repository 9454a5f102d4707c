import { firstLine, stripEscapes } from '../../../common/text.js';
import type { Draft } from '../../../model/finding.js';
import type { ReadContext } from '../../reader.js';
import { Packages } from '../packages.js';
import { TestFindings } from './finding.js';
import { nextestFailure } from './nextest.js';
import { TestOutput } from './output.js';

/** The `type` of a failure in nextest's JUnit file. */
const FAILURE_TYPE = /^(?:test (?:failure|timeout|abort|exited|passed but)|execution failure)\b/;

/** What a JUnit file says of one failure. `output` is all that the test printed. */
export interface ReportedFailure {
  type: string;
  binary: string;
  name: string;
  output: string;
}

/** Improves the findings of nextest's JUnit file with what lintpin knows of Rust's tests. Others stay as they are. */
export class NextestJunit {
  private readonly findings = new TestFindings(new Packages());

  constructor(private readonly context: ReadContext) {}

  improve(draft: Draft, { type, binary, name, output: printed }: ReportedFailure): Draft {
    if (!FAILURE_TYPE.test(type)) return draft;
    const output = new TestOutput();
    for (const line of stripEscapes(printed).split(/\r?\n/)) output.addAmongHarness(line, name);
    const test = nextestFailure(this.context, binary, name, output);
    const { reason = '', place, related } = this.findings.explain(test);
    // The first line is part of the fingerprint, so it stays.
    const headline = firstLine(draft.message);
    const isRepeated = headline.includes(firstLine(reason).replace(/^returned Err: /, ''));
    const message = [headline, ...reason.split('\n').slice(isRepeated ? 1 : 0)].join('\n');
    // Without the test's output, only the report's own reading has a place.
    const isBetter = place !== undefined && (draft.path === undefined || output.panics().length > 0);
    const placed = isBetter ? { line: undefined, column: undefined, ...place, related, bases: test.bases } : {};
    return { ...draft, ...placed, ...(reason && { message }), testId: test.id };
  }
}
