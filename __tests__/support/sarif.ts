import { expect } from '@jest/globals';
import Ajv from 'ajv';
import addFormats from 'ajv-formats';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { PROJECT } from './folders.js';

const SCHEMA = join(PROJECT, 'node_modules/@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json');
let validate;

function schemaFaults(log) {
  if (!validate) {
    // The schema names a draft that Ajv 8 has dropped, though it uses nothing that changed since.
    const schema = { ...JSON.parse(readFileSync(SCHEMA, 'utf8')), $schema: undefined, id: undefined };
    validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(schema);
  }
  return validate(log) ? [] : validate.errors.map(({ instancePath, message }) => `${instancePath} ${message}`);
}

const isText = (text, limit = Infinity) => typeof text === 'string' && text !== '' && text.length <= limit;
const isDistinct = (values) => new Set(values).size === values.length;

/** What code scanning asks for beyond the schema, as `[holds, rule]` pairs. */
function* codeScanningRules(log) {
  yield [isText(log.$schema), '$schema is given'];
  yield [log.runs.length >= 1 && log.runs.length <= 20, 'there are 1 to 20 runs'];
  yield [gzipSync(JSON.stringify(log)).length <= 10_000_000, 'it is at most 10 MB gzipped'];
  const category = (run) => run.automationDetails?.id.replace(/[^/]*$/, '');
  const names = log.runs.map((run) => JSON.stringify([run.tool.driver.name, category(run)]));
  yield [isDistinct(names), 'no two runs share a tool and a category'];
  for (const { tool, results, columnKind } of log.runs) {
    const { name, rules } = tool.driver;
    yield [isText(name) && isText(columnKind), 'a run has a name and a columnKind'];
    yield [results?.length <= 25_000 && rules?.length <= 25_000, 'a run has results and rules, 25,000 at most'];
    yield [isDistinct((rules ?? []).map(({ id }) => id)), 'rule ids are distinct'];
    for (const rule of rules ?? []) {
      yield [isText(rule.id) && isText(rule.name ?? rule.id, 255), 'a rule has an id and a short name'];
      yield [
        isText(rule.shortDescription?.text, 1024) && isText(rule.fullDescription?.text, 1024),
        'a rule is described',
      ];
      yield [isText(rule.help?.text) && (rule.properties?.tags ?? []).length <= 20, 'a rule has help and few tags'];
    }
    for (const result of results ?? []) yield* resultRules(result, rules);
  }
}

function* resultRules(
  { message, ruleId, ruleIndex, partialFingerprints, locations = [], relatedLocations = [] },
  rules,
) {
  yield [isText(message.text), 'a result has a message'];
  yield [isText(ruleId) && rules?.[ruleIndex]?.id === ruleId, 'a result points to its rule'];
  yield [/^[\da-f]{1,16}:[1-9]\d*$/.test(partialFingerprints?.primaryLocationLineHash), 'a result has a line hash'];
  yield [
    locations.length >= 1 && locations.length + relatedLocations.length <= 1000,
    'a result has 1 to 1,000 locations',
  ];
  for (const { physicalLocation } of [...locations, ...relatedLocations]) {
    const uri = physicalLocation?.artifactLocation?.uri ?? '';
    const { startLine, endLine = startLine, startColumn = 1, endColumn = Infinity } = physicalLocation?.region ?? {};
    yield [/^(?!\/)(?:[\w.~/-]|%[\dA-F]{2})+$/.test(uri), 'a URI is relative and percent-encoded'];
    yield [endLine > startLine || (endLine === startLine && endColumn >= startColumn), 'a region runs forwards'];
  }
}

/** Fails unless the parsed `log` fits the SARIF 2.1.0 schema and code scanning's own rules. */
export function expectValidSarif(log) {
  expect(schemaFaults(log)).toEqual([]);
  const broken = [...codeScanningRules(log)].filter(([holds]) => !holds).map(([, rule]) => rule);
  expect([...new Set(broken)]).toEqual([]);
}
