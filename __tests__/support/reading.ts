import { Decoder } from '../../src/common/decode.js';
import { sumTests } from '../../src/common/test-counts.js';
import { StreamReader } from '../../src/input/stream.js';
import { Channel, Scope } from '../../src/input/wrappers/scope.js';
import { placeDraft } from '../../src/paths/place.js';
import { DiskRepository } from '../../src/paths/repository.js';
import { prepare } from '../../src/pipeline/prepare.js';
import { Reading } from '../../src/pipeline/reading.js';
import { openSession } from '../../src/pipeline/session.js';
import { Evidence } from '../../src/select/evidence.js';
import { FindingSet } from '../../src/select/finding-set.js';
import { SignReader } from '../../src/select/sign-reader.js';
import { quoteWords } from '../../src/settings/command-lines.js';
import { makePlan } from '../../src/settings/plan.js';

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

/** Feeds text to one line reader through the product's stream, and returns the lines that it did not take. */
export async function feed(reader, text) {
  const left = [];
  const stream = new StreamReader({
    root: new Channel(new Scope([])),
    readers: () => ({
      structured: { read: () => false, finish: () => undefined },
      text: { read: (line) => reader.read(line) || left.push(line) < 0, finish: () => reader.finish() },
    }),
    guard: (work) => work(),
    decoder: new Decoder(),
  });
  stream.push(Buffer.from(text));
  await stream.finish();
  return left;
}

const ignore = () => undefined;
const SILENT_LOG = { info: ignore, output: ignore, finding: ignore, backlog: ignore };

/** Reads text with all of the product's readers, as if a command of these words had printed it in the folder `root`. */
export async function readOutput(root, text, { words = ['./check'], inputs = {}, isSaved = false } = {}) {
  const from = isSaved ? { 'input-file': 'log' } : { command: quoteWords(words) };
  const plan = await makePlan({ ...from, ...inputs }, root, '');
  const [check] = plan.checks;
  const session = openSession(plan, { log: SILENT_LOG, signal: new AbortController().signal });
  const prepared = await prepare(check, undefined, false);
  const execution = { name: prepared.tool, seconds: 0, findings: new FindingSet(), evidence: new Evidence() };
  const { directory, settings } = check;
  const source = {
    label: 'output',
    tool: prepared.tool,
    directory,
    env: {},
    format: settings.format,
    words: isSaved ? undefined : words,
    signs: isSaved ? undefined : { SignReader },
  };
  const reading = new Reading(session, prepared, source, execution, SILENT_LOG);
  reading.openStream().push(Buffer.from(text));
  await reading.finish();
  return { ...execution, findings: execution.findings.all };
}
