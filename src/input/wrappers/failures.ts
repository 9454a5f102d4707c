import type { FailedPart } from '../../model/failure.js';
import type { Wrapper } from './table.js';

const MAX_PARTS = 1000;

interface Tally {
  /** Absent unless the wrapper has said how many tasks it has. */
  total?: number;
  ended: number;
  cutShort?: string;
}

/** What the wrappers say of how their tasks ended, for the verdict. */
export class Failures {
  private readonly byName = new Map<string, FailedPart>();
  private readonly tallies = new Map<Wrapper, Tally>();

  get parts(): FailedPart[] {
    return [...this.byName.values()];
  }

  /** Why the failed parts may not be all that is wrong. */
  get cutShort(): string | undefined {
    if (this.byName.size >= MAX_PARTS) return `${MAX_PARTS} or more parts failed`;
    const tallies = [...this.tallies.values()];
    return tallies.find(({ cutShort, ended, total = Infinity }) => cutShort !== undefined && ended < total)?.cutShort;
  }

  tallyOf(wrapper: Wrapper): Tally {
    let tally = this.tallies.get(wrapper);
    if (!tally) this.tallies.set(wrapper, (tally = { ended: 0 }));
    return tally;
  }

  /** A wrapper may name one failure several times. The first mention says the most. */
  add(wrapper: Wrapper, part: FailedPart): void {
    if (this.byName.has(part.name) || this.byName.size >= MAX_PARTS) return;
    this.byName.set(part.name, { ...part, noun: wrapper.noun });
    this.tallyOf(wrapper).ended++;
  }
}
