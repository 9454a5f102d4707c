import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import { createNodeResolver, importX as importPlugin } from 'eslint-plugin-import-x';
import globals from 'globals';
import typescript from 'typescript-eslint';

const STAGES = [
  'model',
  'common',
  'settings',
  'process',
  'init',
  'github',
  'input',
  'formats',
  'paths',
  'changes',
  'select',
  'base',
  'outputs',
  'pipeline',
  'action',
  'cli',
];

const oneWayImports = STAGES.slice(0, -1).map((stage, index) => ({
  files: [`src/${stage}/**/*.ts`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^(\\.\\./)+(${STAGES.slice(index + 1).join('|')})/`,
            message: 'A stage imports only the model and earlier stages.',
          },
        ],
      },
    ],
  },
}));

const onlyTypes = {
  files: ['src/model/*.ts'],
  rules: {
    'no-restricted-syntax': [
      'error',
      {
        selector: 'VariableDeclaration, FunctionDeclaration, ClassDeclaration',
        message: 'The model holds only types.',
      },
    ],
  },
};

const noCycles = {
  files: ['src/**/*.ts'],
  plugins: { import: importPlugin },
  settings: {
    'import-x/extensions': ['.ts'],
    'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
    'import-x/resolver-next': [createNodeResolver({ extensionAlias: { '.js': ['.ts', '.js'] } })],
  },
  rules: { 'import/no-cycle': ['error', { ignoreExternal: true }] },
};

export default defineConfig(
  // The fixtures are faulty on purpose: they are what the linters under test complain about.
  { ignores: ['dist/', '__tests__/fixtures/', '**/target/', '.cache/'] },
  js.configs.recommended,
  // Terminal escapes are this product's daily input.
  { languageOptions: { globals: globals.node }, rules: { 'no-control-regex': 'off' } },
  { files: ['__tests__/**/*.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }] },
  },
  oneWayImports,
  onlyTypes,
  noCycles,
);
