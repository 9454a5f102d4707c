import { stripEscapes } from '../common/text.js';
import type { WebSource } from '../model/outcome.js';

// The runner masks a secret in the summary only where its exact text stands. So text is never escaped here: it is
// written as it is, inside a code span when Markdown or GitHub would act on it.

/** Mentions, issue references, emoji, math and bare links, which GitHub finds in the rendered page. */
const GITHUB_SYNTAX = /[@$]|#\d|gh-\d|:[\w+-]+:|:\/\/|www\./i;
const INLINE_SYNTAX = /[`*~]|(?<![a-z\d])_|_(?![a-z\d])|\\(?![a-z\d])|<(?![ =])|&#?\w+;|\][([:]|\[\^|(?:^| )#+(?: |$)/i;
const BLOCK_SYNTAX = /^(?:>|-[- ]*$|(?:[-+]|\d+[.)])(?: |$)|\[[ x]\])/i;
/** Code that a tool has quoted in backticks. */
const QUOTED_CODE = /(?<![`\\])`[^` ](?:[^`]*[^` ])?`(?!`)/g;
const WORD = new RegExp(`(?:${QUOTED_CODE.source}|[^ ])+`, 'g');
/** GitHub shows these as a page, which has no line anchors, unless asked for the source. */
const RENDERED_FILE = /\.(?:md|markdown|mdown|mkdn?|mdx|rst|adoc|asciidoc|org|rdoc|textile|pod|csv|tsv|ipynb|svg)$/i;

function oneLine(text: string): string {
  return stripEscapes(text)
    .replace(/[\x00-\x1f\x7f\u2028\u2029]+/g, ' ')
    .trim();
}

function backticksAround(text: string, atLeast: number): string {
  let length = atLeast;
  for (const run of text.match(atLeast > 1 ? /```+/g : /`+/g) ?? []) length = Math.max(length, run.length + 1);
  return '`'.repeat(length);
}

function hasSyntax(text: string): boolean {
  const prose = text.replace(QUOTED_CODE, "'");
  return GITHUB_SYNTAX.test(prose) || INLINE_SYNTAX.test(prose) || BLOCK_SYNTAX.test(prose);
}

/** Any text as one line of Markdown, for a paragraph, a heading, a list item or a cell. Its backticks show as code. */
export function inlineText(text: string): string {
  const line = oneLine(text);
  if (!hasSyntax(line)) return line;
  // One span also keeps a secret with spaces whole, but it would show the tool's own backticks.
  if (line.search(QUOTED_CODE) < 0) return codeSpan(line);
  return line.replace(WORD, (word) => (hasSyntax(word) || word === '[' ? codeSpan(word) : word));
}

/** Any text as one line of Markdown code. */
export function codeSpan(text: string): string {
  const line = oneLine(text);
  const ticks = backticksAround(line, 1);
  const padding = ticks.length > 1 ? ' ' : '';
  return line && `${ticks}${padding}${line}${padding}${ticks}`;
}

/** A fenced block that holds `text` unchanged, with no final line break. Empty text gives a block of no lines. */
export function fence(text: string, info = 'text'): string {
  const ticks = backticksAround(text, 3);
  return `${ticks}${info}\n${text === '' ? '' : `${text}\n`}${ticks}`;
}

/** `label` is Markdown. Without a web address, it stands alone. */
export function link(label: string, url: string | undefined): string {
  const target = webUrl(url);
  return target === undefined ? label : `[${label}](${target.replace(/&(?=#?\w+;)/g, '&amp;')})`;
}

/** One row of a table, from cells that are Markdown. */
export function tableRow(cells: readonly string[]): string {
  // Renderers disagree on a backslash before an escaped pipe, so a zero-width space goes between them.
  const escaped = cells.map((cell) => cell.replaceAll('\\|', '\\\u200b|').replaceAll('|', '\\|'));
  return `| ${escaped.join(' | ')} |\n`;
}

function percentEncode(text: string): string {
  return Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&');
}

/** An http or https address with whatever a URI or a link may not hold percent-encoded. Undefined for anything else. */
export function webUrl(url: string | undefined): string | undefined {
  if (url === undefined || !/^https?:\/\/[^/?#]/i.test(url)) return undefined;
  const encoded = url.replace(/[^\w.~:/?#@!$&*+,;=%-]+|%(?![\da-f]{2})/gi, percentEncode);
  const fragment = encoded.indexOf('#') + 1;
  return encoded.slice(0, fragment) + encoded.slice(fragment).replaceAll('#', '%23');
}

/** A repository path as a relative URI. */
export function encodePath(path: string): string {
  return path.replace(/[^\w.~/-]+/g, percentEncode);
}

/** The address of a file on GitHub, if it has one. With `hasLines`, that of a page that `lineAnchor` works on. */
export function fileUrl(web: WebSource, path: string, hasLines: boolean): string | undefined {
  const submodule = web.submoduleOf?.(path);
  if (submodule) return submodule.web && fileUrl(submodule.web, path.slice(submodule.folder.length + 1), hasLines);
  const query = hasLines && RENDERED_FILE.test(path) ? '?plain=1' : '';
  return `${web.repositoryUrl}/blob/${web.commit}/${encodePath(path)}${query}`;
}

export function lineAnchor(line: number, endLine = line): string {
  return endLine > line ? `#L${line}-L${endLine}` : `#L${line}`;
}
