import { firstLine } from '../../common/text.js';
import type { ReadContext } from '../reader.js';
import { reportedLevel } from './drafts.js';
import type { Origin } from './formats.js';
import { reportBases } from './sources.js';
import { numberOf, plainText, walkXml } from './xml.js';

export function readCheckstyle(text: string, origin: Origin, context: ReadContext): void {
  const bases = reportBases(context);
  const { tool } = context;
  walkXml(text, origin, (element, fail) => {
    const path = element.parent?.attributes.name;
    if (element.name === 'exception') {
      const detail = plainText(element.text);
      const message = firstLine(detail) || 'The file could not be checked';
      context.report({ tool, level: 'error', message, detail, path, blocking: true, bases });
      if (path === undefined) context.toolStopped();
    }
    const { severity = 'error', message, source, line, column, link } = element.attributes;
    if (element.name !== 'error' || severity === 'ignore') return;
    context.report({
      tool,
      level: reportedLevel(severity, context),
      rule: source && ruleOf(source),
      message: plainText(message ?? element.text) || source || fail('an <error> has no message'),
      path,
      line: numberOf(line),
      column: numberOf(column),
      url: link,
      blocking: false,
      bases,
    });
  });
}

/** The name that a user configures the rule by, in place of Checkstyle's class name or a writer's imitation of one. */
function ruleOf(source: string): string {
  if (source.startsWith('com.puppycrawl.')) return source.slice(source.lastIndexOf('.') + 1).replace(/Check$/, '');
  return source.replace(/^(?:eslint\.rules|stylelint\.rules|ShellCheck)\./, '');
}
