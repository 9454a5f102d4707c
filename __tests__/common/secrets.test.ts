import { expect, test } from '@jest/globals';
import { Secrets } from '../../src/common/secrets.js';
import { trailingWords, truncate, truncateBytes } from '../../src/common/text.js';

const HERE = process.cwd();

function knowing(learn: (secrets: Secrets) => void): (text: string) => string {
  const secrets = new Secrets();
  learn(secrets);
  return (text) => secrets.redact(text);
}

test.each([
  ['plum-7f3a9c', 'key=xplum-7f3a9cx.', 'key=x***x.'],
  ['plum-7f3a9c', 'plum-\x1b[1m7f3a9c\x1b[0m!', '***!'],
  ['plum-7f3a9c', `Basic ${btoa('plum-7f3a9c')}`, 'Basic ***'],
  ['a/b c"d-1234', 'a%2Fb%20c%22d-1234 or a/b c\\"d-1234', '*** or ***'],
  ['first-line-1\nsecond-line-2', 'saw second-line-2', 'saw ***'],
  ['correct horse battery', truncate('it is correct horse battery', 24), 'it is ***'],
  ['plum-7f3a9c', btoa('user:plum-7f3a9c'), 'dXNlcjpw***Yw=='],
  ["it's*7f3a9c", String.raw`+ a 'it'\''s*7f3a9c' it\'s\*7f3a9c`, "+ a '***' ***"],
  ['4821', 'pin 4821, not 148210', 'pin ***, not 148210'],
  ['true', 'true is true', 'true is true'],
  ['a', 'a cat', 'a cat'],
])('a masked value %j is redacted in %j', (value, text, redacted) => {
  const secrets = new Secrets();
  secrets.add(value);
  expect(secrets.redact(text)).toBe(redacted);
});

test.each(['API_KEY', 'NPM_TOKEN', 'npm_config__authToken', 'PGPASSWORD', 'AWS_SECRET_ACCESS_KEY', 'MY_CREDENTIALS'])(
  'the value of %s is redacted',
  (name) => {
    const redact = knowing((secrets) => secrets.addVariables({ [name]: 'fig-90b1d7' }, HERE));
    expect(redact('got fig-90b1d7')).toBe('got ***');
  },
);

test.each([
  ['SIGNINGKEY', 'fig-90b1d7', 'fig-90b1d7'],
  ['DEPLOY_CREDS', 'fig-90b1d7', 'fig-90b1d7'],
  ['DATABASE', 'Server=db;User Id=me;Pwd=fig-90b1d7;', 'fig-90b1d7'],
  ['STORAGE', 'AccountName=me;AccountKey=Zmln90b1d7==', 'Zmln90b1d7=='],
  ['ACCOUNT', '{"user": "me", "private_key": "first-1\\nfig-90b1d7\\n"}', 'fig-90b1d7'],
  ['CHAT_WEBHOOK_URL', 'https://hooks.example.com/T0/fig90', 'https://hooks.example.com/T0/fig90'],
])('of %s=%s, %s is redacted', (name, value, secret) => {
  expect(knowing((secrets) => secrets.addVariables({ [name]: value }, HERE))(`got ${secret}`)).toBe('got ***');
});

test.each([
  ['MATRIX', '{"key": "ubuntu-24.04"}'],
  ['TOKENIZERS_PARALLELISM', 'false'],
  ['KEYBOARD', 'us-international'],
  ['CACHE_KEY', 'linux-stable-1'],
  ['POSTGRES_PASSWORD', 'postgres'],
  ['SECRET_KEY', 'test'],
  ['MAX_TOKENS', '4096'],
  ['SSH_KEY', 'package.json'],
  ['GIT_CONFIG_KEY_0', 'safe.directory'],
])('%s=%s blanks no text', (name, value) => {
  const redact = knowing((secrets) => secrets.addVariables({ [name]: value }, HERE));
  expect(redact(`about ${value} here`)).toBe(`about ${value} here`);
});

test.each([
  './deploy.sh --token pear-51c2e8d0',
  './deploy.sh --api-key=pear-51c2e8d0',
  "./deploy.sh --password 'pear-51c2e8d0'",
  './deploy.sh --token \\\n  pear-51c2e8d0',
  './deploy.sh --token "${DEPLOY}"',
  'DB_PASSWORD=pear-51c2e8d0 make',
  'mvn -Dsonar.token=pear-51c2e8d0',
  'curl -H "Authorization: Bearer pear-51c2e8d0" x',
  'curl -H "X-Api-Key: pear-51c2e8d0" x',
  'curl --header "PRIVATE-TOKEN: $DEPLOY" x',
  'curl -su me:pear-51c2e8d0 x',
  'mysql -u me -ppear-51c2e8d0 shop',
  'mariadb-dump -u me -p"$DEPLOY" shop',
  'docker login -u me -p pear-51c2e8d0',
  'sshpass -p pear-51c2e8d0 ssh db',
  'redis-cli -h cache -a "$DEPLOY" ping',
  'psql postgres://me:pear-51c2e8d0@db/x',
])('the value in %j is redacted wherever it stands', (command) => {
  expect(
    knowing((secrets) => secrets.addCommand(command, HERE, { DEPLOY: 'pear-51c2e8d0' }))('bad: pear-51c2e8d0'),
  ).toBe('bad: ***');
});

test.each([
  'mysql -u me -p shop-2024-test',
  'mysql shop && cargo test -pshop-2024-test',
  'docker run -p shop-2024-test',
  'sshpass -e ssh -p shop-2024-test',
])('the -p in %j gives no password', (command) => {
  expect(knowing((secrets) => secrets.addCommand(command, HERE))(command)).toBe(command);
});

test('a short password is redacted only after its flag', () => {
  const redact = knowing((secrets) => secrets.addCommand('login --password abc', HERE));
  expect(redact('"login --password abc" failed in abc')).toBe('"login --password ***" failed in abc');
});

test.each([
  ['https://me:hunter2@example.com/x', 'https://me:***@example.com/x'],
  ['redis://:p@ss@cache:6379', 'redis://:***@cache:6379'],
  ['https://example.com/?access_token=fig-90b1d7&page=2', 'https://example.com/?access_token=***&page=2'],
  ['+ export NPM_TOKEN=fig-90b1d7', '+ export NPM_TOKEN=***'],
  ['API_KEY=sha256(name)', 'API_KEY=sha256(name)'],
  ['ssh://git@example.com:22/x', 'ssh://git@example.com:22/x'],
  ['http://localhost:3000/@vite/client', 'http://localhost:3000/@vite/client'],
  ['the --token flag is missing', 'the --token flag is missing'],
])('with no secret known, %s becomes %s', (text, redacted) => {
  expect(new Secrets().redact(text)).toBe(redacted);
});

test('a text is never shortened inside a word', () => {
  const text = `token: ${'k'.repeat(400)} refused`;
  expect(truncate(text, 300)).toBe('token: …');
  expect(truncateBytes(text, 300)).toBe('token: …');
  expect(trailingWords(text, 300)).toBe('refused');
  expect(truncate('型が一致しません', 5)).toBe('型が一致…');
});
