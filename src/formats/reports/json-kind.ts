import type { Outline } from './formats.js';

/** How the first value at each path begins: `runs[].tool` gives `{`, and `version` gives `"2.1.0"`. */
export type Sketch = ReadonlyMap<string, string>;

const RDJSON_KEYS = ['source', 'severity', 'diagnostics'];
const OUTER_KEYS = new Set([
  ...['$schema', 'version', 'runs', 'properties', 'inlineExternalProperties'],
  ...RDJSON_KEYS,
  ...['message', 'location', 'code', 'suggestions', 'original_output', 'related_locations'],
  ...['results', 'metadata'],
  ...['filePath', 'messages', 'errorCount', 'fatalErrorCount', 'warningCount', 'source', 'output'].map(
    (key) => `[].${key}`,
  ),
]);
const SARIF_RUN_PATHS = ['tool.driver', 'results[].ruleId', 'results[].locations', 'results[].message.text']
  .concat('originalUriBaseIds', 'columnKind', 'artifacts[].location', 'invocations[].executionSuccessful')
  .map((path) => `runs[].${path}`);
const ESLINT_ONLY_KEYS = ['suppressedMessages', 'usedDeprecatedRules', 'fixableErrorCount', 'messages[].ruleId'];

export function kindOfJson(sketch: Sketch, isWhole: boolean): Outline['kind'] {
  const outerKeys = [...sketch.keys()].filter((path) => /^(?:\[\]\.)?[^.[]+$/.test(path));
  if (isSarif(sketch)) return 'sarif';
  if (isEslint(sketch, '[]') || isEslint(sketch, 'results[]')) return 'eslint-json';
  if (isLintpin(sketch)) return 'lintpin';
  if (isDiagnostic(sketch, '')) return 'rdjson';
  // Other tools, such as Biome, have a `diagnostics` list too, but beside other keys.
  if (outerKeys.every((key) => key === '$schema' || RDJSON_KEYS.includes(key))) {
    if (isDiagnostic(sketch, 'diagnostics[].')) return 'rdjson';
    if (sketch.has('source.name') && (isWhole || sketch.has('diagnostics'))) return 'rdjson';
    if (isWhole && sketch.get('diagnostics') === '[' && !sketch.has('diagnostics[]')) return 'rdjson';
  }
  const isForeign = (sketch.get('[]') ?? '{') !== '{' || outerKeys.some((key) => !OUTER_KEYS.has(key));
  return isWhole || isForeign ? 'other' : undefined;
}

function isSarif(sketch: Sketch): boolean {
  if (/sarif/i.test(sketch.get('$schema') ?? '')) return true;
  if (sketch.has('runs') && sketch.get('version') === '"2.1.0"') return true;
  return SARIF_RUN_PATHS.some((path) => sketch.has(path));
}

function isEslint(sketch: Sketch, file: string): boolean {
  const has = (key: string) => sketch.has(`${file}.${key}`);
  return (has('filePath') && has('messages')) || ESLINT_ONLY_KEYS.some(has);
}

function isLintpin(sketch: Sketch): boolean {
  const isVersioned = sketch.has('version') && sketch.has('passed');
  if (isVersioned && ['setAside', 'checks', 'findings'].some((key) => sketch.has(key))) return true;
  return sketch.has('findings[].blocking') && sketch.has('findings[].tool');
}

function isDiagnostic(sketch: Sketch, prefix: string): boolean {
  const isText = (key: string) => sketch.get(prefix + key)?.startsWith('"') === true;
  return isText('message') && isText('location.path');
}
