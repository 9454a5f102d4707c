// Mapping files as report formats: the bundled ones in matchers/reports/, and the user's own.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, parse, resolve } from 'node:path';
import { MIB, readUserFile } from '../../../common/files.js';
import { catalogueFolder } from '../../matchers/catalogue.js';
import type { ReadDocument, ReportFormat } from '../formats.js';
import { bySignatures } from '../signatures.js';
import type { MappingHead } from './mapping.js';

let bundled: ReportFormat[] | undefined;

function formatOf(
  name: string,
  { title, command, syntax, detect }: MappingHead,
  load: () => Promise<ReadDocument>,
): ReportFormat {
  return { name, title, command, ...bySignatures(syntax === 'xml' ? 'xml' : 'json', detect), load };
}

/** Only the mapping of a report that turns up is compiled. */
export function bundledMappings(): readonly ReportFormat[] {
  const folder = join(catalogueFolder(), 'reports');
  return (bundled ??= readdirSync(folder)
    .sort()
    .map((file) => {
      // The catalogue's test has validated it.
      const head = JSON.parse(readFileSync(join(folder, file), 'utf8')) as MappingHead;
      const { name } = parse(file);
      let reader: ReadDocument | undefined;
      return formatOf(name, head, async () => {
        const { userNode } = await import('../../matchers/user/json.js');
        const { mappingReader } = await import('./read.js');
        const { compileMapping } = await import('./mapping.js');
        return (reader ??= mappingReader(compileMapping(userNode(head, file), name), true));
      });
    }));
}

/** The format of a file that `matcher` names, validated. Undefined when it is no mapping file. */
export async function userMapping(given: string, workspace: string): Promise<ReportFormat | undefined> {
  const path = resolve(workspace, given);
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return undefined;
  const { parseLenientJson } = await import('../../matchers/user/json.js');
  const label = `matcher: ${given}`;
  const root = parseLenientJson(readUserFile(path, label, MIB), label);
  if (!root.has('findings', 'detect') || root.has('problemMatcher', 'pattern')) return undefined;
  const { compileMapping } = await import('./mapping.js');
  const { mappingReader } = await import('./read.js');
  const { name } = parse(path);
  const mapping = compileMapping(root, name);
  const reader = mappingReader(mapping, false);
  return formatOf(name, mapping, () => Promise.resolve(reader));
}
