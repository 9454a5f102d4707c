import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../../src/common/errors.js';
import { loadMatchers } from '../../../src/formats/matchers/index.js';
import { tempFolder } from '../../support/folders.js';
import { feed, readContext } from '../../support/reading.js';
import { parseRunnerMatchers, runnerIssues } from '../../support/runner-matchers.js';
import { fileOf, findings, load, onRunner, PLAIN, SOURCES } from './support.js';

describe('against the model of the runner', () => {
  const root = tempFolder(SOURCES);
  const REGEXES = [
    '^(\\S*) (\\S*) (.*)$',
    '^(?<n>\\S+)\\s(\\S*)\\s?(.*)',
    '^([ab]\\.txt)( ?)(.*)',
    '(\\d+)(\\s*)(\\w*)',
    '^(error|WARNING|odd)?(.)(.*)\\z',
    '(?i)\\A(Sub/\\S*)?( *)(.*)',
    '()()()',
  ];
  const FIELDS = ['file', 'line', 'column', 'severity', 'code', 'fromPath'];
  const WORDS = [
    'a.txt',
    'b.txt',
    'c.txt',
    'sub/x',
    'sub/',
    '7',
    '007',
    '9999999999',
    'error',
    'WARNING',
    'odd',
    '',
    '\u2028',
  ];
  const group = fc.integer({ min: 0, max: 3 });

  const matcher = fc
    .record({
      regexes: fc.array(fc.constantFrom(...REGEXES), { minLength: 1, maxLength: 5 }),
      fields: fc.tuple(...[...FIELDS, 'message'].map(() => fc.tuple(fc.nat(9), group))),
      loop: fc.boolean(),
      severity: fc.constantFrom('', 'Warning', 'notice'),
      fromPath: fc.constantFrom('', 'sub/project.csproj', 'sub/', 'sub'),
    })
    .map(({ regexes, fields, loop, ...defaults }) => {
      const pattern = regexes.map((regexp) => ({ regexp }));
      FIELDS.forEach(
        (field, index) => pattern[fields[index][0]] && (pattern[fields[index][0]][field] = fields[index][1]),
      );
      const [at, message] = fields.at(-1);
      if (loop && pattern.length > 1) Object.assign(pattern.at(-1), { loop, message });
      else pattern[at % pattern.length].message = message;
      return { ...defaults, pattern };
    });
  const line = fc.array(fc.constantFrom(...WORDS), { maxLength: 4 }).map((words) => words.join(' '));

  test('any file gives the same findings on any lines', async () => {
    let compared = 0;
    const property = fc.asyncProperty(
      fc.array(matcher, { minLength: 1, maxLength: 3 }),
      fc.array(line, { minLength: 5, maxLength: 25 }),
      async (matchers, lines) => {
        const json = JSON.stringify({ problemMatcher: matchers.map((one, index) => ({ owner: `m${index}`, ...one })) });
        writeFileSync(join(root, 'my.json'), json);
        const drafts = [];
        const context = { ...readContext(root), report: (draft) => drafts.push(draft) > 0 };
        const set = await loadMatchers({ names: ['my.json'], workspace: root });
        await feed(set.reader(context), `${lines.join('\n')}\n`);

        const issues = runnerIssues(parseRunnerMatchers(json), lines);
        const resolve = (path, bases) => path && context.repository.resolve(path, bases);
        const fits = (number) => (number < 2 ** 31 ? number : undefined);
        // Where the model drops a severity such as "odd error", lintpin maps it on purpose.
        fc.pre(
          !matchers.some(({ pattern }) => pattern.some((one) => 'severity' in one)) || !lines.some(hasLooseSeverity),
        );
        expect(
          drafts.map((d) => [d.level, d.message, resolve(d.path, d.bases), fits(d.line), fits(d.column), d.rule]),
        ).toEqual(issues.map((i) => [i.level, i.message, resolve(i.file, [root]), i.line, i.column, i.code]));
        compared += issues.length;
      },
    );
    const hasLooseSeverity = (text) => / /.test(text) && /(?:error|WARNING)[ \u2028]*$|^(?:error|WARNING) /.test(text);
    await fc.assert(property, { numRuns: 600, seed: 1 });
    expect(compared).toBeGreaterThan(1000);
  });

  const two = [
    { regexp: '^(.+)$', file: 1 },
    { regexp: '^ (.+)$', message: 1 },
  ];
  test.each([
    ['{ "problemMatcher": [', /my\.json is not valid JSON: invalid end of input at line 1, column 22/],
    [
      '{\n"problemMatcher": [{ "pattern": [{ "regexp": "\\d" }] }] }',
      /\\d at line 2, column 47 is no JSON escape\. Write \\\\d/,
    ],
    [fileOf(PLAIN, { owner: '' }), /at problemMatcher\[0\]: it has no "owner"/],
    [fileOf(PLAIN, { severity: 'warn' }), /severity: "warn" must be .* Did you mean "warning"/],
    [fileOf([]), /it has no pattern/],
    [fileOf({ regexp: 'x' }), /no pattern sets "message"/],
    [fileOf({ regexp: '(', message: 0 }), /pattern\[0\]: the regex \/\(\/ is not valid: unterminated group/],
    [fileOf({ ...PLAIN, line: 4 }), /pattern\[0\]\.line: 4 is not a group of the regex\. Give a number from 0 to 3/],
    [fileOf({ ...PLAIN, line: -1 }), /-1 is not a group/],
    [fileOf({ ...PLAIN, line: 'two' }), /two is not a group/],
    [fileOf([two[0], { ...two[1], file: 1 }]), /pattern\[1\]\.file: an earlier pattern sets it/],
    [fileOf({ ...PLAIN, loop: true }), /only the last of several patterns may loop/],
    [fileOf([{ ...two[0], loop: true }, two[1]]), /only the last of several patterns may loop/],
    [fileOf([two[1], { ...two[0], loop: true }]), /a pattern that loops must set "message"/],
    [{ problemMatcher: ['own', 'OWN'].map((owner) => ({ owner, pattern: [PLAIN] })) }, /"OWN" is used twice/],
    [{ problemMatcher: [7] }, /at problemMatcher\[0\]: it must be an object/],
  ])('both reject %j', async (content, message) => {
    expect(() => parseRunnerMatchers(typeof content === 'string' ? content : JSON.stringify(content))).toThrow();
    await expect(load(content)).rejects.toThrow(message);
  });

  test.each(['', '{}', '{ "problemMatcher": [] }'])('both take %j for no matcher', async (content) => {
    expect(parseRunnerMatchers(content)).toEqual([]);
    expect(await findings(content, 'a.txt:1: x')).toEqual([]);
  });

  test('both read lenient JSON', async () => {
    const text = `\ufeff// it's "\\d"\n{ PROBLEMMATCHER: [{ 'owner': 'o', /* c */ extra: 1,
      Pattern: [{ Regexp: '^(.+)//(\\\\d+)', FILE: "1", message: 2, },], }] }`;
    expect(parseRunnerMatchers(text)).toHaveLength(1);
    for (const content of [text, Buffer.from(text, 'utf16le')]) {
      expect(await findings(content, 'a.txt//12')).toMatchObject([{ path: 'a.txt', message: '12', tool: 'my' }]);
    }
  });

  test('no JSON throws anything but an input error', async () => {
    const keys = [
      'problemMatcher',
      'pattern',
      'owner',
      'regexp',
      'message',
      'location',
      'base',
      'fileLocation',
      'lintpin',
      'block',
      'tasks',
    ];
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 5 },
        fc.constantFrom(null, 0, 1, true, '', '(a)', 'relative'),
        fc.array(tie('value'), { maxLength: 2 }),
        fc.dictionary(fc.constantFrom(...keys), tie('value'), { maxKeys: 4 }),
      ),
    }));
    const property = fc.asyncProperty(value, async (content) => {
      writeFileSync(join(root, 'my.json'), JSON.stringify(content));
      await loadMatchers({ names: ['my.json'], workspace: root }).catch((error) =>
        expect(error).toBeInstanceOf(InputError),
      );
    });
    await fc.assert(property, { numRuns: 500, seed: 1 });
  });
});

describe('on purpose unlike the runner', () => {
  const file = fileOf({ regexp: '^(\\w+): (.*)$', severity: 1, message: 2 });

  test('severity words map to levels, and an unknown one still drops the match', async () => {
    const found = await findings(file, 'warn: a\nINFO: b\nnote: c\nhint: d\nfatal: e\nE: f\nodd: g');
    expect(found.map(({ level }) => level)).toEqual(['warning', 'notice', 'notice', 'notice', 'error', 'error']);
  });

  test('a missing file keeps its message', async () => {
    expect(await findings(fileOf(PLAIN), 'gone.txt:3: x')).toMatchObject([
      { path: undefined, message: 'x (at gone.txt:3)' },
    ]);
  });
});

describe('the copy for the runner', () => {
  test('resolves paths from the directory, through a fromPath of its own', async () => {
    const plain = await load(fileOf(PLAIN));
    expect(onRunner(plain, 'a.txt:1: x', join(plain.root, 'sub'))).toMatchObject([{ path: 'sub/a.txt' }]);
    const own = await load(fileOf(PLAIN, { fromPath: '../project.csproj' }));
    expect(onRunner(own, 'a.txt:1: x', join(own.root, 'sub'))).toMatchObject([{ path: 'a.txt' }]);
  });

  test('puts the first matcher first, in this step and in later ones', async () => {
    const problemMatcher = ['warning', 'notice'].map((severity) => ({ owner: severity, severity, pattern: [PLAIN] }));
    const loaded = await load({ problemMatcher });
    expect(onRunner(loaded, 'a.txt:1: x')).toMatchObject([{ level: 'warning' }]);
    const later = loaded.set.runnerCopy(loaded.root, 'later-steps');
    expect(runnerIssues(parseRunnerMatchers(later.json), ['a.txt:1: x'])).toMatchObject([{ level: 'warning' }]);
  });

  test('keeps apart the owners of two files, and takes a file named twice once', async () => {
    const files = { 'other.json': JSON.stringify(fileOf(PLAIN)) };
    const { set, root } = await load(fileOf(PLAIN), { files, names: ['my.json', 'other.json', './my.json'] });
    const { owners, json } = set.runnerCopy(root);
    expect(owners).toEqual(['own', 'own-2']);
    expect(parseRunnerMatchers(json)).toHaveLength(2);
  });
});
