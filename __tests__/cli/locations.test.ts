import { expect, test } from '@jest/globals';
import { execFileSync, spawn } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { runCli } from '../support/action.js';
import { writeFiles } from '../support/folders.js';
import { newRepository } from '../support/git.js';
import { describeWith } from '../support/tools.js';
import { afterThisTest, textOf, until } from './support.js';

const PATH = 'src/a b.js';
const SOURCE = 'let a = 1;\nlet b = a == 2;\nf("😀", a == 3);\n';
const at = (line, column, endLine, endColumn) => ({ path: PATH, line, column, endLine, endColumn });
const edit = (text, ...range) => ({ ...at(...range), text });
const fixOf = (...edits) => [{ description: 'Mend it', safe: true, edits }];
const finding = (fields) => ({ tool: 'eslint', level: 'error', message: 'Odd', blocking: false, ...fields });

const FINDINGS = [
  finding({ ...at(2, 11, 2, 13), rule: 'eqeqeq', message: 'Use ===', fixes: fixOf(edit('===', 2, 11, 2, 13)) }),
  finding({ level: 'warning', path: PATH, line: 1, message: 'First |:| line\nerror on the second' }),
  finding({ level: 'notice', path: PATH, message: 'The whole file' }),
  finding({ message: 'No file' }),
];

async function writeLocations(format, findings, file = '.bacon-locations', cwd = newRepository({ [PATH]: SOURCE })) {
  writeFiles(cwd, { 'saved.json': JSON.stringify({ version: 1, passed: true, setAside: 0, checks: [], findings }) });
  const args = ['--input-file', 'saved.json', '--locations-file', file, '--locations-format', format];
  const { status, stderr } = await runCli([...args, '--fail-on', 'never'], { cwd });
  expect({ status, stderr }).toMatchObject({ status: 0 });
  return { cwd, text: textOf(cwd, file) };
}

async function readBack(cwd) {
  await runCli(['--input-file', '.bacon-locations', '--json-file', 'back.json'], { cwd });
  return JSON.parse(textOf(cwd, 'back.json')).findings;
}

test('the plain form has a line for each finding with a file, and lintpin reads it back', async () => {
  const { cwd, text } = await writeLocations('plain', FINDINGS);
  expect(text).toBe(
    `error ${PATH}:2:11 Use === [eqeqeq]\nwarning ${PATH}:1:1 First | :| line\nnotice ${PATH}:1:1 The whole file\n`,
  );
  expect(await readBack(cwd)).toMatchObject([
    { level: 'error', path: PATH, line: 2, column: 11, message: 'Use === [eqeqeq]' },
    { level: 'warning', path: PATH, line: 1 },
    { level: 'notice', path: PATH, message: 'The whole file' },
  ]);
  expect((await writeLocations('plain', [], '.bacon-locations', cwd)).text).toBe('');
});

test('a file in a subfolder has absolute paths', async () => {
  const { cwd, text } = await writeLocations('plain', FINDINGS.slice(0, 1), 'new/locations');
  expect(text).toBe(`error ${join(cwd, PATH)}:2:11 Use === [eqeqeq]\n`);
});

test('lintpin reads the bacon-ls form back, with its fixes', async () => {
  const edits = [edit('const a = 1;\n', 1, 1, 2, 1)];
  const { cwd } = await writeLocations('bacon-ls', [
    ...FINDINGS,
    finding({ ...at(1, 5, 1, 6), fixes: fixOf(...edits) }),
  ]);
  expect(await readBack(cwd)).toMatchObject([
    {
      level: 'error',
      ...at(2, 11, 2, 13),
      message: 'Use === [eqeqeq]',
      fixes: [{ edits: FINDINGS[0].fixes[0].edits }],
    },
    { level: 'error', ...at(1, 5, 1, 6), fixes: [{ description: 'Mend it', edits }] },
    { level: 'warning', ...at(1, 1, 1, 11), message: 'First | :| line\n  error on the second' },
    { level: 'notice', message: 'The whole file' },
  ]);
});

test.each([
  ['two edits as one', [edit('(', 1, 9, 1, 9), edit('x', 2, 1, 2, 4)], '1|:|2|:|9|:|4|:|Mend it|:|none|:|(1;\nx\n'],
  ['a trailing space', [edit('export ', 1, 1, 1, 1)], '1|:|1|:|1|:|2|:|Mend it|:|none|:|export l\n'],
  ['the word none', [edit('none', 1, 9, 1, 10)], '1|:|1|:|9|:|11|:|Mend it|:|none|:|none;\n'],
  ['a deletion', [edit('', 1, 1, 2, 1)], '1|:|2|:|1|:|1|:|Mend it|:|none|:|\n'],
  ['no line that looks like a record', [edit('a;\nerrors = 1', 1, 1, 1, 1)], undefined],
])('a bacon-ls fix holds %s', async (_, edits, expected) => {
  const { text } = await writeLocations('bacon-ls', [finding({ ...at(2, 5, 2, 6), fixes: fixOf(...edits) })]);
  expect(text.split(`help|:|${PATH}|:|`)[1]).toBe(expected);
});

describeWith('vim --version')('Vim', () => {
  test('reads the plain form into its quickfix list', async () => {
    const { cwd } = await writeLocations('plain', FINDINGS);
    const rows = `map(getqflist(), {_, e -> join([e.type, bufname(e.bufnr), e.lnum, e.col, e.text], ',')})`;
    const commands = [
      String.raw`set errorformat^=%t%*[a-z]\ %f:%l:%c\ %m`,
      'cfile .bacon-locations',
      `call writefile(${rows}, 'list')`,
      'qall!',
    ];
    execFileSync('vim', ['-Nu', 'NONE', '-i', 'NONE', '-es', ...commands.map((command) => `+${command}`)], { cwd });
    expect(textOf(cwd, 'list')).toBe(
      `e,${PATH},2,11,Use === [eqeqeq]\nw,${PATH},1,1,First | :| line\nn,${PATH},1,1,The whole file\n`,
    );
  });
});

/** An editor's side of the protocol, with the settings of docs/cli.md. */
function startLanguageServer(cwd) {
  const bacon = { runInBackground: false, validatePreferences: false, createPreferencesFile: false };
  const server = spawn('bacon-ls', [], { cwd, stdio: ['pipe', 'pipe', 'ignore'] });
  afterThisTest(() => server.kill());
  const send = (message) => {
    const body = JSON.stringify({ jsonrpc: '2.0', ...message });
    server.stdin.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  };
  const received = [];
  let pending = '';
  server.stdout.setEncoding('latin1').on('data', (text) => {
    pending += text;
    for (let header; (header = /^Content-Length: (\d+)\r\n\r\n/.exec(pending));) {
      const end = header[0].length + Number(header[1]);
      if (pending.length < end) return;
      const message = JSON.parse(Buffer.from(pending.slice(header[0].length, end), 'latin1').toString());
      pending = pending.slice(end);
      received.push(message);
      if (message.method === 'workspace/configuration') send({ id: message.id, result: [{ backend: 'bacon', bacon }] });
    }
  });
  const next = (test) => until(() => received.findLast(test), Boolean);
  const ask = async (method, params) => {
    send({ id: method, method, params });
    return (await next(({ id }) => id === method)).result;
  };
  return { send, next, ask };
}

// It takes minutes to compile, so CI does without it.
describeWith('bacon-ls --version', { required: false })('bacon-ls', () => {
  test("shows ESLint's finding, and offers its fix as a code action", async () => {
    const source = 'export const face = ["😀"];;\n';
    const config = "export default [{ rules: { 'no-extra-semi': 'error' } }];\n";
    const cwd = newRepository({ 'a.js': source, 'eslint.config.mjs': config });
    const eslint = join(import.meta.dirname, '../../node_modules/.bin/eslint');
    const flags = ['--locations-file', '.bacon-locations', '--locations-format', 'bacon-ls'];
    const lint = () => runCli([...flags, '--', eslint, '--format', 'json', 'a.js'], { cwd });
    expect((await lint()).stdout).toContain('[no-extra-semi]');

    const { send, next, ask } = startLanguageServer(cwd);
    const [rootUri, uri] = [cwd, join(cwd, 'a.js')].map((path) => pathToFileURL(path).href);
    await ask('initialize', {
      rootUri,
      workspaceFolders: [{ uri: rootUri, name: 'project' }],
      capabilities: { workspace: { configuration: true }, textDocument: { publishDiagnostics: { dataSupport: true } } },
    });
    send({ method: 'initialized', params: {} });
    await next(({ params }) => params?.message?.includes('initialized with backend: Bacon'));
    const textDocument = { uri, languageId: 'javascript', version: 1, text: source };
    send({ method: 'textDocument/didOpen', params: { textDocument } });
    const { diagnostics } = (await next(({ params }) => params?.diagnostics)).params;
    expect(diagnostics[0]).toMatchObject({
      severity: 1,
      message: 'Unnecessary semicolon. [no-extra-semi]',
      range: { start: { line: 0, character: source.lastIndexOf(';') } },
    });

    const params = { textDocument, range: diagnostics[0].range, context: { diagnostics } };
    const [action] = await ask('textDocument/codeAction', params);
    const [{ range, newText }] = action.edit.changes[uri];
    const mended = source.slice(0, range.start.character) + newText + source.slice(range.end.character);
    expect(mended).toBe('export const face = ["😀"];\n');

    writeFiles(cwd, { 'a.js': mended });
    await lint();
    send({ method: 'textDocument/didSave', params: { textDocument } });
    await next(({ params }) => params?.diagnostics?.length === 0);
  });
});
