// What tools print, apart from their findings, that bears on the verdict.

export interface WrapperLine {
  /** Its groups may be `name`, `code`, `folder`, `script`, `task`, `fault`, `makefile`, `line` and `depth`. */
  pattern: RegExp;
  /**
   * - `boundary`: one part's output ends here, or the next one's starts.
   * - `failed-below`, `failed-above`: a part failed, and its output follows or came before.
   * - `failed`: a part failed, and its output is elsewhere.
   * - `detail`: more about the part that failed last.
   */
  means: 'boundary' | 'failed-below' | 'failed-above' | 'failed' | 'detail';
}

/** A program that runs several parts, and names those that fail. */
export interface Wrapper {
  name: string;
  noun: string;
  lines: WrapperLine[];
}

const MAKE = String.raw`^(?:g|mingw32-)?make(?:\.exe)?(?:\[(?<depth>\d+)\])?: `;
const MAKE_TARGET = String.raw`\[(?:(?<makefile>[^:\]]+):(?<line>\d+): )?(?<name>[^\]]+)\]`;

export const WRAPPERS: readonly Wrapper[] = [
  {
    name: 'pre-commit',
    noun: 'hook',
    lines: [
      { pattern: /^(?<name>\S.*?)(?<!\.)\.{3,}Failed$/, means: 'failed-below' },
      { pattern: /[.)](?:Passed|Skipped)$/, means: 'boundary' },
      { pattern: /^- hook id: (?<name>\S+)$/, means: 'detail' },
      { pattern: /^- exit code: (?<code>-?\d+)$/, means: 'detail' },
      { pattern: /^- (?<fault>files were modified by this hook)$/, means: 'detail' },
    ],
  },
  {
    name: 'make',
    noun: 'target',
    lines: [
      { pattern: new RegExp(String.raw`${MAKE}(?:\*\*\* )?\[.*\(ignored\)$`), means: 'boundary' },
      {
        pattern: new RegExp(String.raw`${MAKE}\*\*\* ${MAKE_TARGET} (?:Error (?<code>\d+)|(?<fault>.+))$`),
        means: 'failed-above',
      },
      {
        pattern: new RegExp(String.raw`${MAKE}\*\*\* (?<fault>No rule to make target) .(?<name>[^'’]+)`),
        means: 'failed',
      },
    ],
  },
  {
    name: 'tox',
    noun: 'environment',
    lines: [
      { pattern: /^[\w.-]+: (?:commands\w*\[\d+\]|install_\w+)> /, means: 'boundary' },
      {
        pattern: /^(?<name>[\w.-]+): exit (?<code>-?\d+) \([\d.]+ seconds\) [^>]*> (?<script>.*?)(?: pid=\d+)?$/,
        means: 'failed-above',
      },
      { pattern: /^ {2}(?<name>[\w.-]+): FAIL code /, means: 'failed' },
      // tox 3
      {
        pattern: /^ERROR: {2,3}(?<name>[\w.-]+): (?:commands failed|(?<fault>Interpreter.*|could not .*))/,
        means: 'failed',
      },
    ],
  },
  {
    name: 'npm',
    noun: 'workspace',
    lines: [
      { pattern: /^npm (?:error|ERR!) Lifecycle script `(?<task>[^`]+)` failed/, means: 'failed' },
      { pattern: /^npm (?:error|ERR!) code (?<code>\d+)$/, means: 'detail' },
      { pattern: /^npm (?:error|ERR!) +(?:in )?workspace:? (?<name>@?[^@]+)/, means: 'detail' },
      { pattern: /^npm (?:error|ERR!) +(?:at )?location:? (?<folder>.+)$/, means: 'detail' },
    ],
  },
];

/** Lines that say that a test failed. They count whether or not a reader knows the runner. */
export const FAILED_TEST_SIGNS: readonly RegExp[] = [
  // TAP, unless the test is marked as expected to fail
  /^\s*not ok(?!.*\s# (?:TODO|SKIP|todo|skip))(?: |$)/,
  // node --test, tape
  /^(?:#|ℹ) (?:fail|cancelled) +[1-9]/,
  // Mocha, Playwright, Bun, AVA
  /^\s*[1-9]\d* (?:failing|failed|fail|tests? failed)(?:$| \(|, | in )/,
  // Jest, Vitest, Pest, Catch2, doctest, CTest, Gradle, Deno, Dart
  /^\s*(?:\[doctest\] )?(?:Tests?|Test Suites|Test Files|Specs|test cases|assertions):? .*\b[1-9]\d* failed/,
  /^\d+% tests passed, [1-9]/,
  /^\d+ tests? completed, [1-9]\d* failed/,
  /^(?:FAILED \| \d+ passed|\d\d:\d\d .*Some tests failed\.)/,
  // pytest, unittest
  /^=+ [1-9]\d* failed\b/,
  /^FAILED (?:\((?:failures|errors)=|\S+::)/,
  // RSpec, minitest, ExUnit, Jasmine, Bats, XCTest, busted
  /^\s*(?:Executed )?\d+ (?:examples?|runs?|tests?|specs?|doctests?|success(?:es)?)[, ].*\b[1-9]\d* (?:failures?|errors?)\b/,
  // Surefire, PHPUnit, dotnet test, sbt, Meson, Automake, prove
  /^(?:\[\w+\] +)?(?:Tests run|Tests): \d+,.* (?:Failures|Errors): [1-9]/,
  /^\s*Failed! +- Failed: +[1-9]/,
  /^\[\w+\] (?:\*\*\* \d+ TESTS? FAILED|Failed tests:)/,
  /^(?:Fail|# FAIL|# ERROR): +[1-9]/,
  /^(?:Result: FAIL|FAILURES!)/,
  // Swift Testing
  /^\S{1,2} +Test run with \d+ .* failed after \d/,
  // GoogleTest, Boost.Test, Go, libtest, Karma
  /^\[ {2}FAILED {2}\] /,
  /^\*\*\* \d+ failures? (?:is|are) detected/,
  /^(?:\s*--- FAIL: |FAIL(?:$|[\t:] ?\S))/,
  /^test result: FAILED/,
  /^TOTAL: [1-9]\d* FAILED/,
  // Too little coverage: Jest, Vitest, nyc, coverage.py
  /^(?:Jest: .*overage.* threshold|ERROR: Coverage for |(?:ERROR: )?Coverage failure: )/,
];

/** Lines that say that a program crashed or could not be started. Most such programs exit with 1, as linters do. */
export const CRASH_SIGNS: readonly RegExp[] = [
  // Swift
  /^(?:\*{3} (?:Program crashed|Swift runtime failure): |error: Exited with (?:unexpected )?signal code )/,
  // Python, Node, ESLint, the JVM, Go, Rust, PHP, Ruby
  /^Traceback \(most recent call last\):$/,
  /^Node\.js v\d+\.\d+\.\d+$/,
  /^Oops! Something went wrong/,
  /^Exception in thread "main" /,
  /^goroutine \d+ .*\[running\]:$/,
  /^thread 'main' (?:\(\d+\) )?panicked at /,
  /^(?:PHP )?Fatal error: +(?:Uncaught|Allowed memory)/,
  /^\S+:\d+:in [`'].*\([A-Z][\w:]*Error\)$/,
  // npm's own faults, as opposed to those of a script
  /^npm (?:error|ERR!) (?:Missing script: |code E(?!LIFECYCLE)[A-Z\d]+$)/,
  // bash and dash
  /^\S+: (?:line )?\d+: \S+: (?:command )?not found$/,
  /^\S+: line \d+: +\d+ (?:Segmentation fault|Killed|Aborted|Bus error|Illegal instruction)/,
  /^(?:Segmentation fault|Aborted|Killed)(?: \(core dumped\))?$/,
];
