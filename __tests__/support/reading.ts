import { sumTests } from '../../src/common/test-counts.js';
import { stripEscapes } from '../../src/common/text.js';
import { placeDraft } from '../../src/paths/place.js';
import { DiskRepository } from '../../src/paths/repository.js';

/** A reader's context over the real folder `root`. Placed findings collect in `findings`, repeats included. */
export function readContext(root, { directory = root, tool = 'tool', source = 'output.txt' } = {}) {
  const repository = new DiskRepository(root);
  const context = {
    repository,
    source,
    tool,
    findings: [],
    stopped: false,
    bases: () => [directory],
    cargoBases: () => [directory],
    report: (draft) => context.findings.push(placeDraft(draft, repository, [directory])) > 0,
    buildStopped: () => (context.stopped = true),
    toolStopped: () => (context.stopped = true),
    notes: [],
    note: (text) => context.notes.push(text),
    tests: undefined,
    countTests: (counts) => (context.tests = sumTests(context.tests, counts)),
  };
  return context;
}

/** Feeds text to a line reader as the pipeline does, and returns the lines that it did not take. */
export async function feed(reader, text) {
  const lines = stripEscapes(text).split(/\r\n|\r|\n/);
  if (lines.at(-1) === '') lines.pop();
  const left = lines.filter((line) => !reader.read(line));
  await reader.finish();
  return left;
}
