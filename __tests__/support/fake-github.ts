import { afterEach } from '@jest/globals';
import { createServer } from 'node:http';
import { gunzipSync } from 'node:zlib';
import { git, gitOutput, PULL_NUMBER } from './git.js';

export const TOKEN = 'ghs_0nlyForTheLoopbackServer';
export const BOT = { login: 'github-actions[bot]', type: 'Bot' };
export const REFUSED = { status: 403, body: { message: 'Resource not accessible by integration' } };

const STATUSES = { A: 'added', D: 'removed', M: 'modified', R: 'renamed', T: 'changed' };

const running = [];
afterEach(() => Promise.all(running.splice(0).map((github) => github.close())));

class Rejection extends Error {
  constructor(
    readonly status,
    message,
  ) {
    super(message);
  }
}

function demand(condition, message, status = 422) {
  if (!condition) throw new Rejection(status, message);
}

const bytes = (text) => Buffer.byteLength(text ?? '');

/** GitHub's REST API on a loopback port, with its documented limits, over a real repository. */
export class FakeGitHub {
  requests = [];
  checkRuns = [];
  reviews = [];
  comments = [];
  uploads = [];
  /** The comments on the pull request as a whole. */
  conversation = [];
  /** Who the token belongs to. */
  user = BOT;
  /** What the polls for an upload are told, in turn. The last one repeats. */
  processing = [{ processing_status: 'complete' }];
  /** Files with more changed lines come without a patch. */
  patchLimit = 800;
  url;
  #faults = [];
  #nextId = 100;
  #server = createServer((request, response) => void this.#serve(request, response));

  /** `source` is a `PullRequest` of ./git.ts, or just `{ origin }`. */
  constructor(readonly source) {}

  static async start(source = undefined) {
    const github = new FakeGitHub(source);
    await new Promise((resolve) => github.#server.listen(0, '127.0.0.1', resolve));
    github.url = `http://127.0.0.1:${github.#server.address().port}`;
    running.push(github);
    return github;
  }

  /** The API lies below a path, as on an Enterprise server. */
  get env() {
    return { GITHUB_API_URL: `${this.url}/api/v3`, GITHUB_SERVER_URL: this.url, GITHUB_REPOSITORY: 'owner/repo' };
  }

  close() {
    this.#server.closeAllConnections();
    return new Promise((resolve) => this.#server.close(resolve));
  }

  /**
   * Answers the requests that match, such as /^POST .*reviews/, with `{ status, headers, body }`, or with 'hang' or
   * 'drop'. With `arrives`, the request takes effect all the same.
   */
  fail(pattern, answer, { times = Infinity, skip = 0, arrives = false } = {}) {
    this.#faults.push({ pattern, answer, times, skip, arrives });
  }

  count(pattern) {
    return this.requests.filter((request) => pattern.test(request.line)).length;
  }

  get annotations() {
    return this.checkRuns.flatMap((run) => run.annotations);
  }

  addComment(comment) {
    this.comments.push({ id: this.#nextId++, user: this.user, ...comment });
    return this.comments.at(-1);
  }

  /** The head's files after a click on every suggestion. */
  applySuggestions() {
    const files = {};
    for (const { path, line, start_line = line, body } of this.comments.toSorted((a, b) => b.line - a.line)) {
      const text = files[path] ?? gitOutput(this.source.origin, 'show', `${this.source.head}:${path}`);
      const lineEnd = text.includes('\r\n') ? '\r\n' : '\n';
      const lines = text.split(lineEnd);
      const [, , block] = /^(`{3,})suggestion\n([^]*?)^\1`*$/m.exec(body);
      lines.splice(start_line - 1, line - start_line + 1, ...block.split('\n').slice(0, -1));
      files[path] = lines.join(lineEnd);
    }
    return files;
  }

  async #serve(request, response) {
    const text = Buffer.concat(await request.toArray()).toString();
    const url = new URL(request.url, this.url);
    const line = `${request.method} ${url.pathname.replace(/^\/api\/v3(?:\/repos\/owner\/repo)?/, '')}`;
    this.requests.push({ line, text });
    const fault = this.#faults.find((one) => one.pattern.test(line) && one.skip-- <= 0 && one.times-- > 0);
    let answer;
    try {
      if (!fault || fault.arrives) {
        demand(url.pathname.startsWith('/api/v3/'), 'Not Found', 404);
        demand(request.headers.authorization === `token ${TOKEN}`, 'Bad credentials', 401);
        answer = this.#route(line, url.searchParams, text && JSON.parse(text));
      }
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      answer = { status: error.status, body: { message: error.message } };
    }
    answer = fault?.answer ?? answer;
    if (answer === 'drop') request.socket.destroy();
    else if (answer !== 'hang') {
      response.writeHead(answer.status ?? 200, { 'content-type': 'application/json', ...answer.headers });
      response.end(answer.status === 204 ? undefined : JSON.stringify(answer.body ?? {}));
    }
  }

  #route(line, query, body) {
    const pull = `/pulls/${PULL_NUMBER}`;
    const routes = {
      'GET /user': () => (this.user.type === 'Bot' ? REFUSED : { body: this.user }),
      [`GET ${pull}`]: () => ({
        body: {
          head: { sha: this.source.head, ref: 'topic', repo: { full_name: 'fork/repo' } },
          base: { sha: this.source.base },
          changed_files: this.#pullFiles().length,
        },
      }),
      [`GET /issues/${PULL_NUMBER}/comments`]: () => this.#page(this.conversation, query),
      [`POST /issues/${PULL_NUMBER}/comments`]: () => this.#writeComment(undefined, body),
      'PATCH /issues/comments/(\\d+)': (id) => this.#writeComment(Number(id), body),
      [`GET ${pull}/files`]: () => this.#page(this.#pullFiles().slice(0, 3000), query),
      [`GET ${pull}/comments`]: () => this.#page(this.comments, query),
      [`POST ${pull}/reviews`]: () => this.#review(body),
      'DELETE /pulls/comments/(\\d+)': (id) => this.#deleteComment(Number(id)),
      'GET /compare/(.+)\\.\\.\\.(.+)': (base, head) => this.#compare(base, head),
      'POST /check-runs': () => this.#createCheckRun(body),
      'PATCH /check-runs/(\\d+)': (id) => this.#updateCheckRun(this.#checkRun(id), body),
      'GET /check-runs/(\\d+)': (id) => ({ body: this.#checkRun(id) }),
      'GET /commits/(\\w+)/check-runs': (sha) => {
        const runs = this.checkRuns.filter((run) => run.head_sha === sha && run.name === query.get('check_name'));
        return { body: { check_runs: runs } };
      },
      'POST /code-scanning/sarifs': () => this.#upload(body),
      'GET /code-scanning/sarifs/upload-\\d+': () => ({
        body: this.processing.length > 1 ? this.processing.shift() : this.processing[0],
      }),
    };
    for (const [pattern, handle] of Object.entries(routes)) {
      const match = new RegExp(`^${pattern}$`).exec(line);
      if (match) return handle(...match.slice(1).map(decodeURIComponent));
    }
    throw new Rejection(404, 'Not Found');
  }

  #page(items, query) {
    const size = Math.min(100, Number(query.get('per_page') ?? 30));
    const page = Number(query.get('page') ?? 1);
    const headers = page * size < items.length ? { link: `<${this.url}/next?page=${page + 1}>; rel="next"` } : {};
    return { headers, body: items.slice((page - 1) * size, page * size) };
  }

  #writeComment(id, { body }) {
    demand(body && bytes(body) <= 65_536, 'Invalid comment');
    if (id === undefined) this.conversation.push({ id: (id = this.#nextId++), user: this.user });
    const comment = this.conversation.find((one) => one.id === id);
    demand(comment, 'Not Found', 404);
    return { body: Object.assign(comment, { body }) };
  }

  #compare(base, head) {
    const files = this.#files(base, head).slice(0, 300);
    const counts = git(this.source.origin, 'rev-list', '--left-right', '--count', `${base}...${head}`);
    const [isBehind, isAhead] = counts.split('\t').map((count) => count !== '0');
    const status = isBehind ? (isAhead ? 'diverged' : 'behind') : isAhead ? 'ahead' : 'identical';
    return { body: { status, files } };
  }

  #pullFiles() {
    return this.#files(this.source.base, this.source.head);
  }

  #files(base, head) {
    const diff = (...options) => gitOutput(this.source.origin, 'diff', '-M', ...options, `${base}...${head}`, '--');
    let fields;
    try {
      fields = diff('--raw', '-z', '--no-abbrev').split('\0');
    } catch {
      throw new Rejection(404, 'Not Found');
    }
    return diff()
      .split(/^diff --git /m)
      .slice(1)
      .map((section) => {
        const [, , , sha, [letter]] = fields.shift().split(' ');
        const previous_filename = letter === 'R' ? fields.shift() : undefined;
        const patch = /^@@[^]*(?=\n$(?![^]))/m.exec(section)?.[0];
        const changes = patch?.match(/^[-+]/gm).length ?? 0;
        const file = { filename: fields.shift(), previous_filename, status: STATUSES[letter], sha, changes };
        return changes > this.patchLimit ? file : { ...file, patch };
      });
  }

  #review(review) {
    demand(review.event === 'COMMENT' && review.body, 'A review needs an event and a body');
    demand(review.commit_id === this.source.head, 'The commit is not the head');
    const files = this.#pullFiles();
    for (const { path, line, side, start_line, start_side, body } of review.comments) {
      demand(side === 'RIGHT' && body && bytes(body) <= 65_536, 'Invalid comment');
      demand(start_line === undefined || (start_line < line && start_side === 'RIGHT'), 'Invalid range');
      const hunks = [
        ...(files.find((file) => file.filename === path)?.patch ?? '').matchAll(/^@@ \S+ \+(\d+),?(\d*)/gm),
      ];
      const holds = ([, start, count]) => +start <= (start_line ?? line) && line < +start + +(count || 1);
      demand(hunks.some(holds), 'Line must be part of the same hunk');
    }
    this.reviews.push(review);
    for (const comment of review.comments) this.addComment(comment);
    return { body: { id: this.#nextId++ } };
  }

  #deleteComment(id) {
    const index = this.comments.findIndex((comment) => comment.id === id);
    demand(index >= 0, 'Not Found', 404);
    this.comments.splice(index, 1);
    return { status: 204 };
  }

  #checkRun(id) {
    const run = this.checkRuns.find((one) => one.id === Number(id));
    demand(run, 'Not Found', 404);
    return run;
  }

  #demandCommit(sha) {
    demand(/^[\da-f]{40}$/.test(sha), 'Invalid commit');
    if (this.source) demand(git(this.source.origin, 'rev-list', '--all').includes(sha), 'No commit found');
  }

  #createCheckRun(body) {
    demand(body.name, 'A check run needs a name');
    this.#demandCommit(body.head_sha);
    const run = { id: this.#nextId++, status: 'queued', annotations: [] };
    this.#updateCheckRun(run, body);
    this.checkRuns.push(run);
    return { status: 201, body: run };
  }

  #updateCheckRun(run, { output: { annotations = [], ...output }, ...fields }) {
    demand(fields.status !== 'completed' || fields.conclusion, 'A completed run needs a conclusion');
    demand(output.title && output.summary && bytes(output.summary) <= 65_535, 'Invalid output');
    demand(annotations.length <= 50, 'No more than 50 annotations');
    for (const one of annotations) {
      demand(one.path && one.start_line >= 1 && one.end_line >= one.start_line, 'Invalid annotation lines');
      demand(['notice', 'warning', 'failure'].includes(one.annotation_level), 'Invalid annotation level');
      demand(one.message && bytes(one.message) <= 65_536 && (one.title ?? '').length <= 255, 'Invalid annotation text');
      if (!('start_column' in one || 'end_column' in one)) continue;
      demand(one.start_line === one.end_line && one.start_column >= 1, 'Invalid annotation columns');
      demand(one.end_column >= one.start_column, 'Invalid annotation columns');
    }
    run.annotations.push(...annotations);
    return { body: Object.assign(run, fields, { output: { ...output, annotations_count: run.annotations.length } }) };
  }

  #upload({ commit_sha, ref, sarif, ...others }) {
    const allowed = ['checkout_uri', 'started_at', 'tool_name', 'validate'];
    demand(
      Object.keys(others).every((name) => allowed.includes(name)),
      'Unknown field',
    );
    demand(/^refs\/(?:heads\/.+|tags\/.+|pull\/\d+\/(?:merge|head))$/.test(ref), 'Invalid ref');
    this.#demandCommit(commit_sha);
    const gzipped = Buffer.from(sarif, 'base64');
    demand(gzipped.length <= 10_000_000, 'Too large', 413);
    const log = JSON.parse(gunzipSync(gzipped).toString());
    demand(log.runs.length > 0, 'Invalid SARIF', 400);
    this.uploads.push({ commit_sha, ref, log });
    return { status: 202, body: { id: `upload-${this.uploads.length}` } };
  }
}
