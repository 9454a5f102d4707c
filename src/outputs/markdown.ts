import { stripEscapes } from '../common/text.js';
import type { WebSource } from '../model/outcome.js';

/**
 * Mentions, issue references, emoji, math and bare links. GitHub finds these in the rendered page, where a backslash
 * no longer helps, and leaves them alone only inside code.
 */
const ACTIVE_WORD = /[@$]|#\d|gh-\d|:[\w+-]+:|:\/\/|www\./i;
const INLINE_MARKUP = /[\\`*[\]<>&~#]|(?<![a-z\d])_|_(?![a-z\d])|!$/gi;
const BLOCK_MARKER = /^(?:[-+=:]|\d+[.)](?= |$))/;
/** GitHub shows these as a page, which has no line anchors, unless asked for the source. */
const RENDERED_FILE = /\.(?:md|markdown|mdown|mkdn?|mdx|rst|adoc|asciidoc|org|rdoc|textile|pod|csv|tsv|ipynb|svg)$/i;

/** Nothing in it needs encoding, as is true of nearly every permalink. */
const PLAIN_URL = /^https?:\/\/\w[\w./-]*(?:#[\w-]*)?$/;

function oneLine(text: string): string {
  if (!/[^ -~]/.test(text)) return text.trim();
  return stripEscapes(text)
    .replace(/[\x00-\x1f\x7f\u2028\u2029]+/g, ' ')
    .trim();
}

function byWord(text: string, plain: (text: string) => string, code: (word: string) => string): string {
  if (!ACTIVE_WORD.test(text)) return plain(text);
  return text.replace(/[^ ]+/g, (word) => (ACTIVE_WORD.test(word) ? code(word) : plain(word)));
}

function backticksAround(text: string, atLeast: number): string {
  let length = atLeast;
  for (const run of text.match(atLeast > 1 ? /```+/g : /`+/g) ?? []) length = Math.max(length, run.length + 1);
  return '`'.repeat(length);
}

function escapeMarkdown(text: string): string {
  return text.replace(INLINE_MARKUP, '\\$&').replaceAll('|', '&#124;');
}

function escapeHtml(text: string): string {
  if (!/[&<>]/.test(text)) return text;
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

/** Any text as one line of Markdown that reads the same: in a paragraph, a heading, a list item or a table cell. */
export function inlineText(text: string): string {
  return byWord(oneLine(text), escapeMarkdown, codeSpan).replace(
    BLOCK_MARKER,
    (marker) => `${marker.slice(0, -1)}\\${marker.slice(-1)}`,
  );
}

/** Any text as one line of Markdown code. */
export function codeSpan(text: string): string {
  // Renderers disagree on `\|` in a table cell, so the two characters never share a span.
  const pieces = oneLine(text).split(/(?<=\\)(?=\|)/);
  const spans = pieces.filter(Boolean).map((piece) => {
    const ticks = backticksAround(piece, 1);
    const padding = ticks.length > 1 ? ' ' : '';
    return `${ticks}${padding}${piece}${padding}${ticks}`;
  });
  return spans.join('<span></span>');
}

/** A fenced block that holds `text` unchanged, with no final line break. Empty text gives a block of no lines. */
export function fence(text: string, info = 'text'): string {
  const ticks = backticksAround(text, 3);
  return `${ticks}${info}\n${text === '' ? '' : `${text}\n`}${ticks}`;
}

/** `label` is Markdown. Without a web address, it stands alone. */
export function link(label: string, url: string | undefined): string {
  const target = webUrl(url);
  return target === undefined ? label : `[${label}](${escapeHtml(target)})`;
}

/** One row of a table, from cells that are Markdown. */
export function tableRow(cells: readonly string[]): string {
  return `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |\n`;
}

/** `inlineText` for the inside of an HTML block such as `<summary>`, where Markdown is not read. */
export function htmlText(text: string): string {
  return byWord(oneLine(text), escapeHtml, htmlCode);
}

export function htmlCode(text: string): string {
  return `<code>${escapeHtml(oneLine(text))}</code>`;
}

/** A web address as the value of an `href`. Undefined for anything else. */
export function htmlHref(url: string | undefined): string | undefined {
  const target = webUrl(url);
  return target === undefined ? undefined : escapeHtml(target);
}

function percentEncode(text: string): string {
  return Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&');
}

/** An http or https address with whatever a URI or a link may not hold percent-encoded. Undefined for anything else. */
export function webUrl(url: string | undefined): string | undefined {
  if (url !== undefined && PLAIN_URL.test(url)) return url;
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
