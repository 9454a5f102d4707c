import { describe, expect, test } from '@jest/globals';
import { micromark } from 'micromark';
import { publishReview } from '../../../src/outputs/github/review.js';
import { REFUSED } from '../../support/fake-github.js';
import { numbered, PullRequest } from '../../support/git.js';
import { fixable, stage } from '../../support/pull-requests.js';

const PERSON = { login: 'maintainer', type: 'User' };

describe('a suggestion', () => {
  const cases = [
    ['replaces part of a line', 'let x = 1;\n', [[[1, 5, 1, 6, '_x']]], 'let _x = 1;\n'],
    ['counts code points', '😀😀 old é\n', [[[1, 4, 1, 7, 'new']]], '😀😀 new é\n'],
    ['keeps CRLF', 'a\r\nb\r\nc\r\n', [[[1, 2, 2, 2, '1\r\nx\ny']]], 'a1\r\nx\r\ny\r\nc\r\n'],
    ['keeps a BOM', '\ufeffab\n', [[[1, 2, 1, 3, 'c']]], '\ufeffac\n'],
    ['holds backticks', 'a\n', [[[1, 1, 1, 2, '```\n@x\n````']]], '```\n@x\n````\n'],
    ['deletes a line', 'a\nb\nc\n', [[[2, 1, 3, 1, '']]], 'a\nc\n'],
    ['deletes the last line', 'a\nb\n', [[[2, 1, 3, 1, '']]], 'a\n'],
    ['blanks a line', 'a\nb\nc\n', [[[2, 1, 2, 2, '']]], 'a\n\nc\n'],
    ['inserts at the top', 'a\n', [[[1, 1, 1, 1, 'x\n']]], 'x\na\n'],
    ['inserts at the end', 'a\n', [[[2, 1, 2, 1, 'x\n']]], 'a\nx\n'],
    ['edits a last line without a line break', 'a\nb', [[[2, 1, 2, 2, 'c']]], 'a\nc'],
    [
      'takes all parts of a fix',
      'f(a,\nb,\nc)\n',
      [
        [
          [3, 2, 3, 3, ']'],
          [1, 2, 1, 3, '['],
        ],
      ],
      'f[a,\nb,\nc]\n',
    ],
    ['joins two fixes of one line', 'a b c\n', [[[1, 1, 1, 2, 'x']], [[1, 5, 1, 6, 'z']]], 'x b z\n'],
    ['makes a shared edit once', 'a\n', [[[1, 1, 1, 1, '_']], [[1, 1, 1, 1, '_']]], '_a\n'],
    ['takes the first of two fixes that clash', 'abc\n', [[[1, 1, 1, 3, 'x']], [[1, 2, 1, 4, 'y']]], 'xc\n', 1],
    [
      'is not made of edits that overlap',
      'abc\n',
      [
        [
          [1, 1, 1, 3, 'x'],
          [1, 2, 1, 4, 'y'],
        ],
      ],
      undefined,
      0,
    ],
    ['is not made past the end of a line', 'a\n', [[[1, 1, 1, 9, 'x']]], undefined, 0],
    ['is not made for line ends alone', 'a\r\nb\r\n', [[[1, 2, 2, 1, '\n']]], undefined, 0],
    ['is not made of bytes that are not UTF-8', Buffer.from('a\xe9\n', 'latin1'), [[[1, 1, 1, 2, 'x']]], undefined, 0],
    ['is not made when too long', 'a\n', [[[1, 1, 1, 2, 'é'.repeat(40_000)]]], undefined, 0],
  ];
  const pull = new PullRequest({ start: {}, change: Object.fromEntries(cases.map(([name, text]) => [name, text])) });

  test.each(cases.map(([name, , fixes, result, count = fixes.length]) => [name, fixes, result, count]))(
    '%s',
    async (path, fixes, result, count) => {
      const { github, log, publishing } = await stage(pull);
      const findings = fixes.map((edits) => fixable(path, ...edits));
      expect([...(await publishReview(publishing(findings)))]).toEqual(findings.slice(0, count));
      expect(github.applySuggestions()[path]).toBe(result);
      expect(log.lines).toEqual(count > 0 ? ['Posted a review with 1 suggested change.'] : []);
    },
  );
});

describe('a review', () => {
  const newPull = () =>
    new PullRequest({
      start: { a: numbered(60), untouched: numbered(3) },
      change: { a: numbered(60, { 20: 'edit 20', 40: 'edit 40' }), new: numbered(50), same: 'x\n'.repeat(3) },
      meanwhile: { a: 'base\n'.repeat(5) + numbered(60) },
    });
  const pull = newPull();
  const capitalise = (path, ...lines) => fixable(path, ...lines.map((line) => [line, 1, line, 2, 'X']));
  const [one, two] = [capitalise('a', 25), capitalise('a', 45)];

  test('lands on head lines, and only where the whole fix is safe and inside one hunk', async () => {
    const { github, publishing } = await stage(pull);
    const fitting = [one, capitalise('a', 42, 48)];
    const others = [
      capitalise('a', 21),
      capitalise('a', 28, 29),
      capitalise('a', 26, 41),
      capitalise('a', 2),
      capitalise('untouched', 1),
      { ...one, fixes: [{ ...capitalise('new', 1).fixes[0], safe: false }] },
      {
        ...one,
        fixes: [
          { safe: true, edits: [capitalise('new', 2), capitalise('same', 1)].flatMap((it) => it.fixes[0].edits) },
        ],
      },
    ];
    expect([...(await publishReview(publishing([...others, ...fitting])))]).toEqual(fitting);
    expect(github.reviews).toMatchObject([
      { commit_id: pull.head, comments: [{ line: 20 }, { start_line: 37, line: 43 }] },
    ]);
    expect(github.applySuggestions()).toEqual({
      a: numbered(60, { 20: 'Xdit 20', 37: 'Xine 37', 40: 'edit 40', 43: 'Xine 43' }),
    });
  });

  test('stops at 30 comments, on a rerun too, and finds its own among many', async () => {
    const { github, publishing } = await stage(pull);
    for (let count = 0; count < 120; count++) github.addComment({ user: PERSON, body: 'A remark' });
    const findings = Array.from({ length: 40 }, (_, index) => capitalise('new', index + 1));
    expect([...(await publishReview(publishing(findings)))]).toEqual(findings.slice(0, 30));
    expect([...(await publishReview(publishing(findings)))]).toEqual(findings.slice(0, 30));
    expect([github.reviews.length, github.comments.length]).toEqual([1, 150]);
  });

  test('tells like suggestions apart by their lines', async () => {
    const { github, publishing } = await stage(pull);
    await publishReview(publishing([capitalise('same', 1), capitalise('same', 3)]));
    await publishReview(publishing([capitalise('same', 3)]));
    expect([github.reviews.length, github.comments.map((comment) => comment.line)]).toEqual([1, [3]]);
  });

  test("does not repeat another matrix leg's suggestion", async () => {
    const { github, publishing } = await stage(pull);
    await publishReview(publishing([one], { identity: 'linux' }));
    expect((await publishReview(publishing([one, two], { identity: 'macos' }))).size).toBe(2);
    expect(github.comments.map((comment) => comment.line)).toEqual([20, 40]);
  });

  test("removes its stale comments, but no discussed one, no other step's and no person's", async () => {
    const { github, publishing } = await stage(pull);
    await publishReview(publishing([one, two]));
    const [stale, discussed] = github.comments;
    github.addComment({ user: PERSON, body: 'Why?', in_reply_to_id: discussed.id });
    github.addComment({ user: PERSON, body: stale.body, line: stale.line });
    await publishReview(publishing([one], { name: 'other' }));
    const all = [...github.comments];
    expect(all).toHaveLength(5);

    for (const coverage of ['part', 'broken']) await publishReview(publishing([], { coverage }));
    expect(github.comments).toEqual(all);
    await publishReview(publishing([]));
    expect(github.comments).toEqual(all.slice(1));
  });

  test('knows its comments under a personal token', async () => {
    const { github, publishing } = await stage(pull);
    github.user = PERSON;
    await publishReview(publishing([one, two]));
    await publishReview(publishing([one]));
    expect([github.reviews.length, github.comments.length]).toEqual([1, 1]);
  });

  test('replaces a suggestion that has become outdated', async () => {
    const { github, publishing } = await stage(pull);
    await publishReview(publishing([one]));
    github.comments[0].line = null;
    await publishReview(publishing([one]));
    expect(github.comments.map((comment) => comment.line)).toEqual([20]);
  });

  test('leaves the pull request to the run of a newer commit', async () => {
    const moving = newPull();
    const { github, log, publishing } = await stage(moving);
    await publishReview(publishing([one]));
    moving.push({ b: '' });
    await publishReview(publishing([two]));
    expect(github.comments.map((comment) => comment.line)).toEqual([20]);
    expect(log.lines.at(-1)).toMatch(/has a newer commit/);
  });

  test("shows a tool's text as text", async () => {
    const { github, publishing } = await stage(pull);
    const message = '@team #1 <img src=x> [a](b) **c** <!-- \n```suggestion\nevil\n```';
    await publishReview(publishing([{ ...one, message, rule: '`@rule', url: 'javascript:x' }], { name: '@name <b>' }));
    for (const body of [github.comments[0].body, github.reviews[0].body]) {
      const html = micromark(body, { allowDangerousHtml: true }).replace(/<code>.*?<\/code>/g, '');
      expect(html).not.toMatch(/@|#1|<img|<a |<b>|<strong>c|evil/);
    }
    expect(github.applySuggestions().a).toContain('Xdit 20');
  });

  test.each([true, false])('is posted once when the answer is lost (arrived: %s)', async (arrives) => {
    const { github, publishing } = await stage(pull);
    github.fail(/^POST/, { status: 502 }, { times: 1, arrives });
    expect((await publishReview(publishing([one]))).size).toBe(1);
    expect(github.reviews).toHaveLength(1);
  });

  test.each([
    [REFUSED, 'the token needs "pull-requests: write"'],
    [{ status: 422, body: { errors: ['Line could not be resolved'] } }, '422: Line could not be resolved'],
  ])('that is answered with %j leaves the new findings to the log', async (answer, reason) => {
    const { github, log, publishing } = await stage(pull);
    await publishReview(publishing([one]));
    github.fail(/^POST/, answer);
    expect([...(await publishReview(publishing([one, two])))]).toEqual([one]);
    expect(log.lines.slice(1)).toEqual([expect.stringContaining(reason)]);
  });

  test("is not made of the base branch's code", async () => {
    const { github, log, publishing } = await stage(pull, {
      revision: pull.base,
      event: { name: 'pull_request_target' },
    });
    await publishReview(publishing([one]));
    expect([github.requests, log.lines]).toEqual([[], [expect.stringContaining("not the pull request's code")]]);
  });
});
