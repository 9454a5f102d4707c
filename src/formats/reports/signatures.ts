// How a JSON or XML document is recognised from the paths that it opens with.
import { escapeRegex } from '../../common/text.js';
import type { Extent, Recogniser, Sketch } from './formats.js';

/** Conditions that must all hold, each `path`, `path=value` or `key=[]`. The rarest key comes first. */
export type Signature = readonly string[];

/** Tests a text against `a|b`, in any letter case. `*` stands for any characters. */
export function valuePattern(values: string): RegExp {
  const source = values
    .split('|')
    .map((value) => value.split(/\*+/).map(escapeRegex).join('.*'))
    .join('|');
  return new RegExp(`^(?:${source})$`, 'is');
}

/** Whether a document has nothing but an empty list under this key, as many tools' clean runs do. */
function isOnlyEmptyList(sketch: Sketch, key: string): boolean {
  return sketch.get(key) === '[' && [...sketch.keys()].every((path) => path === '' || path === key);
}

/** Recognises a document that fits any of the signatures. */
export function bySignatures(syntax: Recogniser['syntax'], signatures: readonly Signature[]): Recogniser {
  const parsed = signatures.map((signature) =>
    signature.map((condition) => {
      const [path = '', ...value] = condition.split('=');
      const values = value.join('=');
      const pattern = values === '' ? undefined : valuePattern(values);
      return (sketch: Sketch, extent: Extent) => {
        // In a log, an empty list may be any program's answer, which must stay in sight.
        if (values === '[]') return extent === 'file' && isOnlyEmptyList(sketch, path);
        return sketch.has(path) && (!pattern || pattern.test((sketch.get(path) ?? '').replace(/^"|"$/g, '')));
      };
    }),
  );
  const keys = signatures.flatMap(
    ([first = '']) =>
      first
        .replace(/=.*/s, '')
        .split('/')
        .at(syntax === 'xml' ? 0 : -1) ?? [],
  );
  return {
    syntax,
    keys,
    recognises: (sketch, extent) => parsed.some((all) => all.every((holds) => holds(sketch, extent))),
  };
}

export function xmlRoots(...roots: string[]): Recogniser {
  return bySignatures(
    'xml',
    roots.map((root) => [root]),
  );
}

const SARIF_RUN_PATHS = [
  ...['tool/driver', 'results/ruleId', 'results/locations', 'results/message/text', 'originalUriBaseIds'],
  ...['columnKind', 'artifacts/location', 'invocations/executionSuccessful'],
];

export const SARIF = bySignatures('json', [
  ['$schema=*sarif*'],
  ['runs', 'version=2.1.0'],
  ...SARIF_RUN_PATHS.map((path) => ['runs', `runs/${path}`]),
]);

/** The `json` formatter writes a list of files, and `json-with-metadata` puts it under `results`. */
export const ESLINT = bySignatures(
  'json',
  ['', 'results/'].flatMap((list) => {
    const paths = [
      ['filePath', 'messages'],
      ...['suppressedMessages', 'usedDeprecatedRules', 'fixableErrorCount', 'messages/ruleId'].map((key) => [key]),
    ];
    return paths.map((keys) => [...keys.map((key) => list + key), list ? 'results=[' : '=[']);
  }),
);

export const LINTPIN = bySignatures('json', [
  ...['setAside', 'checks', 'findings'].map((key) => [key, 'version', 'passed']),
  ['findings/blocking', 'findings/tool'],
]);

const RDJSON_KEYS = ['$schema', 'source', 'severity', 'diagnostics'];

export const RDJSON: Recogniser = {
  syntax: 'json',
  keys: ['diagnostics', 'location'],
  recognises(sketch, extent) {
    const isWhole = extent !== 'start';
    const isText = (path: string) => sketch.get(path)?.startsWith('"') === true;
    const isDiagnostic = (prefix: string) => isText(`${prefix}message`) && isText(`${prefix}location/path`);
    if (sketch.get('') !== '{') return false;
    // Code Climate's issues have a location with a path too, but their text is a `description`.
    if (isDiagnostic('')) return true;
    // Other tools, such as Biome, have a `diagnostics` list too, but beside other keys.
    if ([...sketch.keys()].some((path) => /^[^/]+$/.test(path) && !RDJSON_KEYS.includes(path))) return false;
    if (isDiagnostic('diagnostics/')) return true;
    if (sketch.has('source/name') && (isWhole || sketch.has('diagnostics'))) return true;
    return isWhole && sketch.get('diagnostics') === '[' && !sketch.has('diagnostics/[]');
  },
};
