import { loadMatchers } from '../../../src/formats/matchers/index.js';
import { tempFolder } from '../../support/folders.js';
import { feed, readContext } from '../../support/reading.js';
import { parseRunnerMatchers, runnerIssues } from '../../support/runner-matchers.js';

export const SOURCES = { 'a.txt': 'é😀abcdef\n', 'b.txt': '', 'sub/c.txt': '', 'sub/a.txt': '' };

/** A pattern for `file:line: message`. */
export const PLAIN = { regexp: '^([^:]+):(\\d+): (.*)$', file: 1, line: 2, message: 3 };

/** A runner's file of one matcher. */
export const fileOf = (pattern, rest = {}) => ({
  problemMatcher: [{ owner: 'own', pattern: [pattern].flat(), ...rest }],
});

/** Loads `content` as the user's file my.json, in a new folder that holds `files`. */
export async function load(content, { files = SOURCES, ...request } = {}) {
  const isRaw = typeof content === 'string' || Buffer.isBuffer(content);
  const root = tempFolder({ ...files, 'my.json': isRaw ? content : JSON.stringify(content ?? {}) });
  const set = await loadMatchers({ names: content === undefined ? [] : ['my.json'], workspace: root, ...request });
  return { set, root };
}

export async function readWith({ set, root }, text) {
  const context = readContext(root);
  await feed(set.reader(context), text);
  return context.findings;
}

export const findings = async (content, text, options) => readWith(await load(content, options), text);

/** What the runner makes of the registered copy, in the step that adds it. */
export function onRunner({ set, root }, text, directory = root) {
  const { repository } = readContext(root);
  const issues = runnerIssues(parseRunnerMatchers(set.runnerCopy(directory).json).reverse(), text.split('\n'));
  return issues.map((issue) => ({ ...issue, path: issue.file && repository.resolve(issue.file, [root]) }));
}
