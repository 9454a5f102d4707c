import { jsonDocuments } from '../../reports/json.js';
import type { Origin } from '../../reports/formats.js';
import type { LineReader, ReadContext } from '../../reader.js';
import { placeInLockFile } from '../manifest.js';
import { keep, Transcript } from '../transcript.js';

const FIELD = /^ *(Crate|Version|Warning|Title|Date|ID|URL|Severity|Solution): +(\S.*)$/;
const TREE_ROW = /^ *(?:Dependency tree:$|[├└│]|[\w-]+ \d+\.\d+\.\d\S*$)/;
const WARNING_KINDS = ['notice', 'unmaintained', 'unsound', 'yanked'];

/** The values by their labels in the text. */
type Advisory = Partial<Record<string, string>>;

/** Reads cargo-audit's text. It names a crate, whose entry in Cargo.lock is the place. */
export class AuditReader implements LineReader {
  readonly starts = [/Crate: {2}/];
  private open?: { advisory: Advisory; transcript: Transcript };

  constructor(private readonly context: ReadContext) {}

  isBusy(): boolean {
    return this.open !== undefined;
  }

  read(line: string): boolean {
    if (!this.open && !line.includes('Crate:  ')) return false;
    const [, key, value] = FIELD.exec(keep(line)) ?? [];
    if (key === 'Crate' || (key === undefined && !TREE_ROW.test(line))) this.finish();
    if (key === 'Crate') this.open = { advisory: {}, transcript: new Transcript(20) };
    if (!this.open) return false;
    if (key !== undefined) this.open.advisory[key] = value;
    this.open.transcript.add(line);
    return true;
  }

  finish(): void {
    const { open } = this;
    this.open = undefined;
    if (open) report(open.advisory, this.context, open.transcript.text());
  }
}

/** Reads `cargo audit --json`. */
export function readAuditJson(text: string, origin: Origin, context: ReadContext): void {
  for (const document of jsonDocuments(text, origin)) {
    const warnings = WARNING_KINDS.map((kind) => document.get('warnings').get(kind));
    for (const entry of [document.get('vulnerabilities').get('list').required(), ...warnings].flatMap((list) =>
      list.items(),
    )) {
      const id = entry.get('advisory').get('id').string();
      const patched = entry.get('versions').get('patched').items();
      const advisory = {
        Crate: entry.get('package').get('name').requiredString(),
        Version: entry.get('package').get('version').requiredString(),
        Warning: entry.get('kind').string(),
        Title: entry.get('advisory').get('title').string(),
        ID: id,
        URL: id && `https://rustsec.org/advisories/${id}`,
        Solution: patched.length > 0 ? `Upgrade to ${patched.map((range) => range.string()).join(' OR ')}` : undefined,
      };
      report(advisory, context);
    }
  }
}

function report(advisory: Advisory, context: ReadContext, detail?: string): void {
  const { Crate: name, Version: version, Warning: warning, Title: title, ID: id, Severity, Solution } = advisory;
  if (name === undefined || version === undefined || (id ?? warning) === undefined) return;
  const bases = context.cargoBases();
  const headline = `${name} ${version}: ${[warning, title].filter(Boolean).join(': ')}`;
  context.report({
    tool: 'cargo-audit',
    level: warning === undefined ? 'error' : 'warning',
    rule: id ?? warning,
    url: advisory.URL,
    message: [headline, Severity && `Severity: ${Severity}`, Solution].filter(Boolean).join('\n'),
    detail,
    ...placeInLockFile(context.repository, 'Cargo.lock', bases, { name, version }),
    blocking: false,
    bases,
  });
}
