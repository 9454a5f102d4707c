import { styleText } from 'node:util';
import { printable } from '../printing.js';

export type Style = 'red' | 'green' | 'yellow' | 'cyan' | 'bold' | 'dim';

const COLOUR_CODE = /(\x1b\[[\d;:]*m)/;

export function paint(style: Style, text: string): string {
  return styleText(style, text, { validateStream: false });
}

export function oneLine(text: string): string {
  return printable(text).replace(/[\t\n]/g, ' ');
}

/** A line of a tool's text with its colours, which end with the line, and no other escape. */
export function coloursOnly(line: string): string {
  const parts = line.split(COLOUR_CODE).map((part, index) => (index % 2 === 1 ? part : printable(part)));
  return parts.length > 1 ? `${parts.join('')}\x1b[0m` : parts.join('');
}
