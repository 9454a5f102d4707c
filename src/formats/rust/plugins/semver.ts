import { join } from 'node:path';
import type { Level, Place } from '../../../model/finding.js';
import type { LineReader, ReadContext } from '../../reader.js';
import { lineOf } from '../manifest.js';
import type { Packages } from '../packages.js';
import { keep } from '../transcript.js';

const HEADING = /^ *--- (failure|warning) ([a-z\d_]+): (.*) ---$/;
const REFERENCE = /^ +ref: (https?:\S+)$/;
/** The place ends the line. The words before it are greedy, as an item's description may have " in " too. */
const PLACE = /^(.*[^,]),? (?:in|at) (?:file )?(\S.*?\.rs):(\d+)(?:, .*)?$/;
const FEATURE = /^feature (\S+) /;
/** Where the baseline's source is: in a checkout under the target folder, or in the registry. */
const BASELINE_CHECKOUT = /\/semver-checks\/git-[^/]*\/[\da-f]+\/(.*)/;
const BASELINE_CRATE = /\/([\w-]+?)-\d+\.\d+\.\d+[^/]*\/(.*)/;

/** Reads cargo-semver-checks: one finding for each item that a lint lists. */
export class SemverReader implements LineReader {
  readonly starts = [HEADING];
  private lint?: { level: Level; rule: string; title: string; url?: string; isListing?: boolean };

  constructor(
    private readonly context: ReadContext,
    private readonly packages: Packages,
  ) {}

  isBusy(): boolean {
    return this.lint !== undefined;
  }

  read(line: string): boolean {
    const [, verdict, rule, title] = (line.endsWith(' ---') && HEADING.exec(keep(line))) || [];
    if (rule !== undefined && title !== undefined) {
      this.lint = { level: verdict === 'failure' ? 'error' : 'warning', rule, title };
      return true;
    }
    const { lint } = this;
    if (!lint) return false;
    const text = keep(line.trim());
    if (!lint.isListing) {
      lint.url ??= REFERENCE.exec(keep(line))?.[1];
      lint.isListing = text === 'Failed in:';
      return lint.isListing;
    }
    if (!line.startsWith('  ') || /^(?:Summary|Warning|Finished) /.test(text)) {
      this.finish();
      return false;
    }
    const [, item = text, path, row] = PLACE.exec(text) ?? [];
    const subject = item.replace(/,? previously$/, '');
    const place =
      path === undefined ? this.feature(text) : subject === item ? { path, line: Number(row) } : this.successor(path);
    const { level, url } = lint;
    const draft = { tool: 'cargo-semver-checks', level, rule: lint.rule, url, blocking: false };
    this.context.report({ ...draft, message: `${lint.title}: ${subject}`, ...place, bases: this.context.cargoBases() });
    return true;
  }

  finish(): void {
    this.lint = undefined;
  }

  /** A removed item's line is that of the baseline, so the finding is on the whole of today's file, if there is one. */
  private successor(printed: string): Place {
    const { repository } = this.context;
    const old = printed.replaceAll('\\', '/');
    const [, name, inCrate = ''] = BASELINE_CRATE.exec(old) ?? [];
    const inCheckout = BASELINE_CHECKOUT.exec(old)?.[1];
    const owners = name === undefined ? [] : this.packages.under(repository, this.context.cargoBases(), name);
    const file = repository.fileAt(
      inCheckout ?? inCrate,
      inCheckout ? [repository.root] : owners.map(({ folder }) => folder),
    );
    return { path: file === undefined ? undefined : join(repository.root, file) };
  }

  /** A lint about a feature names no package, so it is placed only when there is just one. */
  private feature(text: string): Place {
    const name = FEATURE.exec(text)?.[1];
    const [only, other] = this.packages.under(this.context.repository, this.context.cargoBases());
    if (name === undefined || !only || other) return {};
    return { path: join(only.folder, 'Cargo.toml'), line: lineOf(only.manifest, 'features', name)?.line };
  }
}
