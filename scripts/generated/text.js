// What the generators share.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export const PROJECT = join(import.meta.dirname, '..', '..');

export const readJson = (...parts) => JSON.parse(readFileSync(join(PROJECT, ...parts), 'utf8'));

export const code = (text) => `\`${text}\``;

/** Replaces the rows of the Markdown table whose first column has this heading. */
export function withTable(page, heading, rows) {
  const table = new RegExp(`^(\\| ${heading} .*\\n.*\\n)(?:\\|.*\\n)*`, 'm');
  if (!table.test(page)) throw new Error(`The page has no table that starts with the column "${heading}".`);
  return page.replace(table, (_, head) => head + rows.map((cells) => `| ${cells.join(' | ')} |\n`).join(''));
}
