// The files that repeat the declaration of the settings.
import { stringify } from 'yaml';
import { OPTION_HELP } from '../../src/settings/config/keys.js';
import { configSchema } from '../../src/settings/config/schema.js';
import { OUTPUTS, SETTINGS, WORKFLOW_DEFAULTS } from '../../src/settings/declaration.js';
import { code, readJson, withTable } from './text.js';

const helpOf = ({ help, type }) => (type.choices ? `${help} One of ${type.choices.map(code).join(', ')}.` : help);
const mapValues = (object, map) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value, key)]));
const helpRows = (helps) => Object.entries(helps).map(([name, help]) => [code(name), help]);

function actionManifest() {
  const inputs = mapValues(SETTINGS, (setting, name) => ({
    description: `${helpOf(setting)}${setting.default ? ` The default is ${code(setting.default)}.` : ''}`,
    default: WORKFLOW_DEFAULTS[name],
  }));
  const action = {
    name: 'lintpin',
    description: `${readJson('package.json').description}.`,
    branding: { icon: 'map-pin', color: 'orange' },
    inputs,
    outputs: mapValues(OUTPUTS, (description) => ({ description })),
    runs: { using: 'node24', main: 'dist/action/index.js' },
  };
  const head =
    '# Made by `npm run generate`. lintpin applies the defaults itself, so that lintpin.toml can set them.\n';
  return head + stringify(action, { lineWidth: 110 });
}

function inputsPage(page) {
  const inputRows = Object.entries(SETTINGS).map(([name, setting]) => {
    const fallback = WORKFLOW_DEFAULTS[name] ?? setting.default;
    return [code(name), fallback ? code(fallback) : '', helpOf(setting)];
  });
  return withTable(withTable(page, 'Input', inputRows), 'Output', helpRows(OUTPUTS));
}

export default {
  'action.yml': actionManifest,
  'lintpin.schema.json': () => JSON.stringify(configSchema(), undefined, 2),
  'docs/inputs.md': inputsPage,
  'docs/config.md': (page) => withTable(page, 'Key', helpRows(OPTION_HELP)),
};
