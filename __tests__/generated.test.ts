// When one of these fails after a change to the settings, run `npm run generate`.
import { expect, test } from '@jest/globals';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { VERSION } from '../src/common/version.js';
import { OUTPUTS, SETTINGS, WORKFLOW_DEFAULTS } from '../src/settings/declaration.js';
import { PROJECT } from './support/folders.js';
import { expectGenerated } from './support/generated.js';

const manifest = JSON.parse(readFileSync(join(PROJECT, 'package.json'), 'utf8'));
const code = (text) => `\`${text}\``;
const helpOf = ({ help, type }) => (type.choices ? `${help} One of ${type.choices.map(code).join(', ')}.` : help);
const mapValues = (object, map) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value, key)]));

test('action.yml declares the settings and outputs', async () => {
  const inputs = mapValues(SETTINGS, (setting, name) => ({
    description: `${helpOf(setting)}${setting.default ? ` The default is ${code(setting.default)}.` : ''}`,
    default: WORKFLOW_DEFAULTS[name],
  }));
  const action = {
    name: 'lintpin',
    description: `${manifest.description}.`,
    branding: { icon: 'map-pin', color: 'orange' },
    inputs,
    outputs: mapValues(OUTPUTS, (description) => ({ description })),
    runs: { using: 'node24', main: 'dist/action/index.js' },
  };
  const head =
    '# Made by `npm run generate`. lintpin applies the defaults itself, so that lintpin.toml can set them.\n';
  await expectGenerated('action.yml', () => head + stringify(action, { lineWidth: 110 }));
});

test('the tables in docs/inputs.md list the settings and outputs', async () => {
  const inputRows = Object.entries(SETTINGS).map(([name, setting]) => {
    const fallback = WORKFLOW_DEFAULTS[name] ?? setting.default;
    return `| ${code(name)} | ${fallback ? code(fallback) : ''} | ${helpOf(setting)} |\n`;
  });
  const outputRows = Object.entries(OUTPUTS).map(([name, help]) => `| ${code(name)} | ${help} |\n`);
  await expectGenerated('docs/inputs.md', (page) => {
    const tables = [/^(\| Input .*\n.*\n)(?:\|.*\n)*/m, /^(\| Output .*\n.*\n)(?:\|.*\n)*/m];
    for (const table of tables) expect(page).toMatch(table);
    return page
      .replace(tables[0], (_, head) => head + inputRows.join(''))
      .replace(tables[1], (_, head) => head + outputRows.join(''));
  });
});

test('the version is that of package.json', () => {
  expect(VERSION).toBe(manifest.version);
});
