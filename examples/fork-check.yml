# The first of two workflows. It runs the pull request's code with a read-only token, and saves a report.
name: check

on: pull_request

permissions:
  contents: read

jobs:
  clippy:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: OWNER/lintpin@v1
        with:
          command: cargo clippy --workspace --all-targets
          json-file: lintpin/clippy.json
          # The second workflow annotates.
          max-annotations: 0
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: lintpin
          path: lintpin
          if-no-files-found: error
