import type { Changes } from '../model/changes.js';
import type { Finding } from '../model/finding.js';
import type { Repository } from '../model/repository.js';
import type { Plan } from '../settings/plan.js';
import type { Host } from './host.js';
import type { Retention } from './retention.js';

/** What the checks of one run share. */
export interface Session {
  plan: Plan;
  host: Host;
  repository: Repository;
  /** For commands and git: without the token. */
  env: Record<string, string>;
  /** The token, to mask in output. */
  secret?: string;
  /** It is looked up while the commands run. */
  changes: Promise<Changes>;
  retention: Retention;
  /** The findings that the runner annotates through registered matchers. */
  leftToRunner: Set<Finding>;
}
