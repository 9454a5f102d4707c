import { firstLine, plural, truncate } from '../../common/text.js';
import type { Draft, Place } from '../../model/finding.js';
import type { ReadContext } from '../reader.js';
import type { Origin } from './formats.js';
import { reportBases } from './sources.js';
import { framesInRepository } from './stack-frames.js';
import { numberOf, plainText, walkXml, type XmlElement } from './xml.js';

const MAX_MESSAGE_LENGTH = 4000;

/** Reports each failure and error. Skipped tests, and flaky ones that passed in the end, are no findings. */
export function readJunit(text: string, origin: Origin, context: ReadContext): void {
  let failures: XmlElement[] = [];
  let output = '';
  let reported = 0;
  let declared = 0;
  walkXml(text, origin, (element) => {
    const { name, attributes } = element;
    if (name === 'failure' || name === 'error') failures.push(element);
    else if (name === 'system-out' || name === 'system-err') output += `${element.text}\n`;
    else if (name === 'testcase' || name === 'testsuite' || name === 'testsuites') {
      for (const failure of failures) context.report(draftOf(failure, output, context));
      reported += failures.length;
      [failures, output] = [[], ''];
      declared = Math.max(declared, (numberOf(attributes.failures) ?? 0) + (numberOf(attributes.errors) ?? 0));
    }
  });
  if (reported > 0 || declared === 0) return;
  const message = `${origin.source} counts ${plural(declared, 'failed test')}, but names none`;
  context.report({ tool: context.tool, level: 'error', message, blocking: true });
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
function placeOf(failure: XmlElement, trace: string, output: string, context: ReadContext): Place {
  const test = failure.parent;
  const owner = [failure, test, test?.parent].find((element) => element?.attributes.file);
  const printed = owner?.attributes.file;
  const path = printed && context.repository.fileAt(printed, reportBases(context));
  const stated = numberOf(owner?.attributes.line);
  // pytest counts its `line` from 0.
  const line = stated !== undefined && test?.parent?.attributes.name === 'pytest' ? stated + 1 : stated;
  if (path && line && owner === failure) return { path, line };

  const panic = /panicked at .*/.exec(output)?.[0] ?? '';
  const frames = framesInRepository(`${trace}\n${plainText(panic)}`, test?.attributes.classname ?? '', context);
  const frame = frames.find((place) => place.path === path) ?? (path && line ? undefined : frames[0]);
  if (frame) return frame;
  if (printed) return { path: path || printed, line };
  return test ? placeByName(test, context) : {};
}

/** Linters and Vitest name the suite after the file, and pytest names the class after the module. */
function placeByName({ attributes, parent }: XmlElement, context: ReadContext): Place {
  const module = (attributes.classname ?? '').replace(/\.Test\w*$/, '').replaceAll('.', '/');
  const path = [parent?.attributes.name ?? '', `${module}.py`]
    .map((name) => context.repository.fileAt(name, reportBases(context)))
    .find((found) => found !== undefined);
  return { path, line: numberOf(attributes.line), column: numberOf(attributes.column) };
}
