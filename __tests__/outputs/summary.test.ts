import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { micromark } from 'micromark';
import { gfm, gfmHtml } from 'micromark-extension-gfm';
import { parseFragment } from 'parse5';
import { codeSpan, fence, inlineText, link, tableRow } from '../../src/outputs/markdown.js';
import { headline } from '../../src/outputs/summary/entry.js';
import { renderSummary } from '../../src/outputs/summary/index.js';
import { awkwardText, check, finding, outcome } from '../support/reporting.js';

const MIB = 1024 * 1024;
const web = { repositoryUrl: 'https://github.com/o/r', commit: 'c'.repeat(40) };
const BLOB = `https://github.com/o/r/blob/${web.commit}`;
const summary = (result, options = {}) => renderSummary(result, { web, notAnnotated: 0, maxBytes: MIB, ...options });

// Through UTF-8, as a summary goes through a file.
const html = (markdown) =>
  micromark(Buffer.from(markdown), { allowDangerousHtml: true, extensions: [gfm()], htmlExtensions: [gfmHtml()] });
const page = (markdown) => parseFragment(html(markdown));
const nodes = (node) => (node.childNodes ?? []).flatMap((child) => [child, ...nodes(child)]);
const all = (node, tag) => nodes(node).filter(({ nodeName }) => nodeName === tag);
const textOf = (node) => all(node, '#text').reduce((text, { value }) => text + value.replaceAll('\u200b', ''), '');
const texts = (node, tag) => all(node, tag).map(textOf);
const hrefs = (node) => all(node, 'a').map(({ attrs }) => attrs.find(({ name }) => name === 'href').value);
const tags = (node) => nodes(node).flatMap(({ nodeName }) => (/^(?:#text|code|span)$/.test(nodeName) ? [] : nodeName));
const rows = (table) => all(table, 'tr').map((row) => texts(row, 'td'));
const prose = (node) => (node.nodeName === 'code' ? ' ' : (node.value ?? (node.childNodes ?? []).map(prose).join('')));
const asLine = (text) =>
  text
    .toWellFormed()
    .replace(/[\0-\x1f]+/g, ' ')
    .trim();
const asBlock = (text) => text.toWellFormed().replace(/\r\n?/g, '\n').replaceAll('\0', '\ufffd');
/** A pair of backticks shows as code, without them. */
const noTicks = (text) => text.replaceAll('`', '');
const visibleText = awkwardText.filter((text) => asLine(text) !== '');
const holds = (property, numRuns = 200) => fc.assert(property, { seed: 7, numRuns });
/** What GitHub would turn into a mention, a reference, an emoji or math outside code. */
const ACTIVE = /@\w|#\d|GH-\d|:tada:|\$/;

describe('Markdown helpers', () => {
  test('any text reads the same in a paragraph, a list, a heading and a table', () => {
    holds(
      fc.property(visibleText, fc.constantFrom(inlineText, codeSpan), (text, escape) => {
        const cell = escape(text);
        const shown = page(`${cell}\n\n- ${cell}\n\n## ${cell}\n\n| a | b |\n|-|-|\n${tableRow([cell, 'end'])}`);
        expect(tags(shown).join(' ')).toBe('p ul li h2 table thead tr th th tbody tr td td');
        expect(['p', 'li', 'h2'].map((tag) => noTicks(texts(shown, tag)[0]))).toEqual(
          Array(3).fill(noTicks(asLine(text))),
        );
        expect(texts(shown, 'td').map(noTicks)).toEqual([noTicks(asLine(text)), 'end']);
        expect(prose(shown)).not.toMatch(ACTIVE);
      }),
      800,
    );
  });

  test('every word keeps its exact text, so that the runner can mask it', () => {
    holds(
      fc.property(visibleText, fc.constantFrom(inlineText, codeSpan), (text, quote) => {
        const line = asLine(text);
        const pieces = line.includes('`') ? line.split(' ') : [line];
        for (const piece of pieces) expect(quote(text).toWellFormed()).toContain(piece);
      }),
      800,
    );
  });

  test.each([
    ['unneeded `return` statement', ['return']],
    ['writing `&Vec<T>` instead of `&[_]`, for @someone', ['&Vec<T>', '&[_]', '@someone']],
    ['expected `fn(a, b)`s', ['fn(a, b)']],
    ["Type 'string[]' is not assignable, as a < b && c", []],
    ['{"user": "a@b.example"}', ['{"user": "a@b.example"}']],
  ])('the code in %s', (text, code) => {
    expect(texts(page(inlineText(text)), 'code')).toEqual(code);
  });

  test('nothing gets out of a fence', () => {
    holds(
      fc.property(awkwardText, (text) => {
        const shown = page(`${fence(text)}\n\nafter`);
        expect(tags(shown)).toEqual(['pre', 'p']);
        expect(texts(shown, 'pre')).toEqual([asBlock(`${text}\n`)]);
      }),
    );
    expect(fence('', 'suggestion')).toBe('```suggestion\n```');
  });

  test('a link keeps its address, and only web addresses become links', () => {
    holds(
      fc.property(awkwardText, (text) => {
        const shown = page(link('label', `https://a.example/${text.replaceAll('%', '%25')}`));
        expect(textOf(shown)).toBe('label');
        expect(hrefs(shown).map(decodeURIComponent)).toEqual([`https://a.example/${text.toWellFormed()}`]);
      }),
    );
    expect(link('label', 'javascript:alert(1)')).toBe('label');
  });

  test.each([
    [{ path: 'my crate/a#1 (é).rs', line: 3, endLine: 7 }, `${BLOB}/my%20crate/a%231%20%28%C3%A9%29.rs#L3-L7`],
    [{ path: 'README.md', line: 3, endLine: 3 }, `${BLOB}/README.md?plain=1#L3`],
    [{ path: 'a.rs' }, `${BLOB}/a.rs`],
    [{}, undefined],
  ])('the permalink of %j', (place, url) => {
    const line = headline({ tool: 't', level: 'error', message: 'm', ...place }, web);
    expect(hrefs(page(line))).toEqual(url ? [url] : []);
  });
});

describe('the summary', () => {
  const findings = [
    finding({ level: 'error', tool: 'rustc', rule: 'E0308', path: 'b.rs', line: 9, message: 'broken', blocking: true }),
    finding({
      rule: 'lint',
      url: 'https://a.example/lint',
      line: 20,
      message: 'far',
      detail: '\x1b[1mrendered\x1b[0m\n',
    }),
    finding({ rule: 'lint', line: 5, message: 'near', legs: ['linux', 'macos'] }),
    finding({ level: 'notice', path: undefined, line: undefined, message: 'nowhere' }),
  ];

  test('of a clean run is its verdict', () => {
    expect(summary(outcome([]))).toBe('## ✅ clippy passed: no findings\n\n');
  });

  test('gives the verdict, the totals, the rules, and each finding by file', () => {
    const result = outcome(findings, {
      passed: false,
      checks: [check(findings, { command: 'cargo clippy', status: 'failed', reason: 'exited with 101', seconds: 61 })],
      setAside: { filter: 1200, baseline: 1 },
      fixed: 2,
      notes: ['A note.'],
    });
    const shown = page(summary(result, { notAnnotated: 3 }));
    expect(textOf(shown.childNodes[0])).toBe('❌ clippy failed: 1 error, 2 warnings, 1 notice');
    expect(texts(shown, 'li')).toEqual([
      '2 findings fixed since the baseline.',
      '1 finding set aside as already in the baseline.',
      '1,200 findings set aside as outside this change.',
      '3 findings got no annotation.',
      'A note.',
    ]);
    expect(rows(shown).slice(1)).toEqual([
      ['E0308', 'rustc', '🔴 error', '1'],
      ['lint', 'clippy', '⚠️ warning', '2'],
      ['no rule', 'clippy', '🔹 notice', '1'],
    ]);
    expect(texts(shown, 'h4')).toEqual(['b.rs', 'a.rs', 'Not in a repository file']);
    expect(hrefs(shown)).toEqual([`${BLOB}/b.rs#L9`, `${BLOB}/a.rs#L5`, `${BLOB}/a.rs#L20`, 'https://a.example/lint']);
    expect(texts(all(shown, 'details')[0], 'pre')).toEqual(['rendered\n']);
    expect(textOf(shown)).toContain('cargo clippy · exited with 101\n');
    expect(textOf(shown)).toContain('Line 5 · near · lint on linux, macos');
    expect(hrefs(page(summary(result, { web: undefined })))).toEqual(['https://a.example/lint']);
  });

  test.each([
    [[], { passed: 2, skipped: 1 }, '✅ clippy passed: 3 tests (2 passed, 1 skipped)'],
    [[], { passed: 1200, flaky: 1 }, '⚠️ clippy passed: 1,201 tests (1,200 passed, 1 flaky)'],
    [[], {}, '✅ clippy passed: no tests ran'],
    [[finding()], { passed: 1 }, '⚠️ clippy passed: 1 warning; 1 test (1 passed)'],
    [[finding()], undefined, '⚠️ clippy passed: 1 warning'],
    [[finding({ level: 'notice' })], undefined, '✅ clippy passed: 1 notice'],
  ])('heading %# tells of tests and warnings', (own, counts, heading) => {
    const tests = counts && { passed: 0, failed: 0, skipped: 0, flaky: 0, ...counts };
    expect(texts(page(summary(outcome(own, { checks: [check(own, { tests })] }))), 'h2')).toEqual([heading]);
  });

  test('opens with a failed test and its output, above lints on earlier lines of the same file', () => {
    const lints = Array.from({ length: 30 }, (_, n) =>
      finding({ level: 'error', rule: 'r', line: n + 1, detail: 'd' }),
    );
    const failed = finding({ level: 'error', line: 90, message: 'adds failed', detail: 'left: 1', blocking: true });
    const tests = { passed: 2, failed: 1, skipped: 0, flaky: 0 };
    const own = [...lints, failed];
    const shown = page(summary(outcome(own, { checks: [check(own, { tests })] })));
    expect(texts(shown, 'h3')).toEqual(['Failed tests and blocking errors (1)', 'By rule', 'Other findings (30)']);
    const open = all(shown, 'details').filter(({ attrs }) => attrs.some(({ name }) => name === 'open'));
    expect(open.map((node) => texts(node, 'pre'))).toEqual([['left: 1\n']]);
  });

  test('has a row for each of several checks', () => {
    const checks = [
      check([], { name: 'format', seconds: 0.26 }),
      check(findings.slice(0, 2), { status: 'failed', reason: 'exited with 101' }),
      check([], { name: 'test', status: 'skipped', reason: 'clippy failed' }),
    ];
    expect(rows(all(page(summary(outcome(findings, { checks }))), 'tbody')[0])).toEqual([
      ['format', '✅ passed', 'no findings', '0.3 s', ''],
      ['clippy', '❌ failed', '1 error, 1 warning', '1.0 s', 'exited with 101'],
      ['test', '➖ skipped', '', '', 'clippy failed'],
    ]);
  });

  test('leads with what blocks, then with what the change touched', () => {
    const nearness = ({ path, line }) => (path !== 'a.rs' ? 'elsewhere' : line === 5 ? 'changed-line' : 'changed-file');
    expect(texts(page(summary(outcome(findings, { nearness }))), 'h3')).toEqual([
      'Blocking errors (1)',
      'On changed lines (1)',
      'Elsewhere in changed files (1)',
      'Outside this change (1)',
      'By rule',
    ]);
    expect(summary(outcome(findings, { nearness }))).not.toContain('No finding is in a changed file.');
    expect(summary(outcome(findings.slice(3), { nearness }))).toContain('No finding is in a changed file.');
  });

  test('folds the lines of a message that the rendered text lacks, and related places without it', () => {
    const folded = (fields) => texts(page(summary(outcome([finding(fields)]))), 'pre');
    expect(folded({ message: 'one\ntwo\nthree', detail: 'error: one, two' })).toEqual(['three\n\nerror: one, two\n']);
    expect(folded({ message: 'one\ntwo' })).toEqual(['one\ntwo\n']);
    expect(folded({ message: 'x'.repeat(900) })).toEqual([`${'x'.repeat(900)}\n`]);
    expect(folded({ related: [{ path: 'b.rs', line: 2, message: 'here' }] })).toEqual(['b.rs:2: here\n']);
    expect(folded({ detail: 'é '.repeat(MIB) })[0]).toMatch(/^(?:é )+…\n\[shortened to fit the summary\]\n$/);
  });

  test('keeps any text as text, in every field', () => {
    const render = (text) => {
      const line = text.replaceAll('\n', ' ');
      const fields = { tool: text, rule: text, path: text, legs: [text], url: `https://a.example/${text}` };
      const own = [finding({ ...fields, message: line, detail: `${text}.` }), finding({ ...fields, message: line })];
      const checks = [check(own, { name: text, reason: text }), check([])];
      return page(summary(outcome(own, { name: text, notes: [text], checks })));
    };
    const plain = tags(render('plain'));
    holds(
      fc.property(visibleText, (text) => {
        const shown = render(text);
        const line = noTicks(asLine(text));
        const message = noTicks(asLine(text.replaceAll('\n', ' ')));
        const read = (tag) => texts(shown, tag).map(noTicks);
        expect(tags(shown)).toEqual(plain);
        expect(prose(shown)).not.toMatch(ACTIVE);
        expect(read('h2')).toEqual([`⚠️ ${line} passed: 2 warnings`]);
        expect([...read('li'), ...read('h4')]).toEqual([line, line]);
        expect(read('td').filter((cell) => cell === line).length).toBeGreaterThanOrEqual(4);
        expect(read('summary')).toEqual([`⚠️ Line 1 · ${message} · ${line} on ${line}`]);
        expect(texts(shown, 'pre')).toEqual([asBlock(`${text}.\n`)]);
      }),
    );
  });
});

describe('a summary that is too long', () => {
  const many = (count) =>
    Array.from({ length: count }, (_, n) =>
      finding({ path: `f${n % 50}.rs`, line: n + 1, rule: `r${n % 30}`, detail: 'rendered '.repeat(60) }),
    );
  const count = (text, part) => text.split(part).length - 1;
  const stated = (text, pattern) => Number(pattern.exec(text)[1].replaceAll(',', ''));

  test('sheds rendered text before findings, and says how much', () => {
    const text = summary(outcome(many(3000)));
    expect(count(text, '[Line ')).toBe(3000);
    expect(count(text, '```text') + stated(text, /the full text of ([\d,]+) listed/)).toBe(3000);
    expect(text).not.toContain('lowest-ranked');
    expect(Buffer.byteLength(text)).toBeGreaterThan(0.99 * MIB);
    expect(Buffer.byteLength(text)).toBeLessThanOrEqual(MIB);
  });

  test.each([MIB, 65_535])('keeps the most important of 100,000 findings whole in %i bytes', (maxBytes) => {
    const findings = many(100_000);
    findings[99_999] = finding({ path: 'changed.rs', detail: 'the one that matters' });
    Object.defineProperty(findings[99_998], 'detail', {
      get() {
        throw new Error('The text of a finding that is not shown was read.');
      },
    });
    const nearness = ({ path }) => (path === 'changed.rs' ? 'changed-line' : 'elsewhere');
    const text = summary(outcome(findings, { nearness }), { maxBytes });
    expect(Buffer.byteLength(text)).toBeLessThanOrEqual(maxBytes);
    expect(text).toContain('the one that matters');
    expect(count(text, '[Line ') + stated(text, /the ([\d,]+) lowest-ranked/)).toBe(100_000);
    expect(text).toContain('21 more rules');
  });

  test('always fits, with every fold closed', () => {
    const long = fc.tuple(awkwardText, fc.constantFrom(1, 1, 30, 3000)).map(([text, times]) => text.repeat(times));
    const anyFinding = fc.record({
      message: long,
      detail: long,
      rule: long,
      path: awkwardText,
      blocking: fc.boolean(),
    });
    const parts = fc.record({
      name: long,
      notes: fc.array(long, { maxLength: 8 }),
      reasons: fc.array(long, { maxLength: 8 }),
      findings: fc.array(anyFinding.map(finding), { maxLength: 60, size: 'max' }),
      maxBytes: fc.oneof(fc.nat(3000), fc.nat(65_535)),
      nearness: fc.constantFrom(undefined, () => 'elsewhere'),
    });
    holds(
      fc.property(parts, ({ findings, reasons, maxBytes, ...fields }) => {
        const checks = reasons.map((reason) => check(findings, { reason, command: reason }));
        const text = summary(outcome(findings, { ...fields, checks }), { maxBytes, notAnnotated: 5 });
        expect(Buffer.byteLength(text)).toBeLessThanOrEqual(maxBytes);
        expect(page(`${text}# end`).childNodes.at(-1).nodeName).toBe('h1');
      }),
      60,
    );
  });
});
