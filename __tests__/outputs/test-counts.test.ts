import { expect, test } from '@jest/globals';
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { checkout, crate, describeWithCargo, lint } from '../support/crates.js';

describeWithCargo('a passing test run', () => {
  test('gives its counts in the log, the summary and the report, also after a merge', async () => {
    const workspace = checkout(
      crate('', 'one', '#[test]\nfn a() {}\n#[test]\nfn b() {}\n#[test]\n#[ignore]\nfn c() {}\n'),
    );
    const tests = { passed: 2, failed: 0, skipped: 1, flaky: 0 };
    const step = await lint(workspace, { command: 'cargo test' });
    expect(step.summary).toMatch(/^## ✅ cargo test passed: 3 tests \(2 passed, 1 skipped\)\n/);
    expect(step.log).toContain('cargo test passed: 3 tests (2 passed, 1 skipped).');
    expect(step.report.checks[0].tests).toEqual(tests);

    renameSync(join(workspace, 'report.json'), join(workspace, 'linux.json'));
    const merged = await lint(workspace, { 'input-file': 'linux.json' });
    expect(merged.report.checks[0].tests).toEqual(tests);
  });
});
