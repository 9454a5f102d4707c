import { existsSync } from 'node:fs';
import type { ColumnUnit, Edit, Place } from '../../model/finding.js';
import type { JsonNode } from '../json-node.js';
import type { Range, SourceFile } from './sources.js';

const MAX_BASE_CHAIN = 32;
const ABSOLUTE = /^(?:[a-z][a-z\d+.-]*:|[/\\])/i;
/** The usual ids for the top of the sources: `%SRCROOT%`, `REPO_ROOT`, `PROJECTROOT` and the like. */
const SOURCE_ROOT_ID = /^%?(?:(?:src|source|repo|repository|project)[_-]?(?:root|dir)?|root(?:path)?|workspace)%?$/i;

/** Turns the locations and fixes of one SARIF run into paths and ranges. */
export class SarifPlaces {
  private readonly onDisk = new Map<string, boolean>();

  constructor(
    private readonly run: JsonNode,
    private readonly unit: ColumnUnit,
    private readonly open: (printed: string) => SourceFile | undefined,
  ) {}

  placeOf(location: JsonNode): Place {
    const physical = location.get('physicalLocation');
    const path = this.pathOf(physical.get('artifactLocation'));
    if (path === undefined) return {};
    const region = physical.get('region');
    const lines = lineRange(region);
    return { path, ...(lines.line === undefined ? this.offsetRange(region, path) : lines) };
  }

  /** Empty unless every replacement of the fix can be placed. */
  editsOf(fix: JsonNode): Edit[] {
    const edits = fix
      .get('artifactChanges')
      .items()
      .flatMap((change) => {
        const path = this.pathOf(change.get('artifactLocation'));
        const replacements = change.get('replacements').items();
        return replacements.map((replacement) => (path === undefined ? undefined : this.editOf(replacement, path)));
      });
    return edits.every((edit) => edit !== undefined) ? edits : [];
  }

  pathOf(artifact: JsonNode): string | undefined {
    const listed = () => this.run.get('artifacts').at(artifact.get('index').number()).get('location');
    const location = artifact.get('uri').exists ? artifact : listed();
    const uri = location.get('uri').string();
    if (!uri) return undefined;
    let path = decodeUri(uri);
    let baseId = location.get('uriBaseId');
    for (let links = 0; !ABSOLUTE.test(path); links++) {
      const id = baseId.string();
      if (id === undefined) break;
      if (links === MAX_BASE_CHAIN) throw baseId.fault('the base ids form a loop');
      const base = this.run.get('originalUriBaseIds').get(id);
      const folder = decodeUri(base.get('uri').string() ?? '');
      // The report was made in another checkout of these sources.
      if (ABSOLUTE.test(folder) && SOURCE_ROOT_ID.test(id) && !this.exists(folder)) break;
      path = folder === '' || folder.endsWith('/') ? folder + path : `${folder}/${path}`;
      baseId = base.get('uriBaseId');
    }
    return path;
  }

  private exists(folder: string): boolean {
    const exists = this.onDisk.get(folder) ?? existsSync(folder);
    this.onDisk.set(folder, exists);
    return exists;
  }

  private editOf(replacement: JsonNode, path: string): Edit | undefined {
    const region = replacement.get('deletedRegion');
    const inserted = replacement.get('insertedContent');
    const text =
      inserted.get('text').string() ?? Buffer.from(inserted.get('binary').string() ?? '', 'base64').toString();
    const { line, column = 1, endLine = line, endColumn } = lineRange(region);
    if (line === undefined || endLine === undefined) {
      const range = this.offsetRange(region, path);
      return range && { path, ...range, text };
    }
    const end = endColumn ?? this.open(path)?.endColumn(endLine, this.unit);
    return end === undefined ? undefined : { path, line, column, endLine, endColumn: end, text };
  }

  private offsetRange(region: JsonNode, path: string): Range | undefined {
    for (const prefix of ['char', 'byte']) {
      const start = region.get(`${prefix}Offset`).number() ?? -1;
      if (start < 0) continue;
      const end = start + (region.get(`${prefix}Length`).number() ?? 0);
      return this.open(path)?.range(start, end, prefix === 'byte' ? 'bytes' : this.unit, this.unit);
    }
    return undefined;
  }
}

function lineRange(region: JsonNode): Place {
  const endColumn = region.get('endColumn').number();
  return {
    line: region.get('startLine').number(),
    column: region.get('startColumn').number() ?? (endColumn === undefined ? undefined : 1),
    endLine: region.get('endLine').number(),
    endColumn,
  };
}

/** A path for a file URI or a relative reference. Tools often leave a `%` or a `#` in a name unescaped. */
function decodeUri(uri: string): string {
  const path = uri
    .replace(/^file:(?:\/\/(?:localhost)?(?=\/)|\/\/(?=[a-z]:))?/i, '')
    .replace(/^\/(?=[a-z](?::|%3a)[/\\])/i, '');
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}
