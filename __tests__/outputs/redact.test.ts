import { expect, test } from '@jest/globals';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runAction } from '../support/action.js';
import { checkout, lint, withTool } from '../support/crates.js';
import { FakeGitHub, TOKEN } from '../support/fake-github.js';
import { writeFiles } from '../support/folders.js';
import { PullRequest } from '../support/git.js';

const pattern = String.raw`^(?<file>\S+):(?<line>\d+): (?<message>.*)$`;
const FILES = { 'json-file': 'out.json', 'sarif-file': 'out.sarif', 'locations-file': 'out.txt' };
const pull = new PullRequest({
  start: { 'a.txt': '\n' },
  change: { 'a.txt': 'one\nold fig-90b1d7\n' },
  meanwhile: { 'other.txt': 'other\n' },
});

/** Runs a step with every output on, and gives the text of all that left it by the API or in a file. */
async function published(files, inputs, variables) {
  const github = await FakeGitHub.start(pull);
  const workspace = writeFiles(pull.checkOut(), files);
  const api = { 'check-run': true, review: true, 'upload-sarif': true, 'github-token': TOKEN };
  const env = { ...pull.env(), ...github.env, ...variables };
  const step = await runAction({ workspace, env, inputs: { ...FILES, ...api, ...inputs } });
  const written = Object.values(FILES).map((name) => readFileSync(join(workspace, name), 'utf8'));
  const sent = [...github.requests.map(({ text }) => text), JSON.stringify(github.uploads)];
  return { step, github, text: [...written, ...sent, step.summary].join('\n') };
}

const SECRETS = ['plum-7f3a9c', 'pear-51c2e8d0', 'fig-90b1d7', 'hunter2', 'lime'];
const SCRIPT = `
echo "a.txt:1: before its mask plum-7f3a9c"
echo "::add-mask::plum-7f3a9c"
printf 'a.txt:2: plum-\\033[1m7f3a9c, %s, %s\\n' "$2" "$API_KEY"
echo "a.txt:2: https://me:hunter2@example.com {li$(echo me)\\"} is true"
`;

test.each([
  ['its findings', { pattern }, 0],
  ['the end of its output', { matcher: 'tsc' }, 1],
])('no secret of a script leaves in %s', async (_, inputs, code) => {
  const script = `echo "::add-mask::lime"${SCRIPT}exit ${code}`;
  const command = 'bash deploy.sh --token pear-51c2e8d0';
  const variables = { API_KEY: 'fig-90b1d7', USE_TOKEN: 'true' };
  const { github, text } = await published({ 'deploy.sh': script }, { command, ...inputs }, variables);
  expect(SECRETS.filter((secret) => text.includes(secret))).toEqual([]);
  expect(github.checkRuns[0].output.summary).toContain('bash deploy.sh --token ***');
  expect(github.checkRuns[0].output.summary).toContain('***, ***, ***');
  expect(text).toContain('} is true');
  expect(github.uploads).toHaveLength(1 - code);
});

test('a fix is not suggested when its line holds a secret, before or after', async () => {
  const diagnostic = (line, text) => {
    const range = { start: { line, column: 1 }, end: { line, column: 4 } };
    return { message: 'Fix it', location: { path: 'a.txt', range }, suggestions: [{ range, text }] };
  };
  const run = (...diagnostics) =>
    published({ 'r.json': JSON.stringify({ diagnostics }) }, { 'input-file': 'r.json' }, { API_KEY: 'fig-90b1d7' });
  const { github, text } = await run(diagnostic(1, 'fig-90b1d7'), diagnostic(2, 'new'));
  expect(text).not.toContain('fig-90b1d7');
  expect(github.comments).toEqual([]);
  expect((await run(diagnostic(1, 'two'))).github.comments).toHaveLength(1);
});

test('redaction changes no fingerprint', async () => {
  const inputs = { command: 'node tool.js', pattern };
  const workspace = withTool('a.txt:1: found fig-90b1d7\n');
  const [plain] = (await lint(workspace, inputs)).findings;
  const [redacted] = (await lint(workspace, inputs, { env: { API_KEY: 'fig-90b1d7' } })).findings;
  expect(redacted).toEqual({ ...plain, message: 'found ***' });
});

// The runner knows the job's other secrets, and lintpin does not.
test.each([
  ['a URL', 'https://hooks.example.com:8443/k/Quince55?a=1&b=2'],
  ['markup', 'Quince*55_<b>[x]\\|`y`&amp;'],
  ['spaces', '{"user": "a@b.example", "pass": "Quince55"}'],
  ['400 characters', 'Quince55'.repeat(50)],
  ['20,000 characters', 'Quince55'.repeat(2500)],
])('a secret with %s stays whole or is left out, so that the runner can mask it', async (_, secret) => {
  const padded = [0, 290, 490, 4080, 16_370].map((length) => `${'w '.repeat(length / 2)}${secret}`);
  const lines = secret.includes(' ') ? [secret] : padded;
  const workspace = checkout({ 'a.txt': 'a\n', log: lines.map((line) => `a.txt:1: ${line}\n`).join('') });
  for (const inputs of [{ pattern }, { matcher: 'tsc' }]) {
    const step = await runAction({ workspace, inputs: { command: 'cat log; exit 1', ...inputs } });
    expect(step.stdout).toContain(secret);
    const shown = [step.stdout, step.summary].map((text) => text.replaceAll(secret, '***'));
    expect(shown.join('\n').match(/.{0,20}(?:Qui|nce55|hooks\.|"user).{0,20}/g)).toBeNull();
  }
});
