import { withoutBom } from '../../common/decode.js';
import type { ColumnUnit, Place } from '../../model/finding.js';
import type { ReadContext } from '../reader.js';

export type Range = Required<Omit<Place, 'path'>>;

const MAX_CACHED_CHARACTERS = 64_000_000;

/** A report's relative paths start in the working directory or, as SARIF's and git's do, at the repository's root. */
export function reportBases(context: ReadContext): string[] {
  return [...new Set([...context.bases(), context.repository.root])];
}

export function lengthIn(unit: ColumnUnit, text: string): number {
  if (unit === 'bytes') return Buffer.byteLength(text);
  return unit === 'utf16' ? text.length : text.replace(/[\ud800-\udbff][\udc00-\udfff]/g, ' ').length;
}

/** Ruff counts code points in every format, whatever the format prescribes. */
export function columnUnitOf(tool: string, prescribed: ColumnUnit): ColumnUnit {
  return tool === 'ruff' ? 'codePoints' : prescribed;
}

/** A file on disk, for turning a report's offsets into lines and columns. */
export class SourceFile {
  /** Without the byte-order mark. */
  readonly text: string;
  private readonly bomBytes: number;
  private readonly lines: string[];
  private readonly starts: Partial<Record<ColumnUnit, number[]>> = {};

  constructor(text: string) {
    this.text = withoutBom(text);
    this.bomBytes = this.text === text ? 0 : 3;
    this.lines = this.text.split('\n');
  }

  line(number: number): string | undefined {
    return this.lines[number - 1];
  }

  /** The column after a line's last character. */
  endColumn(line: number, unit: ColumnUnit): number | undefined {
    const text = this.lines[line - 1];
    return text === undefined ? undefined : lengthIn(unit, text) + (text.endsWith('\r') ? 0 : 1);
  }

  /** Undefined when an offset lies outside the file. Offsets count from 0, and only bytes count the byte-order mark. */
  range(start: number, end: number, offsetUnit: ColumnUnit, columnUnit = offsetUnit): Range | undefined {
    const from = this.position(start, offsetUnit, columnUnit);
    const to = this.position(end, offsetUnit, columnUnit);
    return from && to && start <= end
      ? { line: from[0], column: from[1], endLine: to[0], endColumn: to[1] }
      : undefined;
  }

  private position(offset: number, offsetUnit: ColumnUnit, columnUnit: ColumnUnit): [number, number] | undefined {
    const starts = (this.starts[offsetUnit] ??= this.lineStarts(offsetUnit));
    const startOf = (index: number) => starts[index] ?? 0;
    let [low, high] = [0, this.lines.length];
    if (!(offset >= startOf(low) && offset < startOf(high))) return undefined;
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if (startOf(middle) <= offset) low = middle;
      else high = middle;
    }
    const units = offset - startOf(low);
    if (offsetUnit === columnUnit) return [low + 1, units + 1];
    const before = Buffer.from((this.lines[low] ?? '').slice(0, units)).toString('utf8', 0, units);
    return [low + 1, lengthIn(columnUnit, before) + 1];
  }

  private lineStarts(unit: ColumnUnit): number[] {
    let start = unit === 'bytes' ? this.bomBytes : 0;
    return [start, ...this.lines.map((line) => (start += lengthIn(unit, line) + 1))];
  }
}

/** Opens files by the names that a report gives them, and reads each once. */
export function sourceFiles(
  context: ReadContext,
  bases: readonly string[] = reportBases(context),
): (printed: string) => SourceFile | undefined {
  const cache = new Map<string, SourceFile | undefined>();
  let cached = 0;
  return (printed) => {
    const path = context.repository.resolve(printed, bases);
    if (path === undefined) return undefined;
    if (!cache.has(path)) {
      const text = context.repository.text(path);
      cached += text?.length ?? 0;
      if (cached > MAX_CACHED_CHARACTERS) {
        cache.clear();
        cached = 0;
      }
      cache.set(path, text === undefined ? undefined : new SourceFile(text));
    }
    return cache.get(path);
  };
}
