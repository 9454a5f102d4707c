// Made by `npm run generate` from src/formats/reports/registry.ts.
export const REPORT_FORMAT_NAMES = [
  'sarif',
  'eslint-json',
  'lintpin',
  'rdjson',
  'checkstyle',
  'junit',
  'diff',
  'locations',
] as const;
