import type { Outcome } from '../model/outcome.js';
import type { Repository } from '../model/repository.js';

export interface LocationsOptions {
  format: 'plain' | 'bacon-ls';
  repository: Repository;
  /** The absolute path of the locations file. */
  file: string;
}

export function renderLocations(outcome: Outcome, options: LocationsOptions): Iterable<string> {
  throw new Error(`${outcome.name} ${options.format}`);
}
