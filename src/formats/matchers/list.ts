import { catalogue } from './catalogue.js';

/** The catalogue as a table for the terminal. */
export function listMatchers(): string {
  const files = catalogue();
  const width = Math.max(...files.map(({ name }) => name.length)) + 2;
  const rows = files.flatMap(({ name, lintpin: { title = '', aliases = [], commands = [] } = {} }) => [
    name.padEnd(width) + title,
    ...(aliases.length > 0 ? [`${' '.repeat(width)}also called: ${aliases.join(', ')}`] : []),
    ...(commands.length > 0 ? [`${' '.repeat(width)}chosen for: ${commands.join(', ')}`] : []),
  ]);
  return `${rows.join('\n')}\n`;
}
