import { detach } from '../../common/text.js';
import type { Draft } from '../../model/finding.js';
import type { Fields } from './format.js';
import type { Located } from './locate.js';
import type { Matcher } from './matcher.js';

/** Of a block, and of what is kept of the lines that follow a match. */
export const MAX_LINES = 500;
const ZERO = 0x30;

/** A complete match, which the lines after it may still extend. */
export class Match {
  private addedLines = 0;

  constructor(
    readonly matcher: Matcher,
    readonly fields: Fields,
    readonly file: Located,
    private readonly lines: string[],
    /** The lines say more than the message does. */
    private hasDetail = false,
  ) {}

  get isExtensible(): boolean {
    const { options, overrides } = this.matcher;
    return (options.continuation ?? options.detail ?? overrides.continuation) !== undefined;
  }

  /** Takes a line that belongs to this match, and says as what. */
  extend(line: string): 'message' | 'detail' | undefined {
    const { matcher, fields } = this;
    const continued = matcher.overrides.continuation?.exec(line) ?? matcher.exec(matcher.options.continuation, line);
    if (!continued && !matcher.exec(matcher.options.detail, line)) return undefined;
    const groups: Fields = continued?.groups ?? {};
    fields.code ||= groups.code;
    if (++this.addedLines <= MAX_LINES) {
      this.lines.push(line);
      const text = continued && ('message' in groups ? groups.message : line)?.trimEnd();
      if (text) fields.message = `${fields.message?.trimEnd() ?? ''}\n${text}`;
      if (!continued && line.trim()) this.hasDetail = true;
    } else if (this.addedLines === MAX_LINES + 1) {
      this.lines.push('…');
      if (continued) fields.message = `${fields.message ?? ''}\n…`;
    }
    return continued ? 'message' : 'detail';
  }

  toDraft(defaultTool: string): Draft {
    const { matcher, fields, file } = this;
    const { options } = matcher;
    const message = options.message ?? fields.message ?? '';
    const level = matcher.levelOf(fields);
    const code = fields.code?.trim();
    const rule = code ? matcher.ruleOf(code) : undefined;
    const shift = options.firstColumn === 0 ? 1 : 0;
    return {
      tool: options.tool || defaultTool,
      level,
      rule: rule?.name,
      message: detach(matcher.dialect.exact ? message : message.trim()),
      detail: this.hasDetail ? detach(this.lines.join('\n').trimEnd()) : undefined,
      // The finding keeps only a path that was not found, in its message.
      path: file.found || file.path === undefined ? file.path : detach(file.path),
      line: this.position(fields.line, 0),
      column: this.position(fields.column, shift),
      endLine: this.position(fields.endLine, 0),
      endColumn: this.position(fields.endColumn, shift + (options.inclusiveEnd ? 1 : 0)),
      url: rule?.url,
      blocking: level === 'error' && matcher.blocks(rule?.name),
      bases: file.bases,
      columnUnit: options.columns,
      fails: options.fails,
    };
  }

  private position(text: string | undefined, shift: number): number | undefined {
    if (text === undefined) return undefined;
    const number = digitsValue(this.matcher.dialect.exact ? text : text.trim());
    return number === undefined ? undefined : number + shift;
  }
}

/** Undefined unless the text is all digits. A regex and `Number` take several times as long. */
function digitsValue(text: string): number | undefined {
  let value: number | undefined;
  for (let at = 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    if (digit < 0 || digit > 9) return undefined;
    value = (value ?? 0) * 10 + digit;
  }
  return value;
}
