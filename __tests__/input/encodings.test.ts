import { expect, test } from '@jest/globals';
import { execFileSync } from 'node:child_process';
import { runAction, runCli } from '../support/action.js';
import { tempFolder } from '../support/folders.js';

/** The system's iconv is independent of the decoders under test. */
const encode = (text, encoding) => execFileSync('iconv', ['-f', 'utf-8', '-t', encoding], { input: text });
const warning = (text, file = 'a.c') => `${file}:1:1: warning: ${text} [-Wx]\n`;
const checkstyle = (declaration, text) =>
  `<?xml version="1.0"${declaration}?>\n<checkstyle><file name="a.c">\n<error line="1" severity="warning" message="${text}"/></file></checkstyle>\n`;

async function read(content, inputs, files = {}) {
  const workspace = tempFolder({ 'a.c': '\n', saved: content, ...files });
  const source = inputs.command ? {} : { 'input-file': 'saved' };
  const step = await runAction({ workspace, inputs: { ...source, 'json-file': 'out.json', ...inputs } });
  const { findings } = step.readJson('out.json');
  return { ...step, findings, messages: findings.map(({ message }) => message) };
}

test.each([
  ['windows-1251', 'CP1251', 'неиспользуемая переменная'],
  ['1251', 'CP1251', 'переменная'],
  ['KOI8-R', 'KOI8-R', 'переменная'],
  ['cp866', 'CP866', 'переменная'],
  ['cp932', 'CP932', '未使用の変数を表示①'],
  ['Shift_JIS', 'CP932', 'ソース'],
  ['euc-jp', 'EUC-JP', '未使用の変数'],
  ['iso-2022-jp', 'ISO-2022-JP', '未使用の変数'],
  ['936', 'GBK', '未使用的变量'],
  ['gb18030', 'GB18030', '未使用的变量𠀀'],
  ['big5', 'BIG5', '未使用的變數'],
  ['949', 'CP949', '사용되지 않는 똠'],
  ['euc-kr', 'CP949', '변수 똠'],
  ['850', 'CP850', 'ungültige Größe'],
  ['cp437', 'CP437', 'café'],
  ['28592', 'ISO-8859-2', 'nieużywana'],
  ['65001', 'UTF-8', 'café'],
])('encoding: %s reads a log in %s', async (encoding, written, text) => {
  const { messages, log } = await read(encode(warning(text), written), { encoding });
  expect(messages).toEqual([text]);
  expect(log).not.toContain('Windows-1252');
});

test("a command's output is decoded for the log and for its paths, and its UTF-8 lines stay", async () => {
  const content = Buffer.concat([encode(warning('表示', 'ソ.c'), 'CP932'), Buffer.from(warning('未使用 é'))]);
  const { findings, log } = await read(content, { command: 'cat saved', encoding: '932' }, { 'ソ.c': '\n' });
  expect(findings.map(({ path, message }) => `${path} ${message}`).sort()).toEqual(['a.c 未使用 é', 'ソ.c 表示']);
  expect(log).toContain('warning: 表示');
});

test('Chinese that is valid UTF-8 by chance follows the lines before it', async () => {
  const { messages } = await read(encode(warning('未使用的变量') + warning('目录'), 'GBK'), { encoding: 'gbk' });
  expect(messages.sort()).toEqual(['未使用的变量', '目录']);
});

test('a JSON report keeps a character whose second byte is a backslash', async () => {
  const report = [{ filePath: 'a.c', messages: [{ ruleId: 'x', severity: 1, message: '表', line: 1 }] }];
  expect((await read(encode(JSON.stringify(report), 'CP932'), { encoding: 'shift_jis' })).messages).toEqual(['表']);
});

test.each([{}, { command: 'cat saved' }, { command: 'cat saved', format: 'checkstyle' }])(
  'an XML declaration is honoured with %j',
  async (inputs) => {
    const { messages, log } = await read(encode(checkstyle(' encoding="windows-1251"', 'ошибка'), 'CP1251'), inputs);
    expect(messages).toEqual(['ошибка']);
    expect(log).not.toContain('Windows-1252');
  },
);

test.each([
  ['UTF-8 under another declaration stays', Buffer.from(checkstyle(' encoding="ISO-8859-1"', 'ошибка')), {}],
  ['the input outranks it', encode(checkstyle(' encoding="ISO-8859-1"', 'ошибка'), 'CP1251'), { encoding: '1251' }],
])('a declaration can be wrong: %s', async (_, content, inputs) => {
  expect((await read(content, inputs)).messages).toEqual(['ошибка']);
});

test.each([
  ['a log', warning('один') + warning('два'), {}],
  ["a command's two streams", warning('один'), { command: 'cat saved; cat saved >&2' }],
  ['a report that claims UTF-8', checkstyle(' encoding="UTF-8"', 'один'), {}],
])('the log says once what was assumed for %s', async (_, text, inputs) => {
  const { log } = await read(encode(text, 'CP1251'), inputs);
  expect(log.match(/saved.* is not UTF-8, so that was read as Windows-1252\. .* set encoding/g)).toHaveLength(1);
});

test.each(['klingon', '12345', 'base64'])('the encoding %s is refused before anything runs', async (encoding) => {
  const config = `[[checks]]\nname = "a"\ncommand = "echo ran"\nencoding = "${encoding}"\n`;
  const { status, stdout, stderr } = await runCli([], { cwd: tempFolder({ 'lintpin.toml': config }) });
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toContain(`lintpin.toml:4: encoding: "${encoding}" is not known`);
});
