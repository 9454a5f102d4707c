import { realpathSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { stripEscapes } from '../common/text.js';
import type { Place } from '../model/finding.js';

/** Text that a terminal can only print. It keeps its tabs and line breaks. */
export function printable(text: string): string {
  return stripEscapes(text).replace(/[\x00-\x08\x0b-\x1f\x7f-\x9f]/g, '');
}

/** Gives places the path that leads to them from the current folder, since that is where a terminal looks. */
export function fromCurrentFolder(root: string): <Located extends Place>(place: Located) => Located {
  const here = realpathSync.native('.');
  return (place) =>
    place.path === undefined || here === root
      ? place
      : { ...place, path: relative(here, join(root, place.path)).replaceAll(sep, '/') };
}
