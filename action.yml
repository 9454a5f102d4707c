# Made by `npm run generate`. lintpin applies the defaults itself, so that lintpin.toml can set them.
name: lintpin
description: Run cargo or any linter and pin each finding to the right line of the pull request.
branding:
  icon: map-pin
  color: orange
inputs:
  command:
    description: The commands to run, one a line. All run, even after a failure.
  run:
    description: 'One script, which bash runs whole, as in a `run:` step with `shell: bash`. Use it in place of
      `command`.'
  working-directory:
    description: Where commands run, and the base of the paths they print. The default is `.`.
  source-root:
    description: Folders that stand for the repository's root in a tool's paths, such as a container's `/app`.
      `/app=api` stands for the folder `api`.
  encoding:
    description: 'The encoding of output and input files that are not UTF-8 or UTF-16: a WHATWG label such as
      `shift_jis`, or a code page such as `932`.'
  matcher:
    description: Bundled matcher names, matcher files or mapping files. Without it they are chosen from the
      command and its output.
  register-matchers:
    description: Hand the matchers to the runner while the command runs, so that the runner annotates. The default
      is `false`.
  format:
    description: What the output or the input files hold. One of `auto`, `cargo`, `text`, `sarif`, `eslint-json`,
      `lintpin`, `rdjson`, `checkstyle`, `junit`, `cargo-audit-json`, `diff`, `locations`, `android-lint-xml`,
      `bandit-json`, `biome-json`, `codeclimate`, `cpd-xml`, `cppcheck-xml`, `gitleaks-json`, `golangci-json`,
      `hadolint-json`, `jest-json`, `mocha-json`, `mypy-json`, `nunit`, `phpstan-json`, `pmd-xml`,
      `pylint-json`, `pyright-json`, `resharper-xml`, `rubocop-json`, `ruff-json`, `semgrep-json`,
      `shellcheck-json`, `sonar`, `spotbugs-xml`, `stylelint-json`, `trivy-json`, `trx`, `xunit`. The default
      is `auto`.
  pattern:
    description: A regex with the named groups `file`, `line`, `column`, `endLine`, `endCol`, `severity`, `code`,
      `message`.
  continuation-pattern:
    description: A regex for lines that extend the last message.
  errorformat:
    description: Vim errorformat patterns, one a line.
  code-url:
    description: A template for a rule's link, with `${code}`.
  input-file:
    description: Globs of saved output or reports, read after the commands. `-` is standard input.
  fail-on:
    description: 'What fails the step: a failing command, or a finding of this level or worse. A crash always
      does. One of `command`, `error`, `warning`, `notice`, `never`. The default is `command`.'
  ignore-exit-codes:
    description: Exit codes that count as success.
  install:
    description: "Put `lintpin` on the job's `PATH`, for `shell: lintpin run {0}`. Alone, it runs no check. The
      default is `false`."
  config:
    description: A file of named checks. Without it, `lintpin.toml` is used if it exists.
  checks:
    description: Which of the file's checks to run. Without it, all.
  name:
    description: Names the summary, the check run and the review comments. Without it, the tool's name does.
  ignore:
    description: Drop findings in files that match these globs.
  min-level:
    description: Drop findings below this level. One of `error`, `warning`, `notice`. The default is `notice`.
  filter:
    description: Set aside the findings outside the change. `new` runs the check on the commit that the change
      starts from too, and sets aside what is found there. One of `none`, `changed-files`, `changed-lines`,
      `new`. The default is `none`.
  base:
    description: The git ref to diff against. Without it, the event decides.
  baseline:
    description: An earlier `json-file`. Findings that are already in it are set aside.
  max-annotations:
    description: Annotations for each level, or `0` for none. The runner keeps 10 at most. The default is `10`.
  summary:
    description: Write the job summary. The default is `true`.
  check-run:
    description: 'Annotate every finding through a check run. Needs `checks: write`. The default is `false`.'
  review:
    description: 'Post safe fixes as suggested changes. Needs `pull-requests: write`. The default is `false`.'
  comment:
    description: 'Keep one comment on the pull request up to date. Needs `pull-requests: write`. The default is `false`.'
  sarif-file:
    description: Write SARIF 2.1.0 to this file.
  upload-sarif:
    description: 'Send SARIF to code scanning. Needs `security-events: write`. The default is `false`.'
  sarif-category:
    description: The code scanning category. Without it, one is derived from the job.
  json-file:
    description: Write the JSON report to this file.
  patch-file:
    description: Write all safe fixes to this file, as one patch for `git apply`. A small one is also shown in the
      summary.
  locations-file:
    description: Write a locations file for editors.
  locations-format:
    description: The form of the locations file. One of `plain`, `bacon-ls`. The default is `plain`.
  github-token:
    description: The token for GitHub's API. No line of `command` gets it.
    default: ${{ github.token }}
  matrix:
    description: The job's matrix values, which keep its check run, comments and SARIF apart from other legs'.
    default: ${{ toJSON(matrix) }}
outputs:
  errors:
    description: The number of errors that were kept.
  warnings:
    description: The number of warnings that were kept.
  notices:
    description: The number of notices that were kept.
  total:
    description: The number of findings that were kept.
  exit-code:
    description: The first exit code that was not 0, or 0.
  sarif-file:
    description: The path of the SARIF file, if one was written.
  json-file:
    description: The path of the JSON report, if one was written.
runs:
  using: node24
  main: dist/action/index.js
