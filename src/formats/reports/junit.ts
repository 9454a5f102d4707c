import { firstLine, plural, truncate } from '../../common/text.js';
import type { Draft, Place } from '../../model/finding.js';
import type { TestCounts } from '../../model/outcome.js';
import type { Repository } from '../../model/repository.js';
import type { ReadContext } from '../reader.js';
import { NextestJunit } from '../rust/tests/junit.js';
import type { Origin } from './formats.js';
import { jvmSources } from './jvm-sources.js';
import { fileOfReport, placeOfFailure } from './stack-frames.js';
import { numberOf, plainText, walkXml, type XmlElement } from './xml.js';

const MAX_MESSAGE_LENGTH = 4000;

/** The first suite that each failure was seen in, by its place and message. All the reports of a run share them. */
const knownFailures = new WeakMap<Repository, Map<string, string>>();

/** Reports each failure and error. Skipped tests, and flaky ones that passed in the end, are no findings. */
export function readJunit(text: string, origin: Origin, context: ReadContext): void {
  let children: XmlElement[] = [];
  let reported = 0;
  let declared = 0;
  const repeats = new Map<string, number>();
  const nextest = new NextestJunit(context);
  walkXml(text, origin, (element) => {
    const { name, attributes } = element;
    if (name !== 'testcase' && name !== 'testsuite' && name !== 'testsuites') {
      children.push(element);
      return;
    }
    const failures = children.filter((child) => child.name === 'failure' || child.name === 'error');
    const output = children.flatMap((child) => (child.name.startsWith('system-') ? child.text : [])).join('\n');
    const test = { binary: attributes.classname ?? '', name: attributes.name ?? '' };
    const read = (failure: XmlElement) =>
      nextest.improve(draftOf(failure, output, context), { ...test, type: failure.attributes.type ?? '', output });
    const drafts = new Map(failures.map(read).map((draft) => [keyOf(draft), draft]));
    for (const draft of drafts.values()) context.report(keptApart(draft, element, repeats, context));
    if (name === 'testcase' && !isLinters(element)) {
      context.countTests({ [failures.length > 0 ? 'failed' : resultOf(element, children)]: 1 });
    }
    reported += failures.length;
    children = [];
    declared = Math.max(declared, (numberOf(attributes.failures) ?? 0) + (numberOf(attributes.errors) ?? 0));
  });
  if (reported > 0 || declared === 0) return;
  const message = `${origin.source} counts ${plural(declared, 'failed test')}, but names none`;
  context.report({ tool: context.tool, level: 'error', message, blocking: true });
}

/** A test that one entry fails and another passes is not flaky: the two may be different tests. */
function resultOf({ attributes }: XmlElement, children: readonly XmlElement[]): keyof TestCounts {
  const has = (...names: string[]) => children.some(({ name }) => names.includes(name));
  if (has('skipped') || /^(?:notrun|disabled|skipped)$/.test(attributes.status ?? '')) return 'skipped';
  return has('flakyFailure', 'flakyError') ? 'flaky' : 'passed';
}

/** ESLint and those that copied its report list each problem as a test. */
function isLinters({ parent }: XmlElement): boolean {
  return (
    /^org\.\w+$/.test(parent?.attributes.package ?? '') &&
    /[./\\]/.test(parent?.attributes.name ?? '') &&
    parent?.attributes.timestamp === undefined
  );
}

function keyOf({ path, line, column, message }: Draft): string {
  return [path, line, column, message].join('\0');
}

/** Adds the suite's name when another test failed in the same words. A second copy of one report is still a repeat. */
function keptApart(draft: Draft, test: XmlElement, repeats: Map<string, number>, { repository }: ReadContext): Draft {
  const names = [];
  for (let suite = test.parent; suite?.name === 'testsuite'; suite = suite.parent) {
    names.unshift(suite.attributes.name ?? 'a suite');
  }
  const key = keyOf(draft);
  const count = (repeats.get(key + names.join()) ?? 0) + 1;
  repeats.set(key + names.join(), count);
  const suite = names.join(' > ') + (count > 1 ? ` (${count})` : '');

  const known = knownFailures.get(repository) ?? new Map<string, string>();
  knownFailures.set(repository, known);
  const first = known.get(key) ?? suite;
  known.set(key, first);
  return suite === first ? draft : { ...draft, message: `${draft.message}\nIn ${suite}` };
}

function draftOf(failure: XmlElement, output: string, context: ReadContext): Draft {
  const trace = plainText(failure.text);
  const summary = summaryOf(failure, trace);
  const title = `${testName(failure.parent)} failed`;
  const place = placeOf(failure, trace || (summary ?? ''), output, context);
  return {
    tool: context.tool,
    level: 'error',
    message: truncate(summary ? `${title}: ${summary}` : title, MAX_MESSAGE_LENGTH),
    detail: trace === summary ? undefined : trace,
    ...place,
    blocking: true,
    bases: [context.repository.root],
  };
}

function summaryOf({ attributes }: XmlElement, trace: string): string | undefined {
  const stated = plainText(attributes.message ?? '');
  // go-junit-report says only "Failed", and nextest only where the test panicked.
  if (/^thread '.*:\d+$/.test(stated)) return trace.split('\n', 2)[1] ?? stated;
  return (stated === 'Failed' ? '' : stated) || firstLine(trace) || attributes.type;
}

function testName(test: XmlElement | undefined): string {
  const [name = '', classname = ''] = [test?.attributes.name?.trim(), test?.attributes.classname?.trim()];
  // Node's runner gives every test the class `test`, and linters give a path.
  const addsNothing = classname === 'test' || /^(?:[A-Z]:)?[/\\]/.test(classname) || name.includes(classname);
  if (addsNothing) return name || 'A test';
  return name ? `${classname} > ${name}` : classname;
}

/** The attributes tell where a test begins. A frame in the same file is better: it tells where the test failed. */
function placeOf(failure: XmlElement, trace: string, output: string, context: ReadContext): Partial<Draft> {
  const test = failure.parent;
  const owner = [failure, test, test?.parent].find((element) => element?.attributes.file);
  const printed = owner?.attributes.file;
  const path = printed && fileOfReport(printed, context);
  const stated = numberOf(owner?.attributes.line);
  // pytest counts its `line` from 0.
  const line = stated !== undefined && test?.parent?.attributes.name === 'pytest' ? stated + 1 : stated;
  if (path && line && owner === failure) return { path, line };

  const panic = /panicked at .*/.exec(output)?.[0] ?? '';
  const { name = '', classname: suite = '' } = test?.attributes ?? {};
  const { type = '', message = '' } = failure.attributes;
  const isAssertion = /assert|expect|comparison/i.test(type + firstLine(message).replace(/:.*/, ''));
  const frame = placeOfFailure(`${trace}\n${plainText(panic)}`, { name, suite, path, isAssertion }, context);
  if (frame && (frame.path === path || !(path && line))) return frame;
  if (printed) return { path: path || printed, line };
  return test ? placeByName(test, context) : {};
}

/** Linters and Vitest name the suite after the file, pytest names the class after the module, and the JVM a class. */
function placeByName({ attributes, parent }: XmlElement, context: ReadContext): Place {
  const { classname = '' } = attributes;
  const module = classname.replace(/\.Test\w*$/, '').replaceAll('.', '/');
  const files = [parent?.attributes.name ?? '', classname, `${module}.py`].filter(Boolean);
  const [path] = files.flatMap((name) => fileOfReport(name, context) ?? []);
  if (path !== undefined) return { path, line: numberOf(attributes.line), column: numberOf(attributes.column) };
  const [source, other] = jvmSources(classname, undefined, context);
  if (other === undefined) return { path: source };
  context.note(
    `The class ${classname} could be in ${source ?? ''} or ${other}, so its failures have no place. ` +
      'Read the report where the build wrote it, or set working-directory or source-root.',
  );
  return {};
}
