import { SETTINGS, type Declaration, type SettingName } from '../declaration.js';
import { CHECK_NAME } from './file.js';
import { CHECK_SETTING_NAMES, OPTION_HELP, TOP_SETTING_NAMES, type OptionName } from './keys.js';
import { DURATION, FORMS, MAX_TIMEOUT_SECONDS, VARIABLE_NAME } from './values.js';

const OPTION_SHAPES: Record<OptionName, object> = {
  name: { type: 'string', pattern: CHECK_NAME.source },
  'if-changed': shapeOf({ kind: 'list' }),
  parallel: { type: 'boolean', default: false },
  env: {
    type: 'object',
    propertyNames: { pattern: VARIABLE_NAME.source },
    additionalProperties: { anyOf: [{ type: 'string' }, { type: 'integer' }, { type: 'boolean' }] },
  },
  timeout: {
    anyOf: [
      { type: 'number', exclusiveMinimum: 0, maximum: MAX_TIMEOUT_SECONDS },
      { type: 'string', pattern: DURATION.source },
    ],
  },
  'ignored-lines': shapeOf({ kind: 'lines' }),
};

/** The JSON Schema of lintpin.toml, in draft 7, which the TOML editors read. */
export function configSchema(): object {
  const options = Object.entries(OPTION_HELP).map(
    ([name, description]) => [name, { description, ...OPTION_SHAPES[name as OptionName] }] as const,
  );
  const check = {
    type: 'object',
    properties: { ...Object.fromEntries(options), ...propertiesOf(CHECK_SETTING_NAMES) },
    required: ['name'],
    anyOf: [{ required: ['command'] }, { required: ['run'] }, { required: ['input-file'] }],
    not: { required: ['command', 'run'] },
    additionalProperties: false,
  };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    $comment: 'Made by `npm run generate`.',
    title: 'lintpin.toml',
    type: 'object',
    properties: {
      checks: { description: 'The checks, in the order in which they run.', type: 'array', minItems: 1, items: check },
      ...propertiesOf(TOP_SETTING_NAMES),
    },
    required: ['checks'],
    additionalProperties: false,
  };
}

function propertiesOf(names: readonly SettingName[]): Record<string, object> {
  const property = ({ type, help, default: fallback }: Declaration) => ({
    description: help,
    ...shapeOf(type),
    default: fallback && type.parse(fallback),
  });
  return Object.fromEntries(names.map((name) => [name, property(SETTINGS[name])]));
}

function shapeOf({ kind, choices }: Pick<Declaration['type'], 'kind' | 'choices'>): object {
  const { scalar, many } = FORMS[kind];
  const one = { type: scalar, enum: choices, minimum: scalar === 'integer' ? 0 : undefined };
  return many ? { anyOf: [one, { type: 'array', items: one }] } : one;
}
