import { firstOf, type LineReader, type ReadContext } from '../reader.js';
import { FailedTests, type Ending } from './tests/failures.js';
import { LibtestJsonReader } from './tests/libtest-json.js';
import { LibtestReader } from './tests/libtest.js';
import { MessageReader } from './messages.js';
import { NextestReader } from './tests/nextest.js';
import { Packages } from './packages.js';
import { RustfmtReader } from './rustfmt.js';
import { UncapturedReader } from './tests/targets.js';

/** Reads what a Rust toolchain prints as text during one command. */
export interface RustText {
  /** A reader for one stream: stdout, stderr, or a log that holds both. */
  reader(context: ReadContext): LineReader;
  /** Reports the failed tests, which takes both streams. Call it after the readers have finished. */
  finish(ending?: Ending): void;
}

export function rustText(): RustText {
  const packages = new Packages();
  const tests = new FailedTests(packages);
  return {
    reader(context) {
      const targets = tests.targetReader(context);
      const messages = new MessageReader(context, packages, (draft) => {
        if (draft.tool === 'miri') targets.uncaptured.isDiagnosed = true;
        return tests.holdIfFromDoctest(draft, context);
      });
      const besideTests = firstOf([targets, messages, new UncapturedReader(targets)]);
      return firstOf([
        new RustfmtReader(context),
        new NextestReader(context, tests.nextest),
        new LibtestJsonReader(context, tests.libtest),
        new LibtestReader(context, tests.libtest, {
          targets,
          assertions: tests.assertionReader(),
          others: besideTests,
        }),
      ]);
    },
    finish(ending = {}) {
      tests.report(ending);
    },
  };
}
