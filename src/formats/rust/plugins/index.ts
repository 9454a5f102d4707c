import { firstOf, type LineReader, type ReadContext } from '../../reader.js';
import { Packages } from '../packages.js';
import { AuditReader } from './audit.js';
import { DenyReader } from './deny.js';
import { ManifestCheckReader } from './manifest-checks.js';
import { SemverReader } from './semver.js';

/**
 * Reads the cargo plugins that name a crate, or a line that is not the file's own, so that no pattern can place their
 * findings. `isExpected` says that the command or the `matcher` setting names one of them.
 */
export function cargoPluginReader(context: ReadContext, isExpected: boolean): LineReader {
  const packages = new Packages();
  return firstOf([
    new DenyReader(context, packages, isExpected),
    new AuditReader(context),
    new ManifestCheckReader(context, packages),
    new SemverReader(context, packages),
  ]);
}
