import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../src/common/errors.js';
import { stripEscapes } from '../src/common/text.js';
import { CargoJsonReader } from '../src/formats/rust/cargo-json.js';
import { matchersForCommand } from '../src/formats/matchers/index.js';
import { firstOf } from '../src/formats/reader.js';
import { diffReader, reportCapture } from '../src/formats/reports/index.js';
import { parseSavedReport } from '../src/formats/reports/lintpin.js';
import { rustText } from '../src/formats/rust/index.js';
import { cargoOrReport } from '../src/formats/source-readers.js';
import { Decoder } from '../src/common/decode.js';
import { StreamReader } from '../src/input/stream.js';
import { Channel, Scope } from '../src/input/wrappers/scope.js';
import { defuseCommands } from '../src/input/workflow-commands.js';
import { colourLocations } from '../src/outputs/log-guards.js';
import { LineSplitter } from '../src/input/lines.js';
import { parseCommandLines } from '../src/settings/command-lines.js';
import { lint, withTool } from './support/crates.js';
import { PROJECT } from './support/folders.js';
import { readContext } from './support/reading.js';
import { Job } from './support/runner.js';

const DEMO = join(PROJECT, 'examples', 'demo');
const RECORDED = readFileSync(join(DEMO, 'recorded.jsonl'), 'utf8').split('\n');
const seeded = { seed: 20, numRuns: 150 };
const cuts = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 });
const textOf = (...pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 30 }).map((list) => list.join(''));

function* chunksOf(bytes, sizes) {
  for (let at = 0, turn = 0; at < bytes.length; turn++) yield bytes.subarray(at, (at += sizes[turn % sizes.length]));
}

async function readAll(chunks) {
  const context = readContext(DEMO);
  const rust = rustText();
  let shown = '';
  const stream = new StreamReader({
    decoder: new Decoder(),
    root: new Channel(new Scope([DEMO])),
    readers: (_, { show, release }) => ({
      structured: cargoOrReport(new CargoJsonReader(context, { show }), reportCapture(context, release)),
      text: firstOf([rust.reader(context), diffReader(context), matchersForCommand([]).reader(context)]),
    }),
    echo: (text) => (shown += text),
    guard: (work) => work(),
  });
  for (const chunk of chunks) stream.push(chunk);
  await stream.finish();
  rust.finish();
  return { findings: context.findings, shown };
}

test('any chunking gives the lines that decoding the whole gives', () => {
  const encodings = fc.constantFrom('utf8', 'utf16le');
  const property = fc.property(textOf('a', 'é', '😀', '\n', '\r', '\r\n'), encodings, cuts, (text, encoding, sizes) => {
    const splitter = new LineSplitter();
    const chunks = [
      ...chunksOf(
        Buffer.from(`\ufeffa${text}`, encoding),
        sizes.map((size) => (size % 5) + 1),
      ),
    ];
    const lines = chunks.map((chunk) => splitter.push(chunk).join('')).join('') + splitter.end().join('');
    expect(lines).toBe(`a${text}`.replace(/\r\n?/g, '\n').replace(/\n?$/, '\n'));
  });
  fc.assert(property, { ...seeded, numRuns: 1000 });
});

const LINES = [
  ...RECORDED,
  'src/lib.rs:1:2: warning: é😀',
  '\x1b[1msrc/lib.rs(3,4): error TS1: no\x1b[0m',
  '  and more',
  'warning: unused\n --> src/lib.rs:2:1\n',
  '{"message":"m","location":{"path":"src/lib.rs"}}',
  '{ not json',
  'null',
];
const logs = fc.array(fc.tuple(fc.constantFrom(...LINES), fc.constantFrom('\n', '\r\n', '\r')), { maxLength: 12 });
const orInputError = (error) => (error instanceof InputError ? error.message : Promise.reject(error));

test('any chunking gives the same findings and the same log', async () => {
  let found = 0;
  const property = fc.asyncProperty(logs, cuts, async (lines, sizes) => {
    const bytes = Buffer.from(lines.flat().join(''));
    const whole = await readAll([bytes]).catch(orInputError);
    found += whole.findings?.length ?? 0;
    expect(await readAll(chunksOf(bytes, sizes)).catch(orInputError)).toEqual(whole);
  });
  await fc.assert(property, seeded);
  expect(found).toBeGreaterThan(100);
});

/** The JSON with one of its values, counted in the order of the text, replaced. */
function damage(json, index, value) {
  let count = 0;
  return JSON.stringify(JSON.parse(json), (_, old) => (count++ === index ? value : old));
}

test('a cargo message of any shape gives sound findings or stays text', async () => {
  const messages = fc.constantFrom(...RECORDED.filter((line) => line.includes('"compiler-message"')));
  const property = fc.asyncProperty(
    messages,
    fc.nat(130),
    fc.jsonValue({ maxDepth: 1 }),
    async (line, index, value) => {
      const { findings } = await readAll([Buffer.from(damage(line, index, value))]);
      for (const { message, rule = '', detail = '', fixes = [], related = [] } of findings) {
        const texts = [
          message,
          rule,
          detail,
          ...fixes.map((fix) => fix.description),
          ...related.map((other) => other.message),
        ];
        expect(texts.filter((text) => typeof text !== 'string')).toEqual([]);
      }
    },
  );
  await fc.assert(property, { ...seeded, numRuns: 1500 });
});

test('commands and saved reports throw nothing but an InputError', async () => {
  const { report } = await lint(withTool('a.txt:1:2: warning: no\n'), { command: 'node tool.js' });
  const attempt = (parse) => {
    try {
      parse();
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  };
  const shell = textOf(...'a= \n\'"\\$#|&;()', '{files}', 'cd');
  const property = fc.property(shell, fc.nat(25), fc.jsonValue(), (text, index, value) => {
    attempt(() => parseCommandLines(text));
    attempt(() => parseSavedReport(damage(JSON.stringify(report), index, value), 'report.json'));
  });
  fc.assert(property, { ...seeded, numRuns: 1000 });
});

const hostile = textOf(
  '::',
  'error',
  '::error::',
  '##[error]',
  '%0A',
  '%',
  ',',
  ' ',
  '\u00a0',
  '\r',
  '\n',
  'a.go:1: ',
  '😀',
  '<',
);

test("lintpin's own lines never act as commands, and read the same", () => {
  const property = fc.property(hostile, (text) => {
    const line = colourLocations(defuseCommands(text), () => true);
    expect([new Job(DEMO).step(line).commands, stripEscapes(line)]).toEqual([[], text]);
  });
  fc.assert(property, { ...seeded, numRuns: 1000 });
});

test('any message and rule survive an annotation', async () => {
  const samples = fc.sample(fc.tuple(hostile, hostile), { seed: 20, numRuns: 30 });
  const findings = samples.map(([message, rule], index) => ({
    ...{ tool: 't', level: ['error', 'warning', 'notice'][Math.floor(index / 10)] },
    ...{ message: `${index} ${message}.`, rule: `${index}${rule}.`, path: 'a,b:c%.txt' },
  }));
  const workspace = withTool('', 0, { 'in.json': JSON.stringify({ version: 1, passed: true, checks: [], findings }) });
  const { annotations } = await lint(workspace, { 'input-file': 'in.json' });
  expect(annotations).toMatchObject(
    findings.map(({ message, rule, path }) => ({
      message: `${message}\nSeen in: in`,
      title: `t: ${rule}`,
      file: path,
    })),
  );
});
