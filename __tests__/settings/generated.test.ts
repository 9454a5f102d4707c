// When one of these fails after a change to the settings, run `npm run generate`.
import { expect, test } from '@jest/globals';
import { OPTION_HELP } from '../../src/settings/config/keys.js';
import { configSchema } from '../../src/settings/config/schema.js';
import { expectGenerated } from '../support/generated.js';

test('lintpin.schema.json follows the settings', async () => {
  await expectGenerated('lintpin.schema.json', () => JSON.stringify(configSchema(), undefined, 2));
});

test("the table in docs/config.md lists a check's own keys", async () => {
  const rows = Object.entries(OPTION_HELP).map(([name, help]) => `| \`${name}\` | ${help} |\n`);
  const table = /^(\| Key .*\n.*\n)(?:\|.*\n)*/m;
  await expectGenerated('docs/config.md', (page) => {
    expect(page).toMatch(table);
    return page.replace(table, (_, head) => head + rows.join(''));
  });
});
