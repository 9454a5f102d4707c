import { execFileSync } from 'node:child_process';
import { runAction } from './action.js';
import { tempFolder } from './folders.js';
import { describeWith } from './tools.js';

export const describeWithCargo = describeWith('cargo clippy --version');

/** One clippy warning, `needless_return`, on line 2. */
export const LINTED = 'pub fn one() -> i32 {\n    return 1;\n}\n';
export const CLEAN = '// Nothing is wrong here.\n// Nor here.\n// Nor here.\n';

export function manifest(name, rest = '') {
  return `[package]\nname = "${name}"\nversion = "0.1.0"\nedition = "2021"\n${rest}`;
}

/** The files of a library crate in `folder`, which ends in a slash or is empty. */
export function crate(folder, name, source, rest = '') {
  return { [`${folder}Cargo.toml`]: manifest(name, rest), [`${folder}src/lib.rs`]: source };
}

export function gitInit(folder, remote) {
  execFileSync('git', ['init', '--quiet'], { cwd: folder });
  if (remote) execFileSync('git', ['remote', 'add', 'origin', remote], { cwd: folder });
  return folder;
}

export function checkout(files) {
  return gitInit(tempFolder(files));
}

/** Runs the action, and adds its JSON report and that report's findings to the result. */
export async function lint(workspace, inputs = {}, options = {}) {
  const result = await runAction({ workspace, inputs: { 'json-file': 'report.json', ...inputs }, ...options });
  const report = result.readJson('report.json');
  return { ...result, report, findings: report.findings };
}

/** A workspace whose `node tool.js` prints `text` and exits with `code`. */
export function withTool(text, code = 0, files = {}) {
  const tool = `process.stdout.write(${JSON.stringify(text)}); process.exitCode = ${code};`;
  return checkout({ 'tool.js': tool, 'a.txt': CLEAN, 'b.txt': CLEAN, ...files });
}
