import { expect, test } from '@jest/globals';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { runAction } from '../../support/action.js';
import { FakeGitHub, TOKEN } from '../../support/fake-github.js';
import { PROJECT } from '../../support/folders.js';
import { PullRequest } from '../../support/git.js';
import { describeWith } from '../../support/tools.js';

const pull = new PullRequest({
  start: {
    'eslint.config.mjs': "export default [{ rules: { 'no-extra-boolean-cast': 'warn' } }];\n",
    'a.js': '\n',
    'a.py': '\n',
  },
  change: { 'a.js': "\nexport const a = ['😀', !!globalThis ? 1 : 2];\n", 'a.py': '\nprint("😀", f"plain")\n' },
  meanwhile: { 'other.txt': 'other\n' },
});
const ESLINT = `"${join(PROJECT, 'node_modules', '.bin', 'eslint')}" --format json a.js`;

async function suggestionsOf(command, envOf = () => ({})) {
  const github = await FakeGitHub.start(pull);
  const env = { ...pull.env(), ...github.env, ...(await envOf(github)) };
  await runAction({ workspace: pull.checkOut(), env, inputs: { command, review: true, 'github-token': TOKEN } });
  return github.comments.map(({ line, body }) => [line, /```suggestion\n(.*)\n```/.exec(body)?.[1]]);
}

test("ESLint's fix is suggested", async () => {
  expect(await suggestionsOf(ESLINT)).toEqual([[2, "export const a = ['😀', globalThis ? 1 : 2];"]]);
});

describeWith('ruff --version')('ruff', () => {
  test.each(['--output-format sarif', '--output-format rdjson', '--diff'])(
    'its fix is suggested from %s',
    async (flags) => {
      expect(await suggestionsOf(`ruff check --select F541 ${flags} a.py`)).toEqual([[2, 'print("😀", "plain")']]);
    },
  );
});

test('requests go through the proxy', async () => {
  const asked = new Set();
  const proxy = createServer().listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  const suggestions = await suggestionsOf(ESLINT, (github) => {
    proxy.on('connect', ({ url }, client) => {
      asked.add(url);
      const server = connect(new URL(github.url).port, '127.0.0.1');
      client.write('HTTP/1.1 200 OK\r\n\r\n');
      for (const [from, to] of [
        [client, server],
        [server, client],
      ])
        from.on('error', () => to.destroy()).pipe(to);
    });
    // Loopback addresses skip the proxy, and this reserved name exists nowhere else.
    const address = `http://127.0.0.1:${proxy.address().port}`;
    return { GITHUB_API_URL: 'http://github.invalid/api/v3', http_proxy: address, no_proxy: '', NO_PROXY: '' };
  });
  proxy.close();
  expect([[...asked], suggestions.length]).toEqual([['github.invalid:80'], 1]);
});
