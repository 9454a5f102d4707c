import { basename } from 'node:path';
import { writtenSubcommand } from '../run/cargo-command.js';

const CARGO_TOOLS = new Map([
  ['clippy', 'clippy'],
  ['fmt', 'rustfmt'],
  ['doc', 'rustdoc'],
]);
/** Their own name says nothing of what they run. */
const LAUNCHERS = /^(?:npm|pnpm|yarn|bun|npx|make|just|task|node|python3?|bash|sh|uv|poetry|go)$/;

// These name SARIF runs and check runs, so none may depend on what was found.

export function cargoTool(words: readonly string[]): string {
  const subcommand = writtenSubcommand(words) ?? '';
  return CARGO_TOOLS.get(subcommand) ?? `cargo ${subcommand}`.trimEnd();
}

export function programName([program = '', ...args]: readonly string[]): string {
  const name = basename(program);
  const end = args.findIndex((word) => !/^\w[\w:./-]*$/.test(word));
  return LAUNCHERS.test(name) ? [name, ...args.slice(0, end < 0 ? 2 : Math.min(end, 2))].join(' ') : name;
}

/** `clippy` for clippy.json, and `reports` for a glob under reports/. */
export function inputName([first = '']: readonly string[]): string {
  const parts = first.split(/[\\/]/).filter((part) => /^\w[^*?[{]*$/.test(part));
  return parts.at(-1)?.replace(/\.\w+$/, '') ?? 'lintpin';
}
