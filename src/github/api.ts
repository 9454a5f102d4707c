import { setTimeout as sleep } from 'node:timers/promises';
import type { getOctokit } from '@actions/github';
import { secretOf } from '../process/environment.js';
import { ApiFault, faultOf } from './faults.js';

const MAX_ATTEMPTS = 3;
const FIRST_BACK_OFF = 250;
const PAGE_SIZE = 100;
const MAX_PAGES = 100;

export interface Access {
  env: Record<string, string>;
  token?: string;
  signal: AbortSignal;
  /** Milliseconds for one request. */
  timeout?: number;
  /** Milliseconds that may be spent waiting for rate limits, in all. */
  patience?: number;
  /** How many writes may be sent, repeats included. */
  maxWrites?: number;
}

type Method = 'GET' | 'POST' | 'PATCH' | 'DELETE';
type Query = Record<string, string | number>;

interface Reply<Data> {
  data: Data;
  hasNextPage?: boolean;
}

/** Why the API cannot be used at all, as a phrase. */
export function whyNoApi({ env, token }: Pick<Access, 'env' | 'token'>): string | undefined {
  if (!token) return 'github-token is empty';
  const missing = ['GITHUB_API_URL', 'GITHUB_REPOSITORY'].find((name) => !env[name]);
  return missing && `${missing} is not set`;
}

/** The REST API of the workflow's repository. Paths start below `/repos/owner/name`. Failures are `ApiFault`s. */
export class GitHubApi {
  private readonly repositoryPath: string;
  private patience: number;
  writesLeft: number;

  private constructor(
    private readonly octokit: ReturnType<typeof getOctokit>,
    private readonly access: Access,
  ) {
    this.repositoryPath = `/repos/${access.env.GITHUB_REPOSITORY ?? ''}`;
    this.patience = access.patience ?? 130_000;
    this.writesLeft = access.maxWrites ?? Infinity;
  }

  static async connect(access: Access): Promise<GitHubApi> {
    const obstacle = whyNoApi(access);
    if (obstacle !== undefined) throw new ApiFault(obstacle, 'rejected');
    // It is slow to load, and brings the runner's proxy settings with it.
    const { getOctokit } = await import('@actions/github');
    const baseUrl = access.env.GITHUB_API_URL?.replace(/\/$/, '');
    return new GitHubApi(getOctokit(access.token ?? '', { baseUrl, userAgent: 'lintpin' }), access);
  }

  async get<Data>(path: string, query?: Query): Promise<Data> {
    return (await this.retry(() => this.send<Data>('GET', this.repositoryPath + path, query))).data;
  }

  async list<Item>(path: string): Promise<Item[]> {
    const items: Item[] = [];
    for (let page = 1; page <= MAX_PAGES; page++) {
      const query = { per_page: PAGE_SIZE, page };
      const { data, hasNextPage } = await this.retry(() => this.send<Item[]>('GET', this.repositoryPath + path, query));
      items.push(...data);
      if (!hasNextPage) return items;
    }
    throw new ApiFault(`${path} has more than ${MAX_PAGES} pages`, 'rejected');
  }

  /** A write can take effect though its answer is lost. `findResult` looks for that before the write is repeated. */
  async write<Data>(
    method: Method,
    path: string,
    body?: object,
    findResult?: () => Promise<Data | undefined>,
  ): Promise<Data> {
    // The runner masks secrets in the log, but not in what is sent from here.
    const data: unknown = body && JSON.parse(this.hideToken(JSON.stringify(body)));
    const attempt = () => this.send<Data>(method, this.repositoryPath + path, { data });
    return (await this.retry(attempt, findResult)).data;
  }

  /** The person behind a personal token. An app's token, which the workflow's own is, has none. */
  async userLogin(): Promise<string | undefined> {
    try {
      return (await this.retry(() => this.send<{ login: string }>('GET', '/user'))).data.login;
    } catch (error) {
      if (error instanceof ApiFault && ['refused', 'not-found'].includes(error.kind)) return undefined;
      throw error;
    }
  }

  hideToken(text: string): string {
    const secret = secretOf(this.access.token);
    return secret === undefined ? text : text.replaceAll(secret, '***');
  }

  private async retry<Data>(
    attempt: () => Promise<Reply<Data>>,
    findResult?: () => Promise<Data | undefined>,
  ): Promise<Reply<Data>> {
    for (let attempts = 1; ; attempts++) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof ApiFault)) throw error;
        const isLast = attempts === MAX_ATTEMPTS;
        if (error.kind === 'rate-limit' && !isLast && error.wait <= this.patience) {
          this.patience -= error.wait;
          await this.pause(error.wait);
          continue;
        }
        if (error.kind !== 'outage') throw error;
        if (!isLast) await this.pause(FIRST_BACK_OFF * attempts ** 2);
        const data = await findResult?.();
        if (data !== undefined) return { data };
        if (isLast) throw error;
      }
    }
  }

  async pause(milliseconds: number): Promise<void> {
    await sleep(milliseconds, undefined, { signal: this.access.signal }).catch(() => {
      throw stopped();
    });
  }

  private async send<Data>(method: Method, url: string, parameters?: object): Promise<Reply<Data>> {
    const { signal, timeout = 20_000 } = this.access;
    if (method !== 'GET' && this.writesLeft-- <= 0) throw new ApiFault('its writes were used up', 'rejected');
    const overdue = AbortSignal.timeout(timeout);
    try {
      const request = { signal: AbortSignal.any([signal, overdue]) };
      const { data, headers, status } = await this.octokit.request<Data>({ ...parameters, method, url, request });
      // Octokit passes off a body that was cut short, or a proxy's page, as text.
      if (status !== 204 && typeof data !== 'object') throw new Error('the answer is not JSON');
      return { data, hasNextPage: headers.link?.includes('rel="next"') };
    } catch (error) {
      if (signal.aborted) throw stopped();
      if (overdue.aborted) throw new ApiFault(`GitHub did not answer within ${timeout / 1000} s`, 'outage');
      const fault = faultOf(error, `${method} ${url}`);
      fault.message = this.hideToken(fault.message);
      throw fault;
    }
  }
}

function stopped(): ApiFault {
  return new ApiFault('the wait for GitHub was cut short', 'rejected');
}
